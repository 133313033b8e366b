// The database as plain SQL, made by Postgres's own program and by none of our code.
import { expect } from 'vitest';
import type { Lab } from '../../support/lab.js';
import { run } from '../../support/programs.js';

/** Only psql knows these two commands. */
const PSQL_COMMAND = /^\\(un)?restrict .*\n/gm;
/** The Postgres that npm installs sets this on every column, and other builds refuse it. */
const PACKAGED_COLUMN_OPTION = /^ALTER TABLE ONLY .* SET \(pg_attver=\d+\);\n/gm;

export async function sqlDump(lab: Lab) {
  const flags = ['--no-owner', '--no-privileges', '--rows-per-insert=1000'];
  const program = process.env.PG_DUMP ?? 'pg_dump';
  const { status, stdout, stderr } = await run(program, [...flags, lab.databaseUrl]);
  expect(status, stderr).toBe(0);
  return stdout.replace(PSQL_COMMAND, '').replace(PACKAGED_COLUMN_OPTION, '');
}

export async function emptyTables({ database }: Lab) {
  const tables = await database`select tablename from pg_tables where schemaname = 'public'`;
  const empty: string[] = [];
  for (const { tablename } of tables) {
    const rows = await database`select from ${database(tablename)} limit 1`;
    if (rows.length === 0) empty.push(tablename);
  }
  return empty;
}
