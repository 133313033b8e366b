import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../lib/store/database.js';
import { migrate, tableExists } from '../../lib/store/migrate.js';
import { scratchDatabase, scratchDirectory } from '../support/scratch.js';

async function emptyDatabase(options = {}) {
  const database = connect(await scratchDatabase(), options);
  onTestFinished(() => database.end());
  return database;
}

function folderOf(files: Record<string, string>) {
  const folder = scratchDirectory();
  for (const [name, sql] of Object.entries(files)) writeFileSync(join(folder, name), sql);
  return folder;
}

test('of four that migrate at once, one applies every shipped migration', async () => {
  const database = await emptyDatabase();
  const applied = await Promise.all([1, 2, 3, 4].map(() => migrate(database)));
  expect(applied.filter((names) => names.length > 0)).toEqual([readdirSync('migrations').sort()]);
  expect(await tableExists(database, 'certificates')).toBe(true);
});

test('numbers may have gaps, and a gap may be filled later', async () => {
  const database = await emptyDatabase();
  const first = { '001_a.sql': 'create table a ()', '005_c.sql': 'create table c ()' };
  expect(await migrate(database, folderOf(first))).toEqual(['001_a.sql', '005_c.sql']);
  const later = { ...first, '003_b.sql': 'create table b ()', 'notes.txt': 'not SQL' };
  expect(await migrate(database, folderOf(later))).toEqual(['003_b.sql']);
});

test('a migration that fails leaves nothing of the run behind', async () => {
  const database = await emptyDatabase();
  const folder = folderOf({ '001_a.sql': 'create table a ()', '002_b.sql': 'create nonsense' });
  await expect(migrate(database, folder)).rejects.toThrow('syntax error');
  expect(await tableExists(database, 'a')).toBe(false);
});

test('a database newer than the code is refused', async () => {
  const database = await emptyDatabase();
  const old = { '001_a.sql': 'create table a ()' };
  await migrate(database, folderOf({ ...old, '002_b.sql': 'create table b ()' }));
  await expect(migrate(database, folderOf(old))).rejects.toThrow(/newer than this pkilab.*002_b/);
});

test('a Postgres that reports version 14 is refused', async () => {
  // A function earlier on the search path stands in for the old server's own.
  const database = await emptyDatabase({ connection: { search_path: 'public, pg_catalog' } });
  await database`create function current_setting(text) returns text return '140012'`;
  await expect(migrate(database)).rejects.toMatchObject({
    message: 'The database runs Postgres 14.',
    hint: 'pkilab needs Postgres 15 or later.',
  });
});
