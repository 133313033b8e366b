import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { formatTime } from '../../base/clock.js';
import { PkilabError } from '../../base/errors.js';
import { packageVersion } from '../../runtime/version.js';
import { listKeysInTokens } from '../authorities.js';
import type { Database, Transaction } from '../database.js';
import { requireGrants } from '../grants.js';
import { readMasterKeyCheck } from '../lab.js';
import { appliedMigrations } from '../migrate.js';
import { inSnapshot } from '../transaction.js';
import { inBatches } from './batches.js';
import { END_OF_TABLE, FORMAT, FORMAT_VERSION, type Manifest } from './format.js';
import { listSequences, listTables, tableWithColumns } from './schema.js';

/** Takes a backup's bytes as they come. */
export type BackupSink = (bytes: AsyncIterable<Buffer>) => Promise<void>;

/** Copies the lab as it stood at one moment. Servers go on working, and never wait for it. */
export function dumpLab(database: Database, now: Date, sink: BackupSink): Promise<Manifest> {
  return inSnapshot(database, async (tx) => {
    // The text of a value must not depend on how this database happens to be set up.
    await tx.unsafe(`
      set local datestyle = 'ISO, YMD';
      set local intervalstyle = 'postgres';
      set local timezone = 'UTC';
      set local bytea_output = 'hex';
      set local statement_timeout = 0`);
    await requireGrants(tx, 'backup');
    const manifest = await describe(tx, now);
    await pipeline(contents(tx, manifest), createGzip(), sink);
    return manifest;
  });
}

async function describe(tx: Transaction, now: Date): Promise<Manifest> {
  const masterKeyCheck = await readMasterKeyCheck(tx);
  if (!masterKeyCheck) {
    throw new PkilabError('notFound', 'The database holds no lab.', {
      hint: 'Give the --data-dir or the --database-url that the server was started with.',
    });
  }
  const tables = await listTables(tx);
  // The database may be that of an earlier version, which has not been upgraded yet.
  const knowsTokens = tables.some(({ columns }) => columns.includes('pkcs11_key'));
  return {
    format: FORMAT,
    version: FORMAT_VERSION,
    createdAt: formatTime(now),
    pkilab: packageVersion(),
    migrations: await appliedMigrations(tx),
    masterKeyCheck: masterKeyCheck.toString('base64'),
    tables,
    // Sequences know no snapshot. Read after it, they are past every id in it.
    sequences: await listSequences(tx),
    keysInTokens: knowsTokens ? await listKeysInTokens(tx) : [],
  };
}

async function* contents(tx: Transaction, manifest: Manifest): AsyncGenerator<Buffer> {
  yield Buffer.from(`${JSON.stringify(manifest)}\n`);
  for (const table of manifest.tables) {
    yield* inBatches(await tx.unsafe(`copy ${tableWithColumns(table)} to stdout`).readable());
    yield END_OF_TABLE;
  }
}
