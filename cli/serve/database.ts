import { SECOND } from '../../lib/runtime/duration.js';
import { messageOf, PkilabError } from '../../lib/runtime/errors.js';
import { connect, type Database } from '../../lib/store/database.js';
import type { ServerOptions } from './options.js';
import type { Teardown } from './teardown.js';

const SESSION = { application_name: 'pkilab' };

/** The pool for serving. Whatever is wrong with Postgres, a query ends within the timeout. */
export function openPool(url: string, options: ServerOptions, teardown: Teardown): Database {
  const seconds = options.databaseTimeout / SECOND;
  const database = connect(url, {
    max: options.databaseConnections,
    connect_timeout: seconds,
    queue_timeout: seconds,
    query_timeout: seconds,
    cancel_timeout: 1,
    // The driver would wait up to 20 s between attempts, long after Postgres is back.
    backoff: () => 0.1,
    connection: SESSION,
  });
  teardown.add(() => database.end({ timeout: 2 }));
  return nameFailedBegins(database);
}

/** An outage is known by the query on its error, and the driver puts none on a failed `begin`. */
function nameFailedBegins(database: Database): Database {
  const begin = database.begin.bind(database) as (...args: unknown[]) => Promise<unknown>;
  const named = (error: unknown) => {
    if (error instanceof Error && 'code' in error && !('query' in error)) {
      Object.defineProperty(error, 'query', { value: 'begin' });
    }
    throw error;
  };
  return Object.assign(database, { begin: (...args: unknown[]) => begin(...args).catch(named) });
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
    const reason = messageOf(error instanceof AggregateError ? error.errors[0] : error);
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
