import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { directClient } from '../../lib/client/direct.js';
import { DATA_FILES, type LocalServer } from '../../lib/runtime/data-directory.js';
import { lockDirectory } from '../../lib/runtime/directory-lock.js';
import { writePrivateFile } from '../../lib/runtime/private-files.js';
import { startAdminApi } from '../../services/ca/admin/api/server.js';
import { readLabFile } from '../../services/ca/admin/lab-files/read.js';
import { caHandlers } from '../../services/ca/handlers.js';
import { Tokens } from '../../services/ca/keys/pkcs11/store.js';
import { requireCurrentKey } from '../../services/ca/keys/rotation.js';
import { logWarningsLater, openCa, startJobs, STARTUP_ACTOR } from '../../services/ca/start.js';
import { describeListening } from './address.js';
import type { Backing, Starting } from './backing.js';
import { checkGrants, openPool, startEmbeddedPostgres, withSetupDatabase } from './database.js';
import { USUAL_PKCS11_TIMEOUT } from './flags.js';
import { adminTokenFor, masterKeyFor } from './secrets.js';

/** Of the database's connections, how many may be waiting for one PKCS#11 token. */
const SHARE_OF_A_TOKEN = 0.2;

/** Starts the CA service in this process, with its database, its jobs and its admin side. */
export async function startLocalCa(starting: Starting): Promise<Backing> {
  const { options, url, metrics, teardown } = starting;
  const { dataDir, clock, log } = options;

  const labFile = options.labFile && readLabFile(options.labFile.content, options.labFile.fileName);
  teardown.add(await lockDirectory(dataDir));
  const { url: databaseUrl, build: postgresBuild } = options.databaseUrl
    ? { url: options.databaseUrl, build: undefined }
    : await startEmbeddedPostgres(options, teardown);
  const pool = await openPool(databaseUrl, options, teardown);
  const { database } = pool;
  const tokens = new Tokens({
    timeout: USUAL_PKCS11_TIMEOUT,
    ...options.pkcs11,
    transactions: Math.max(1, Math.floor(options.databaseConnections * SHARE_OF_A_TOKEN)),
    clock,
    log,
  });
  teardown.add(() => tokens.close());
  const { ca, firstStart } = await withSetupDatabase(databaseUrl, (setupDatabase) =>
    openCa({
      database,
      setupDatabase,
      masterKey: (check) => masterKeyFor(check, options),
      clock,
      log,
      publicUrl: url,
      tlsUrl: starting.tlsUrl,
      listening: describeListening(starting),
      labFile,
      postgresBuild,
      tokens,
    }),
  );
  await checkGrants(database, 'write', log);
  const stopping = new AbortController();
  teardown.add(() => stopping.abort());
  const handlers = caHandlers(ca, stopping.signal);
  const admin = directClient(handlers, { actor: STARTUP_ACTOR, role: 'admin' });
  if (options.labFile && !firstStart) await admin.applyLabFile(options.labFile);

  const adminToken = adminTokenFor(options);
  const api = await startAdminApi(ca, handlers, {
    host: options.adminHost,
    port: options.adminPort,
    grpcPort: options.grpcPort,
    adminToken,
    serviceToken: options.serviceToken,
    frontEndTokens: options.frontEndTokens,
    metricsToken: options.metricsToken,
    trustedProxies: options.trustedProxies,
    tls: { ...options.tls, caFile: join(dataDir, DATA_FILES.serverCa) },
    limits: options.adminLimits,
    metrics,
    checkReady: () => starting.checkReady(),
  });
  teardown.add(() => api.close());

  for (const repeater of [startJobs(ca), pool.watch(log)]) {
    teardown.add(() => repeater.stop());
  }
  const warnings = logWarningsLater(ca);
  teardown.add(() => warnings.cancel());

  const { grpcAddress, serverCaFile } = api;
  const embeddedUrl = options.databaseUrl ? undefined : databaseUrl;
  announce(starting, { adminUrl: api.url, grpcAddress, serverCaFile, databaseUrl: embeddedUrl });
  const client = directClient(handlers, { actor: 'front-end', role: 'service' });
  return {
    clientFor: () => client,
    database,
    adminUrl: api.url,
    async checkReady() {
      await pool.checkWritable();
      await requireCurrentKey(database, ca.vault);
    },
    local: { ca, admin, adminToken, grpcAddress, serverCaFile, firstStart },
  };
}

function announce(
  { options, url, teardown }: Starting,
  addresses: Omit<LocalServer, 'pid' | 'url'>,
): void {
  const file = join(options.dataDir, DATA_FILES.server);
  const server: LocalServer = { pid: process.pid, url, ...addresses };
  writePrivateFile(file, `${JSON.stringify(server, undefined, 2)}\n`);
  teardown.add(() => rmSync(file, { force: true }));
}
