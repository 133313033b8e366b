import { grpcClient, type GrpcClient } from '../../lib/client/grpc.js';
import {
  ENROLLMENT_FRONT_ENDS,
  FRONT_END_NAMES,
  type FrontEndName,
} from '../../lib/protocols/index.js';
import { startFrontEndAdmin } from '../../services/ca/admin/api/front-end-admin.js';
import type { Backing, Starting } from './backing.js';
import { checkGrants, openPool } from './database.js';

/** For front ends whose CA is another process. It may be away for now: /readyz tells. */
export async function joinRemoteCa(starting: Starting): Promise<Backing> {
  const { options, metrics, teardown } = starting;
  const { caAddress: address = '', serverCaFile, allowPlaintext, databaseUrl } = options;
  const frontEnds = FRONT_END_NAMES.filter((name) => options.services.includes(name));
  const tokenOf = (name: FrontEndName) =>
    options.frontEndTokens?.[name] ?? options.serviceToken ?? '';

  const clients = new Map<string, GrpcClient>();
  function clientFor(frontEnd: FrontEndName): GrpcClient {
    const token = tokenOf(frontEnd);
    const known = clients.get(token);
    if (known) return known;
    const client = grpcClient({ address, token, serverCaFile, allowPlaintext });
    teardown.add(() => client.close());
    clients.set(token, client);
    return client;
  }
  const database = databaseUrl
    ? (await openPool(databaseUrl, options, teardown)).database
    : undefined;
  if (database && frontEnds.some((name) => !ENROLLMENT_FRONT_ENDS.includes(name))) {
    await checkGrants(database, 'read', options.log);
  }

  const admin = await startFrontEndAdmin({
    host: options.adminHost,
    port: options.adminPort,
    tokens: [...frontEnds.map(tokenOf), options.metricsToken].filter(
      (token) => token !== undefined,
    ),
    trustedProxies: options.trustedProxies,
    tls: options.tls,
    metrics,
    checkReady: () => starting.checkReady(),
    clock: options.clock,
    log: options.log,
  });
  teardown.add(() => admin.close());
  // The OCSP responder asks for the CA itself, and only while it has no delegated signers.
  const enrolling = frontEnds.filter((name) => ENROLLMENT_FRONT_ENDS.includes(name));
  async function checkReady(): Promise<void> {
    await Promise.all(enrolling.map((name) => clientFor(name).checkEnrollment({})));
  }
  return { clientFor, database, adminUrl: admin.url, checkReady };
}
