import { grpcClient } from '../../lib/client/grpc.js';
import { startFrontEndAdmin } from '../../services/ca/admin/api/front-end-admin.js';
import type { Backing, Starting } from './backing.js';
import { openPool } from './database.js';

/** For front ends whose CA is another process. It may be away for now: /readyz tells. */
export async function joinRemoteCa(starting: Starting): Promise<Backing> {
  const { options, metrics, teardown } = starting;
  const { caAddress = '', serviceToken = '', serverCaFile, allowPlaintext, databaseUrl } = options;

  const client = grpcClient({
    address: caAddress,
    token: serviceToken,
    serverCaFile,
    allowPlaintext,
  });
  teardown.add(() => client.close());
  const database = databaseUrl ? openPool(databaseUrl, options, teardown).database : undefined;

  const admin = await startFrontEndAdmin({
    host: options.adminHost,
    port: options.adminPort,
    tokens: [serviceToken, options.metricsToken].filter((token) => token !== undefined),
    trustedProxies: options.trustedProxies,
    tls: options.tls,
    metrics,
    checkReady: () => starting.checkReady(),
    clock: options.clock,
    log: options.log,
  });
  teardown.add(() => admin.close());
  // The OCSP responder asks for the CA itself, and only while it has no delegated signers.
  const needsCa = options.services.some((service) => service !== 'ocsp');
  async function checkReady(): Promise<void> {
    if (needsCa) await client.checkEnrollment({});
  }
  return { client, database, adminUrl: admin.url, checkReady };
}
