import { SECOND } from '../../lib/base/duration.js';
import { explain } from '../../lib/base/errors.js';
import { DENIED_STATE } from '../../lib/base/outage.js';
import type { Logger } from '../../lib/runtime/log.js';
import type { Database } from '../../lib/store/database.js';
import { EmbeddedPostgres } from '../../lib/store/embedded/postgres.js';
import { missingGrants, type Access } from '../../lib/store/grants.js';
import { Pool } from '../../lib/store/pool.js';
import { connectAs, negotiateSession, type Session } from '../../lib/store/session.js';
import { explainConnectionError, requireReadableUrl } from './connection-errors.js';
import type { ServerOptions } from './options.js';
import type { Teardown } from './teardown.js';

const SETUP_CONNECT_TIMEOUT = 30 * SECOND;

/** What Postgres says when the user may use no schema. */
const NO_SCHEMA_STATE = '3F000';

export async function openPool(
  url: string,
  options: ServerOptions,
  teardown: Teardown,
): Promise<Pool> {
  const { databaseConnections: connections, databaseTimeout: timeout, clock } = options;
  const session = await sessionFor(url, SETUP_CONNECT_TIMEOUT);
  const pool = new Pool({ url, session, connections, timeout, clock });
  teardown.add(() => pool.close());
  return pool;
}

/** The caller holds the data directory's lock. */
export async function startEmbeddedPostgres(
  { dataDir, postgresDir, log }: Pick<ServerOptions, 'dataDir' | 'postgresDir' | 'log'>,
  teardown: Teardown,
): Promise<EmbeddedPostgres> {
  const postgres = await EmbeddedPostgres.start({ directory: dataDir, postgresDir, log });
  teardown.add(() => postgres.stop());
  return postgres;
}

/** Runs `work` on connections whose queries may take as long as they need. */
export async function withSetupDatabase<Result>(
  url: string,
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  const database = connectAs(url, await sessionFor(url, SETUP_CONNECT_TIMEOUT), { max: 1 });
  try {
    return await work(database);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== DENIED_STATE && code !== NO_SCHEMA_STATE) throw error;
    throw (await missingGrants(database, 'setup'))?.error ?? error;
  } finally {
    await database.end({ timeout: 2 });
  }
}

/** Finds at the start what would otherwise fail the first device. */
export async function checkGrants(database: Database, access: Access, log: Logger): Promise<void> {
  const missing = await missingGrants(database, access);
  if (missing?.isVital) throw missing.error;
  if (missing) log.warn(explain(missing.error));
}

/** Throws one line that names the database, and never its password. */
export async function requireReachable(url: string, timeout: number): Promise<void> {
  await sessionFor(url, timeout);
}

async function sessionFor(url: string, timeout: number): Promise<Session> {
  requireReadableUrl(url);
  try {
    return await negotiateSession(url, timeout);
  } catch (error) {
    throw explainConnectionError(url, error);
  }
}
