import { pipeline } from 'node:stream/promises';
import postgres from 'postgres';
import { PkilabError } from '../../base/errors.js';
import { appendAudit } from '../audit.js';
import type { Database, Transaction } from '../database.js';
import { applyMigrations, knownMigrations, lockMigrations } from '../migrate.js';
import { inTransaction } from '../transaction.js';
import { inBatches } from './batches.js';
import { advanceCrlSeries } from './crl-series.js';
import { damaged, type Manifest, type Table } from './format.js';
import type { BackupReader } from './reader.js';
import { countRows, listForeignKeys, listTables, quote, tableWithColumns } from './schema.js';

/** SQLSTATE classes: a value cannot be read, or breaks a constraint. */
const BAD_DATA = /^2[23]/;

/**
 * Fills an empty database in one transaction, and brings it up to this version. It needs no more
 * rights than a server does. Returns the backup's tables that are not pkilab's, and were left out.
 */
export function loadLab(database: Database, backup: BackupReader, now: Date): Promise<string[]> {
  const { manifest } = backup;
  requireKnownMigrations(manifest);
  return inTransaction(database, async (tx) => {
    await lockMigrations(tx);
    await requireEmpty(tx);
    await applyMigrations(tx, manifest.migrations);
    const leftOut = await withoutRules(tx, (ours) => fill(tx, backup, ours)).catch(explainBadData);
    await setSequences(tx, manifest);
    await applyMigrations(tx, knownMigrations());
    const createdAt = new Date(manifest.createdAt);
    await advanceCrlSeries(tx, createdAt > now ? createdAt : now);
    const detail = `from a backup of ${manifest.createdAt}`;
    appendAudit(tx, {
      at: now,
      actor: 'system',
      action: 'lab.restore',
      target: 'lab',
      detail,
    });
    return leftOut;
  });
}

function requireKnownMigrations({ migrations, pkilab }: Manifest): void {
  const known = knownMigrations();
  const unknown = migrations.filter((name) => !known.includes(name));
  if (unknown.length === 0) return;
  throw new PkilabError(
    'unsupportedVersion',
    `The backup is from a newer pkilab (${pkilab}): it has the migration ${unknown.join(', ')}.`,
    { hint: 'Upgrade pkilab.' },
  );
}

async function requireEmpty(tx: Transaction): Promise<void> {
  const names = (await listTables(tx)).map(({ name }) => name);
  if (names.length === 0) return;
  const content = names.includes('lab') ? 'a lab' : `the table "${names[0]}"`;
  throw new PkilabError('conflict', `The database already holds ${content}.`, {
    hint: 'A restore replaces nothing. Give a new --data-dir, or an empty database.',
  });
}

/** Tables refer to each other in circles, and triggers have had their effect on the rows already. */
async function withoutRules<Result>(
  tx: Transaction,
  work: (tables: string[]) => Promise<Result>,
): Promise<Result> {
  const tables = (await listTables(tx)).map(({ name }) => name);
  const keys = await listForeignKeys(tx);
  const alter = (table: string, how: string) => tx.unsafe(`alter table ${quote(table)} ${how}`);

  for (const { table, name } of keys) await alter(table, `drop constraint ${quote(name)}`);
  for (const table of tables) await alter(table, 'disable trigger user');
  const result = await work(tables);
  for (const table of tables) await alter(table, 'enable trigger user');
  for (const { table, name, definition } of keys) {
    await alter(table, `add constraint ${quote(name)} ${definition}`);
  }
  return result;
}

async function fill(tx: Transaction, backup: BackupReader, ours: string[]): Promise<string[]> {
  const leftOut: string[] = [];
  for (const table of backup.manifest.tables) {
    if (ours.includes(table.name)) {
      await copyIn(tx, table, backup.rows());
    } else {
      leftOut.push(table.name);
      await skip(backup.rows());
    }
  }
  await backup.finish();
  return leftOut;
}

async function copyIn(tx: Transaction, table: Table, rows: AsyncIterable<Buffer>): Promise<void> {
  // A migration may have put in a first row.
  await tx.unsafe(`delete from ${quote(table.name)}`);
  const copy = await tx.unsafe(`copy ${tableWithColumns(table)} from stdin`).writable();
  await pipeline(inBatches(rows), copy);
  const count = await countRows(tx, table.name);
  if (count !== table.rows) {
    throw damaged(`"${table.name}" has ${count} rows instead of ${table.rows}`);
  }
}

async function skip(rows: AsyncIterator<Buffer>): Promise<void> {
  while (!(await rows.next()).done);
}

function explainBadData(error: unknown): never {
  const isBadData = error instanceof postgres.PostgresError && BAD_DATA.test(error.code);
  throw isBadData ? damaged(error.message.slice(0, 200)) : error;
}

async function setSequences(tx: Transaction, { sequences }: Manifest): Promise<void> {
  for (const { name, value } of sequences) {
    // One that is not pkilab's is null here, and setval then does nothing.
    await tx`select setval(to_regclass(${quote(name)}), ${value})`;
  }
}
