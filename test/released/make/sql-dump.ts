// The database as plain SQL, made by Postgres's own program and by none of our code.
import { expect } from 'vitest';
import type { Lab } from '../../support/lab.js';
import { run } from '../../support/programs.js';

export async function sqlDump(lab: Lab) {
  const flags = ['--no-owner', '--no-privileges', '--rows-per-insert=1000'];
  const program = process.env.PG_DUMP ?? 'pg_dump';
  const { status, stdout, stderr } = await run(program, [...flags, lab.databaseUrl]);
  expect(status, stderr).toBe(0);
  // Only psql knows these two commands.
  return stdout.replace(/^\\(un)?restrict .*\n/gm, '');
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
