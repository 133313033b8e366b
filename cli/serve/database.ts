import { SECOND } from '../../lib/base/duration.js';
import { messageOf, PkilabError } from '../../lib/base/errors.js';
import { connect, type Database } from '../../lib/store/database.js';
import { EmbeddedPostgres } from '../../lib/store/embedded/postgres.js';
import { Pool, SESSION } from '../../lib/store/pool.js';
import type { ServerOptions } from './options.js';
import type { Teardown } from './teardown.js';

const REASONS: Record<string, string> = {
  ECONNREFUSED: 'nothing is listening there',
  ENOENT: 'nothing is listening there',
  ENOTFOUND: 'the host name is unknown',
  CONNECT_TIMEOUT: 'it does not answer in time',
  QUERY_TIMEOUT: 'it does not answer in time',
};

export function openPool(url: string, options: ServerOptions, teardown: Teardown): Pool {
  const { databaseConnections: connections, databaseTimeout: timeout, clock } = options;
  const pool = new Pool({ url, connections, timeout, clock });
  teardown.add(() => pool.close());
  return pool;
}

/** Resolves to its URL. The caller holds the data directory's lock. */
export async function startEmbeddedPostgres(
  { dataDir, postgresDir, log }: Pick<ServerOptions, 'dataDir' | 'postgresDir' | 'log'>,
  teardown: Teardown,
): Promise<string> {
  const postgres = await EmbeddedPostgres.start({ directory: dataDir, postgresDir, log });
  teardown.add(() => postgres.stop());
  return postgres.url;
}

/** Runs `work` on connections whose queries may take as long as they need. */
export async function withSetupDatabase<Result>(
  url: string,
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  const database = connect(url, { max: 1, connection: SESSION });
  try {
    return await work(database);
  } finally {
    await database.end({ timeout: 2 });
  }
}

/** Throws one line that names the database, and never its password. */
export async function requireReachable(url: string, timeout: number): Promise<void> {
  const database = parse(url, timeout);
  try {
    await database`select 1`;
  } catch (error) {
    const { host, port, path, database: name } = database.options;
    const place = path || `${host[0]}:${port[0]}`;
    const reason = reasonOf(error);
    throw new PkilabError(
      'unavailable',
      `Cannot use the database "${name}" at ${place}: ${reason}.`,
      {
        hint: 'Check that Postgres is running, and --database-url.',
      },
    );
  } finally {
    await database.end({ timeout: 0 });
  }
}

function reasonOf(error: unknown): string {
  if (error instanceof AggregateError) return reasonOf(error.errors[0]);
  return REASONS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

function parse(url: string, timeout: number): Database {
  const hint = 'Write it as postgres://USER:PASSWORD@HOST:5432/NAME, with the password %-encoded.';
  const refusal = new PkilabError('configuration', 'The database URL cannot be read.', { hint });
  // A raw "/", "?" or "#" in a password would turn part of it into the host or name, and be shown.
  if (!/^postgres(ql)?:\/\//.test(url) || /^[^/]+\/\/[^/?#@]*:[^@]*[/?#][^=]*@/.test(url)) {
    throw refusal;
  }
  try {
    const seconds = timeout / SECOND;
    return connect(url, { max: 1, connect_timeout: seconds, query_timeout: seconds * 2 });
  } catch (error) {
    const { path } = error as NodeJS.ErrnoException;
    throw path ? refusal.with({ hint: `It names ${path}, which cannot be opened.` }) : refusal;
  }
}
