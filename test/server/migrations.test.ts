import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connect } from '../../lib/store/database.js';
import { migrate, tableExists } from '../../lib/store/migrate.js';
import { startLab } from '../support/lab.js';
import { issue } from '../support/requests.js';
import { enrolledScepDevice } from '../support/scep.js';
import { asSuperuser, scratchDatabase, scratchDirectory } from '../support/scratch.js';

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

test("a credential's uses from before there were lanes still count", async () => {
  const lab = await startLab();
  onTestFinished(() => lab.stop());
  await lab.restart({}, async () => {
    await lab.database`drop table credential_uses`;
    await lab.database`delete from migrations where name like '007%'`;
    await lab.database`update credentials set uses = 5`;
  });
  await enrolledScepDevice(lab);
  expect((await lab.api.getCredential({ name: 'default' })).uses).toBe(6);
});

describe('a lab starts, issues and searches by name', () => {
  async function runIn(url: string, statement: string) {
    const database = connect(url, { max: 1 });
    await database.unsafe(statement).finally(() => database.end());
  }

  /** Each prepares a database, and returns the URL for the lab to use. */
  async function asRoleWithoutExtensions(url: string) {
    const role = `plain_${randomBytes(6).toString('hex')}`;
    await asSuperuser(`create role ${role} login`);
    await runIn(url, `grant create on schema public to ${role}`);
    return url.replace(/\w+@/, `${role}@`);
  }

  async function withExtensionElsewhere(url: string) {
    await runIn(url, 'create schema elsewhere; create extension pg_trgm schema elsewhere');
    return url;
  }

  /** Under another name, the extension is as absent as on a server without contrib. */
  async function withExtensionNotInstalled(url: string) {
    const core = readFileSync('migrations/001_core.sql', 'utf8').replace('pg_trgm', 'pg_absent');
    const database = connect(url, { max: 1 });
    await migrate(database, folderOf({ '001_core.sql': core })).finally(() => database.end());
    return url;
  }

  test.each([
    ['with pg_trgm', true, (url: string) => url],
    ['as a role that may not create pg_trgm', false, asRoleWithoutExtensions],
    ['with pg_trgm off the search path', false, withExtensionElsewhere],
    ['with pg_trgm not installed', false, withExtensionNotInstalled],
  ])('%s', async (_, hasIndex, prepare) => {
    const lab = await startLab({ databaseUrl: await prepare(await scratchDatabase()) });
    onTestFinished(() => lab.stop());
    const indexes = await lab.database`select from pg_indexes where indexdef like '%trgm%'`;
    expect(indexes.length > 0).toBe(hasIndex);

    const device = await enrolledScepDevice(lab, {
      subject: 'CN=Branch-7,O=Lab',
      dns: ['vpn.example.net'],
    });
    await issue(lab.api, 'CN=Branch-8,O=Lab');
    const found = async (name: string) =>
      (await lab.api.searchCertificates({ name })).certificates.map(({ serial }) => serial);
    expect(await found('ANCH-7')).toEqual([device.serial]);
    expect(await found('vpn.example')).toEqual([device.serial]);
    expect(await found('branch')).toHaveLength(2);
    expect(await found('branch-9')).toEqual([]);
  });
});
