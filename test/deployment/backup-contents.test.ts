// What a backup holds, and what is refused. The commands run in this process.
import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { gunzipSync, gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { main } from '../../cli/main.js';
import { connect } from '../../lib/store/database.js';
import { applyMigrations, knownMigrations } from '../../lib/store/migrate.js';
import { inTransaction } from '../../lib/store/transaction.js';
import { hostileReport } from '../reports/samples.js';
import { addCredential, labForFile } from '../support/enrollment.js';
import { issue } from '../support/requests.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';
import { scratchDatabase, scratchDirectory } from '../support/scratch.js';

const AWKWARD = 'tab\t line\n return\r \\ \n\\.\n \\N \u2028 né 🔑';
const lab = labForFile();
let backup: Buffer;

async function pkilab(args, input = Buffer.alloc(0), env = {}) {
  const [stdout, stderr] = [[], []];
  const status = await main(args, {
    stdin: Readable.from([input]),
    stdout: { write: (chunk) => stdout.push(Buffer.from(chunk)) },
    stderr: { write: (text) => stderr.push(text) },
    env: { PKILAB_DATA_DIR: scratchDirectory(), ...env },
  });
  return { status, stdout: Buffer.concat(stdout), stderr: stderr.join('') };
}

const backUp = async (url) => (await pkilab(['backup', '-', '--database-url', url])).stdout;

async function emptyDatabase() {
  const url = await scratchDatabase();
  const database = connect(url, { max: 1 });
  onTestFinished(() => database.end());
  const restore = (input, env?) => pkilab(['restore', '-', '--database-url', url], input, env);
  return { url, database, restore };
}

/** A restore moves CRL numbers on, and so sets these anew. */
const MOVED_ON = {
  lab: ['restored_at'],
  crls: ['list_revisions'],
  crl_series: ['last_number', 'last_this_update'],
};

/** Every row of every table as text, without the audit entry that a restore adds. */
async function rowsOf(database) {
  const rows = {};
  for (const { name } of await database`
    select tablename as name from pg_tables where schemaname = 'public'`) {
    const found = await database`
 select (to_jsonb(t) - ${MOVED_ON[name] ?? []}::text[])::text as row
      from ${database(name)} t order by 1`;
    rows[name] = found.map(({ row }) => row).filter((row) => !row.includes('lab.restore'));
  }
  return rows;
}

const rulesOf = (database) => database`
  select pg_get_constraintdef(oid) || conname as rule from pg_constraint
  where connamespace = 'public'::regnamespace
  union all select tgname || tgenabled::text from pg_trigger where not tgisinternal order by 1`;

beforeAll(async () => {
  await (await enrolledScepDevice(lab)).renew();
  await (await scepDevice(lab, await addCredential(lab, { approval: 'manual' }))).enroll();
  const [{ id }] = (await lab.api.listRequests({})).requests;
  await lab.api.rejectRequest({ id, reason: AWKWARD });
  const { serial } = await issue(lab.api, 'CN=revoked');
  await lab.api.revokeCertificate({ authority: 'lab', serial });
  await lab.api.describeCrl({ authority: 'lab' });
  await lab.api.updateExchangeRetention({ maxAge: '3d' });
  const run = await lab.api.beginRun({ suites: [AWKWARD], devices: ['gw1'], claims: [] });
  await lab.api.finishRun({ id: run.id, report: hostileReport() });
  backup = await backUp(lab.databaseUrl);
});

test('every row of every table comes back, with the keys and triggers', async () => {
  const target = await emptyDatabase();
  await lab.restart({}, async () => {
    expect(await target.restore(await backUp(lab.databaseUrl))).toMatchObject({ status: 0 });
    const rows = await rowsOf(lab.database);
    expect(rows.requests.join()).toContain('\u2028 né 🔑');
    expect(rows).toHaveProperty('runs.length', 1);
    expect(await rowsOf(target.database)).toEqual(rows);
  });
  expect([...(await rulesOf(target.database))]).toEqual([...(await rulesOf(lab.database))]);
});

test('a backup taken while certificates are issued is of one moment', async () => {
  let isCopying = true;
  const issuing = [1, 2, 3].map(async () => {
    while (isCopying) await issue(lab.api, 'CN=meanwhile');
  });
  await expect
    .poll(async () => (await lab.api.searchCertificates({ name: 'meanwhile' })).certificates)
    .not.toEqual([]);
  const copy = await backUp(lab.databaseUrl);
  isCopying = false;
  await Promise.all(issuing);

  const { database, restore } = await emptyDatabase();
  expect(await restore(copy)).toMatchObject({ status: 0 });
  const [counts] = await database`
    select (select count(*) from certificates where names like '%meanwhile%') as certificates,
      (select count(*) from audit where detail like '%meanwhile%') as entries`;
  expect(counts.certificates).toBeGreaterThan(0);
  expect(counts.entries).toBe(counts.certificates);
});

test('it holds no master key, secret or token', () => {
  const text = gunzipSync(backup).toString();
  expect(text).toContain(Buffer.from('Lab Root CA').toString('hex'));
  for (const secret of [lab.masterKey, lab.password, lab.token].map((each) => Buffer.from(each))) {
    for (const encoding of ['utf8', 'hex', 'base64']) {
      expect(text.includes(secret.toString(encoding))).toBe(false);
    }
  }
});

test("an older lab's backup is upgraded, and a table that is not ours is named", async () => {
  const old = await emptyDatabase();
  await inTransaction(old.database, (tx) => applyMigrations(tx, knownMigrations().slice(0, 1)));
  await old.database`update lab set master_key_check = 'sealed'`;
  await old.database`create table "my ""notes""" as select 'mine' as note`;

  const { database, restore } = await emptyDatabase();
  const { stdout } = await restore(await backUp(old.url));
  expect(String(stdout)).toContain('Left out the table "my "notes""');
  const applied = await database`select name from migrations order by name`;
  expect(applied.map(({ name }) => name)).toEqual(knownMigrations());
});

describe('a restore leaves the database empty when given', () => {
  const edited = (from, to) => gzipSync(gunzipSync(backup).toString().replace(from, to));
  const flipped = (at) => backup.map((byte, index) => (index === at ? byte ^ 1 : byte));

  test.each([
    ['an empty file', () => Buffer.alloc(0), 'not a pkilab backup'],
    ['a certificate', () => Buffer.from(lab.caPem), 'not a pkilab backup'],
    ['another gzip file', () => gzipSync('{}\n'), 'not a pkilab backup'],
    ['half a backup', () => backup.subarray(0, backup.length / 2), 'ends too soon'],
    ['all but the last byte', () => backup.subarray(0, -1), 'ends too soon'],
    ['a wrong checksum', () => flipped(backup.length - 6), 'checksum'],
    ['a row too few', () => edited(/^vpn-user\t.*\n/m, ''), '"profiles" has'],
    ['a row that cannot be read', () => edited(/^t\t3d\t\d+/m, 't\t3d\tmany'), 'is damaged'],
    ['a later format', () => edited('"version":1', '"version":2'), 'has format 2'],
    ['a later schema', () => edited('"migrations":[', '$&"999_new.sql",'), 'newer pkilab'],
  ])('%s', async (_, input, message) => {
    const { database, restore } = await emptyDatabase();
    expect(await restore(input())).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(message),
    });
    expect(await rowsOf(database)).toEqual({});
  });

  test('the wrong master key', async () => {
    const { database, restore } = await emptyDatabase();
    const refused = await restore(backup, { PKILAB_MASTER_KEY: randomBytes(32).toString('hex') });
    expect(refused.stderr).toContain('The master key given does not open this backup.');
    expect(await rowsOf(database)).toEqual({});
  });
});

