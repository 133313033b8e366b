// The real server, in this process, on loopback, with a database of its own.
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import type { ServerOptions } from '../../cli/serve/options.js';
import { startServer, type RunningServer } from '../../cli/serve/server.js';
import { restClient } from '../../lib/client/rest.js';
import { FRONT_END_NAMES } from '../../lib/protocols/index.js';
import { hostAndPort } from '../../lib/runtime/addresses.js';
import { createLogger } from '../../lib/runtime/log.js';
import { connect } from '../../lib/store/database.js';
import { CA_JOBS } from '../../services/ca/jobs.js';
import { freePort, migratedDatabase, scratchDirectory } from './scratch.js';

/** With `grpc` the front ends run apart from the CA, and each holds only its own role's token. */
export const BINDINGS = ['direct', 'grpc'] as const;

export interface LabOptions extends Partial<ServerOptions> {
  binding?: (typeof BINDINGS)[number];
  /** Opens the HTTPS port, at `tlsUrl`. Its certificate is for `host`, and chains to `caPem`. */
  https?: boolean;
}

export type Lab = Awaited<ReturnType<typeof assemble>>;

/** Real time, plus however far a test has moved it. */
function testClock() {
  let offset = 0;
  return {
    now: () => new Date(Date.now() + offset),
    advance: (milliseconds: number) => void (offset += milliseconds),
  };
}

export async function startLab(options: LabOptions = {}): Promise<Lab> {
  return assemble({
    databaseUrl: options.databaseUrl ?? (await migratedDatabase()),
    masterKey: randomBytes(32),
    adminToken: `admin-${randomBytes(16).toString('hex')}`,
    serviceToken: `service-${randomBytes(16).toString('hex')}`,
    frontEndTokens: Object.fromEntries(
      FRONT_END_NAMES.map((name) => [name, `${name}-${randomBytes(16).toString('hex')}`]),
    ),
    ...options,
  });
}

async function assemble(shared: LabOptions, clock = testClock()) {
  const { binding = 'direct', host = '127.0.0.1' } = shared;
  const dir = scratchDirectory();
  const logs: string[] = [];
  const port = await freePort(host);
  const url = `http://${hostAndPort(host, port)}`;
  const tlsPort = shared.https ? await freePort(host) : undefined;
  const tlsUrl = tlsPort === undefined ? undefined : `https://${hostAndPort(host, tlsPort)}`;
  let options: ServerOptions = {
    services: ['ca', ...FRONT_END_NAMES],
    dataDir: join(dir, 'data'),
    host,
    port,
    publicUrl: url,
    tlsPort,
    publicTlsUrl: tlsUrl,
    adminHost: '127.0.0.1',
    adminPort: await freePort(),
    grpcPort: await freePort(),
    // Generous, since the machine may be busy with other tests.
    databaseTimeout: 30_000,
    databaseConnections: 10,
    clock,
    log: createLogger({ format: 'text', clock, write: (line) => logs.push(line.trimEnd()) }),
    ...shared,
  };

  let servers = await startServers(binding, options);
  const { adminUrl } = servers.ca;
  const { grpcAddress, adminToken: token, serverCaFile } = localOf(servers.ca);
  const trusted = serverCaFile ?? options.tls?.certificateFile;
  const api = restClient({ server: adminUrl, token, serverCaFile: trusted });
  const database = connect(options.databaseUrl!, { max: 3 });
  const replicas: { stop(): Promise<void> }[] = [];

  async function stopServers() {
    await servers.frontEnds.stop();
    await servers.ca.stop();
  }

  return {
    /** The REST client, with the admin token. */
    api,
    /** The device port. */
    url,
    /** The HTTPS port. Only a lab with `https` has one. */
    tlsUrl: tlsUrl!,
    adminUrl,
    grpcAddress,
    token,
    serviceToken: options.serviceToken!,
    masterKey: options.masterKey!,
    /** The secret of the credential `default`. */
    password: (await api.getCredentialSecret({ name: 'default' })).secret,
    caPem: (await api.getAuthority({ name: 'lab' })).pem!,
    clock,
    logs,
    /** A pool of the test's own. */
    database,
    databaseUrl: options.databaseUrl!,
    /** For the test's files. */
    dir,
    dataDir: options.dataDir,
    /** The CA service's own context, for what no operation reaches. */
    get ca() {
      return localOf(servers.ca).ca;
    },
    flushExchanges: () => servers.frontEnds.flushExchanges(),
    /** Runs every background job once, as after `clock.advance`. */
    async runJobs() {
      for (const job of CA_JOBS) await job.run(localOf(servers.ca).ca);
    },
    /** Stops and starts on the same ports and database. */
    async restart(changes: Partial<ServerOptions> = {}, whileStopped?: () => Promise<unknown>) {
      await stopServers();
      await whileStopped?.();
      options = { ...options, ...changes };
      servers = await startServers(binding, options);
    },
    /** Another server on the same database, clock and public URL. It stops with this one. */
    async replica(changes: LabOptions = {}): Promise<Lab> {
      const replica = await assemble(
        { ...shared, publicUrl: options.publicUrl, publicTlsUrl: options.publicTlsUrl, ...changes },
        clock,
      );
      replicas.push(replica);
      return replica;
    },
    async stop() {
      await Promise.all(replicas.map((replica) => replica.stop()));
      await stopServers();
      await database.end({ timeout: 1 });
    },
  };
}

async function startServers(binding: LabOptions['binding'], options: ServerOptions) {
  if (binding === 'direct') {
    const server = await startServer(options);
    return { ca: server, frontEnds: server };
  }
  const ca = await startServer({
    ...options,
    services: ['ca'],
    port: 0,
    extraPorts: [],
    tlsPort: undefined,
  });
  const { grpcAddress, serverCaFile } = localOf(ca);
  const frontEnds = await startServer({
    ...options,
    services: options.services.filter((service) => service !== 'ca'),
    caAddress: grpcAddress,
    serverCaFile,
    adminPort: 0,
    masterKey: undefined,
    adminToken: undefined,
    tls: undefined,
  });
  return { ca, frontEnds };
}

function localOf(server: RunningServer) {
  return server.local!;
}
