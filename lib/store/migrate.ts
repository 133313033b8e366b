import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PkilabError } from '../base/errors.js';
import { packagePath } from '../runtime/package-files.js';
import { onlyRow, type Database, type Sql, type Transaction } from './database.js';
import { lockUntilCommit } from './locks.js';
import { inTransaction } from './transaction.js';

export const OLDEST_POSTGRES = 15;

/**
 * Applies each numbered SQL file that the database lacks, all in one transaction, and returns
 * their names. Replicas that start together take turns.
 */
export function migrate(database: Database, folder = packagePath('migrations')): Promise<string[]> {
  return inTransaction(database, async (tx) => {
    await lockMigrations(tx);
    return applyMigrations(tx, knownMigrations(folder), folder);
  });
}

export function knownMigrations(folder = packagePath('migrations')): string[] {
  return readdirSync(folder)
    .filter((name) => /^\d{3}_\w+\.sql$/.test(name))
    .sort();
}

/** For work on the whole lab, which may take any time. */
export async function lockMigrations(tx: Transaction): Promise<void> {
  // Through a pooler, a session keeps the database's own limits.
  await tx.unsafe('set local statement_timeout = 0; set local lock_timeout = 0');
  lockUntilCommit(tx, 'migrations');
}

/** Applies those of `known` that the database lacks, and returns their names. */
export async function applyMigrations(
  tx: Transaction,
  known: string[],
  folder = packagePath('migrations'),
): Promise<string[]> {
  await requireSupportedPostgres(tx);
  const applied = await appliedMigrations(tx);
  refuseNewerDatabase(applied, known);
  const pending = known.filter((name) => !applied.includes(name));
  if (applied.length === 0) {
    await requireUnicode(tx);
    await tx`
      create table if not exists migrations (
        name text primary key,
        applied_at timestamptz not null default now()
      )`;
  }
  for (const name of pending) {
    await tx.unsafe(readFileSync(join(folder, name), 'utf8'));
    await tx`insert into migrations (name) values (${name})`;
  }
  return pending;
}

export async function tableExists(sql: Sql, name: string): Promise<boolean> {
  const rows = await sql`
    select from pg_tables where tablename = ${name} and schemaname = any (current_schemas(false))`;
  return rows.length > 0;
}

export async function appliedMigrations(sql: Sql): Promise<string[]> {
  if (!(await tableExists(sql, 'migrations'))) return [];
  const rows = await sql<{ name: string }[]>`select name from migrations order by name`;
  return rows.map((row) => row.name);
}

function refuseNewerDatabase(applied: string[], known: string[]): void {
  const unknown = applied.filter((name) => !known.includes(name));
  if (unknown.length === 0) return;
  throw new PkilabError(
    'configuration',
    `The database is newer than this pkilab: it has the migration ${unknown.join(', ')}.`,
    { hint: 'Upgrade pkilab.' },
  );
}

async function requireSupportedPostgres(sql: Sql): Promise<void> {
  const { major } = onlyRow(
    await sql<{ major: number }[]>`
      select current_setting('server_version_num')::integer / 10000 as major`,
  );
  if (major >= OLDEST_POSTGRES) return;
  throw new PkilabError('configuration', `The database runs Postgres ${major}.`, {
    hint: `pkilab needs Postgres ${OLDEST_POSTGRES} or later.`,
  });
}

/** A name may hold any character. SQL_ASCII stores whatever bytes it is given. */
async function requireUnicode(sql: Sql): Promise<void> {
  const { encoding } = onlyRow(
    await sql<{ encoding: string }[]>`select current_setting('server_encoding') as encoding`,
  );
  if (['UTF8', 'SQL_ASCII'].includes(encoding)) return;
  throw new PkilabError(
    'configuration',
    `The database has the encoding ${encoding}, which cannot hold every name.`,
    {
      hint: "Make one with: CREATE DATABASE pkilab ENCODING 'UTF8' LOCALE 'C' TEMPLATE template0;",
    },
  );
}