test('a restore does not replace a lab', async () => {
  const refused = await pkilab(['restore', '-', '--database-url', lab.databaseUrl], backup);
  expect(refused.stderr).toContain('The database already holds a lab.');
});

test('an earlier backup is replaced only with --force, and only by a whole one', async () => {
  const folder = scratchDirectory();
  const file = join(folder, 'lab.backup');
  writeFileSync(file, 'earlier');
  const attempt = (url, ...flags) => pkilab(['backup', file, '--database-url', url, ...flags]);

  expect((await attempt(lab.databaseUrl)).stderr).toContain('--force');
  expect((await attempt(await scratchDatabase(), '--force')).stderr).toContain('holds no lab');
  expect(readFileSync(file, 'utf8')).toBe('earlier');

  const { stdout } = await attempt(lab.databaseUrl, '--force', '--json');
  expect(JSON.parse(String(stdout))).toMatchObject({ file, rows: { authorities: 1 } });
  expect(gunzipSync(readFileSync(file)).toString()).toMatch(/^{"format":"pkilab-backup"/);
  expect(readdirSync(folder)).toEqual(['lab.backup']);
});

test('a wrong path is named, and nothing is made there', async () => {
  const nowhere = join(scratchDirectory(), 'nowhere');
  const errorOf = async (...args) => (await pkilab(args)).stderr;
  expect(await errorOf('backup', '-', '--data-dir', nowhere)).toContain('no embedded Postgres');
  expect(await errorOf('backup', '-', '--data-dir', lab.dataDir)).toContain('external Postgres');
  expect(await errorOf('backup', join(nowhere, 'file'))).toContain(`Cannot write ${nowhere}/file`);
  expect(await errorOf('restore', nowhere, '--data-dir', nowhere)).toContain('Cannot read');
  expect(existsSync(nowhere)).toBe(false);
});
