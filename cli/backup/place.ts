// The database that a backup is taken from or put into.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { systemClock } from '../../lib/base/clock.js';
import { SECOND } from '../../lib/base/duration.js';
import { PkilabError } from '../../lib/base/errors.js';
import { dataDirectory, readLocalServer } from '../../lib/runtime/data-directory.js';
import { isLocked, lockDirectory } from '../../lib/runtime/directory-lock.js';
import { createLogger, type Logger } from '../../lib/runtime/log.js';
import type { Database } from '../../lib/store/database.js';
import { explainFileError } from '../serve/data-errors.js';
import { requireReachable, startEmbeddedPostgres, withSetupDatabase } from '../serve/database.js';
import { Teardown } from '../serve/teardown.js';
import type { Terminal } from '../terminal.js';

export interface PlaceFlags {
  dataDir?: string;
  databaseUrl?: string;
  postgresDir?: string;
}

export interface Place {
  dataDir: string;
  /** If undefined, the embedded Postgres of the data directory is used. */
  databaseUrl: string | undefined;
  postgresDir: string | undefined;
  log: Logger;
}

type Work<Result> = (database: Database) => Promise<Result>;

const CONNECT_TIMEOUT = 10 * SECOND;

export function placeOf(flags: PlaceFlags, { env, stderr }: Terminal): Place {
  return {
    dataDir: dataDirectory(flags.dataDir, env),
    databaseUrl: flags.databaseUrl || env.PKILAB_DATABASE_URL || undefined,
    postgresDir: flags.postgresDir || env.PKILAB_POSTGRES_DIR || undefined,
    log: createLogger({ format: 'text', clock: systemClock, write: (line) => stderr.write(line) }),
  };
}

/** Opens the existing database for a backup, whether or not a server is using it. */
export async function withExistingDatabase<Result>(
  place: Place,
  work: Work<Result>,
): Promise<Result> {
  const { dataDir, databaseUrl } = place;
  if (databaseUrl) return withUrl(databaseUrl, work);
  if (await isLocked(dataDir)) {
    const embeddedUrl = readLocalServer(dataDir)?.databaseUrl;
    if (embeddedUrl) return withUrl(embeddedUrl, work);
    throw noEmbeddedPostgres(`The server in ${dataDir} is starting, or uses an external Postgres.`);
  }
  if (existsSync(join(dataDir, 'postgres'))) return withEmbedded(place, work);
  throw noEmbeddedPostgres(`There is no embedded Postgres in ${dataDir}.`);
}

/** Opens a database for a restore. An embedded one is made if need be, and must not be in use. */
export function withNewDatabase<Result>(place: Place, work: Work<Result>): Promise<Result> {
  return place.databaseUrl ? withUrl(place.databaseUrl, work) : withEmbedded(place, work);
}

async function withUrl<Result>(url: string, work: Work<Result>): Promise<Result> {
  await requireReachable(url, CONNECT_TIMEOUT);
  return withSetupDatabase(url, work);
}

async function withEmbedded<Result>(place: Place, work: Work<Result>): Promise<Result> {
  const teardown = new Teardown(place.log);
  try {
    teardown.add(await lockDirectory(place.dataDir));
    const { url } = await startEmbeddedPostgres(place, teardown);
    return await withSetupDatabase(url, work);
  } catch (error) {
    throw explainFileError(error);
  } finally {
    await teardown.run();
  }
}

function noEmbeddedPostgres(message: string): PkilabError {
  return new PkilabError('notFound', message, {
    hint: 'Give the --data-dir or the --database-url that the server was started with.',
  });
}
