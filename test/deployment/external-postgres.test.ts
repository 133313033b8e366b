// --database-url, on a Postgres that somebody else has set up in their own way.
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { withSetupDatabase } from '../../cli/serve/database.js';
import { explain } from '../../lib/base/errors.js';
import { connect, type Database } from '../../lib/store/database.js';
import { migrate } from '../../lib/store/migrate.js';
import { fixturePath } from '../released/formats.js';
import { cliFor, startCli } from '../support/cli.js';
import { startLab, type Lab, type LabOptions } from '../support/lab.js';
import { needs, run } from '../support/programs.js';
import { issue } from '../support/requests.js';
import { enrolledScepDevice } from '../support/scep.js';
import { save, scratchDirectory } from '../support/scratch.js';
import { needsDebianPostgres, startDebianPostgres } from './debian-postgres.js';
import { startPgBouncer } from './pgbouncer.js';

const PASSWORD = randomBytes(12).toString('hex');
const ACCESS_RULES = `
local     all all                 trust
hostssl   all no_tls 127.0.0.1/32 reject
host      all all    127.0.0.1/32 scram-sha-256
`;

const canRun = [needsDebianPostgres(), needs('openssl', 'openssl')].every(Boolean);
let postgres: Awaited<ReturnType<typeof startDebianPostgres>>;
let rootCertificate: string;

async function selfSigned() {
  const [key, certificate] = ['key', 'crt'].map((name) => join(scratchDirectory(), name));
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=db';
  const names = ['-addext', 'subjectAltName=IP:127.0.0.1'];
  await run('openssl', [...request.split(' '), ...names, '-keyout', key, '-out', certificate]);
  return { key, certificate };
}

beforeAll(async () => {
  if (!canRun) return;
  const { key, certificate } = await selfSigned();
  rootCertificate = certificate;
  postgres = await startDebianPostgres({
    'server.key': readFileSync(key, 'utf8'),
    'server.crt': readFileSync(certificate, 'utf8'),
    'postgresql.auto.conf': 'ssl = on\n',
    'pg_hba.conf': ACCESS_RULES,
  });
  for (const user of ['owner', 'other', 'no_tls']) {
    await asSuperuser('postgres', `create role ${user} login password '${PASSWORD}'`);
  }
});
afterAll(() => postgres?.stop());

async function asSuperuser(name: string, statements: string) {
  const database = connect(postgres.superuserUrl, { database: name, max: 1 });
  return database.unsafe(statements).finally(() => database.end());
}

function urlOf(name: string, user = 'owner') {
  return `postgres://${user}:${PASSWORD}@127.0.0.1:${postgres.port}/${name}`;
}

async function newDatabase(defaults: Record<string, string> = {}, encoding = 'UTF8') {
  const name = `db_${randomBytes(4).toString('hex')}`;
  const create = `create database ${name} owner owner encoding '${encoding}' template template0`;
  await asSuperuser('postgres', `${create} strategy file_copy`);
  const changes = Object.entries(defaults).map(
    ([setting, value]) => `alter database ${name} set ${setting} = '${value}';`,
  );
  if (changes.length > 0) await asSuperuser('postgres', changes.join(''));
  return name;
}

async function labAt(databaseUrl: string, options: LabOptions = {}) {
  const lab = await startLab({ databaseUrl, ...options });
  onTestFinished(() => lab.stop());
  return lab;
}

/** The cause and the fix, of work that must fail. */
function refusalOf(work: Promise<unknown>) {
  return work.then(() => expect.unreachable('It was not refused.'), explain);
}

async function usesTls(database: Database) {
  const [{ ssl }] = await database`select ssl from pg_stat_ssl where pid = pg_backend_pid()`;
  return ssl;
}

/** Writes that meet in the same rows, and then reads by each way there is. */
async function expectToWork(lab: Lab) {
  const crowd = Array.from({ length: 12 }, (_, index) => index + 1);
  const add = (n) =>
    lab.api.createDevice({ name: `gw${n}`, subject: `CN=gw${n}`, address: `127.0.0.${n}` });
  const [devices] = await Promise.all([
    Promise.all(crowd.map(() => enrolledScepDevice(lab))),
    Promise.all(crowd.map(add)),
  ]);
  const serials = devices.map(({ serial }) => serial);
  await Promise.all(
    serials.map((serial) => lab.api.revokeCertificate({ authority: 'lab', serial })),
  );

  const crl = Buffer.from(await (await fetch(`${lab.url}/crl/lab.crl`)).arrayBuffer());
  const listed = await run('openssl', ['crl', '-inform', 'der', '-text', '-noout'], { input: crl });
  for (const serial of serials) expect(listed.stdout).toContain(serial.toUpperCase());

  const { serial, pem, notAfter } = await issue(lab.api, "CN=o'brien\\\\Müller 東京");
  expect(await lab.api.searchCertificates({ name: '東京' })).toMatchObject({
    certificates: [{ serial, notAfter }],
  });
  const status = ['ocsp', '-issuer', save(lab.caPem), '-cert', save(pem), '-noverify'];
  const answer = await run('openssl', [...status, '-url', `${lab.url}/ocsp/lab`]);
  expect(answer.stdout).toContain(': good');
}

async function expectToCopy(lab: Lab, from: string, to: string) {
  const file = join(scratchDirectory(), 'lab.backup');
  for (const [command, url] of Object.entries({ backup: from, restore: to })) {
    const { status, stderr } = await startCli([command, file, '--database-url', url]).ended;
    expect(status, stderr).toBe(0);
  }
  const copy = await labAt(to, { masterKey: lab.masterKey });
  expect(await copy.api.searchCertificates({})).toEqual(await lab.api.searchCertificates({}));
}

describe('TLS', () => {
  const tlsAt = (query: string, user?: string) =>
    withSetupDatabase(urlOf('postgres', user) + query, usesTls);

  test('is used where it is offered, unless the URL or the environment declines', async () => {
    expect(await tlsAt('')).toBe(true);
    expect(await tlsAt('?sslmode=disable')).toBe(false);
    vi.stubEnv('PGSSLMODE', 'disable');
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(await tlsAt('')).toBe(false);
  });

  test('is done without for a user whom pg_hba.conf allows none, unless it is required', async () => {
    expect(await tlsAt('', 'no_tls')).toBe(false);
    expect(await refusalOf(tlsAt('?sslmode=require', 'no_tls'))).toContain('pg_hba.conf rejects');
  });

  test('verify-full takes the right CA and host, and says what is wrong with others', async () => {
    const trusting = (file: string) => `?sslmode=verify-full&sslrootcert=${file}`;
    expect(await tlsAt(trusting(rootCertificate))).toBe(true);
    for (const query of ['?sslmode=verify-full', trusting((await selfSigned()).certificate)]) {
      expect(await refusalOf(tlsAt(query))).toContain('Add sslrootcert=FILE');
    }
    const byName = urlOf('postgres').replace('127.0.0.1', 'localhost') + trusting(rootCertificate);
    expect(await refusalOf(withSetupDatabase(byName, usesTls))).toContain('is for another host');
    expect(await refusalOf(tlsAt('?sslmode=verify_full'))).toContain('sslmode must be one of');
  });
});

describe('the settings of a session', () => {
  const ODD = {
    DateStyle: 'SQL, DMY',
    TimeZone: 'Asia/Kathmandu',
    IntervalStyle: 'sql_standard',
    client_encoding: 'LATIN1',
    bytea_output: 'escape',
    standard_conforming_strings: 'off',
    default_transaction_isolation: 'serializable',
    synchronous_commit: 'off',
    array_nulls: 'off',
    transform_null_equals: 'on',
    extra_float_digits: '-3',
    statement_timeout: '7min',
    lock_timeout: '1ms',
    idle_in_transaction_session_timeout: '2ms',
    idle_session_timeout: '9min',
  };

  async function settingsOf(database: Database) {
    const rows = await database`
      select name, setting from pg_settings where name in ${database(Object.keys(ODD))}`;
    return Object.fromEntries(rows.map(({ name, setting }) => [name, setting]));
  }

  test("are pkilab's own in serve, ocsp apart, backup and restore", async () => {
    const url = urlOf(await newDatabase(ODD));
    const lab = await labAt(url, { binding: 'grpc' });
    const usual = await withSetupDatabase(urlOf('postgres'), settingsOf);
    expect(Object.keys(usual).filter((name) => usual[name] !== ODD[name])).toHaveLength(15);
    expect(await settingsOf(lab.ca.database)).toEqual(usual);
    expect(await usesTls(lab.ca.database)).toBe(true);
    await expectToWork(lab);
    await expectToCopy(lab, url, urlOf(await newDatabase(ODD)));
    expect(await cliFor(lab).ok('status')).toMatch(/Postgres +\d+\.\d+ \(Debian .*\), external\n/);
  });

  test('do not give way to the URL, and keep a longer wait for standbys', async () => {
    const url = urlOf(await newDatabase({ synchronous_commit: 'remote_apply' }));
    const query = '?datestyle=German&options=-c%20default_transaction_isolation%3Dserializable';
    expect(await withSetupDatabase(url + query, settingsOf)).toMatchObject({
      DateStyle: 'ISO, MDY',
      default_transaction_isolation: 'read committed',
      synchronous_commit: 'remote_apply',
    });
  });

  test('a database that was made read-only stays so, and the setting is named', async () => {
    const url = urlOf(await newDatabase({ default_transaction_read_only: 'on' }));
    const { stderr } = await startCli(['restore', fixturePath(1, 'backup'), '--database-url', url])
      .ended;
    expect(stderr).toMatch(/is read-only.*default_transaction_read_only/);
  });

  test('no lab is made in an encoding that lacks characters', async () => {
    const url = urlOf(await newDatabase({}, 'LATIN1'));
    expect(await refusalOf(startLab({ databaseUrl: url }))).toContain('has the encoding LATIN1');
  });
});

describe('through PgBouncer', () => {
  needs('pgbouncer', 'pgbouncer');

  async function pooled(name: string, mode) {
    const pooler = await startPgBouncer(urlOf(name), mode);
    onTestFinished(() => pooler.stop());
    return pooler.url;
  }

  test.each(['transaction', 'session'])('%s mode serves, backs up and restores', async (mode) => {
    const name = await newDatabase({ DateStyle: 'SQL, DMY', statement_timeout: '5min' });
    const url = await pooled(name, mode);
    const lab = await labAt(url);
    await expectToWork(lab);
    await expectToCopy(lab, url, url.replace(name, await newDatabase()));
  });

  test('a server that a rotation of the master key has missed writes nothing more', async () => {
    const databaseUrl = await pooled(await newDatabase(), 'transaction');
    const lab = await labAt(databaseUrl);
    const masterKey = randomBytes(32);
    const env = {
      PKILAB_MASTER_KEY: lab.masterKey.toString('hex'),
      PKILAB_NEW_MASTER_KEY: masterKey.toString('hex'),
    };

    // Credentials are being made all through the rotation, until the first is refused.
    const made: string[] = [];
    async function makeCredentials(prefix: string) {
      for (let count = 0; ; count++) {
        const name = `${prefix}${count}`;
        await lab.api.createCredential({ name, authority: 'lab', secret: `secret of ${name}` });
        made.push(name);
      }
    }
    const refusals = ['a', 'b'].map((prefix) => refusalOf(makeCredentials(prefix)));
    await expect.poll(() => made.length).toBeGreaterThan(0);
    const rotate = ['master-key', 'rotate', '--database-url', databaseUrl, '--force'];
    expect(await startCli(rotate, { env }).ended).toMatchObject({ status: 0 });
    for (const refusal of refusals)
      expect(await refusal).toContain('rotated while this server ran');

    await lab.restart({ masterKey });
    expect((await lab.api.listCredentials({ pageSize: 1000 })).credentials).toHaveLength(
      made.length + 1,
    );
    for (const name of made) {
      expect(await lab.api.getCredentialSecret({ name })).toEqual({ secret: `secret of ${name}` });
    }
    await enrolledScepDevice(lab);
  });

  test('statement mode is refused', async () => {
    const databaseUrl = await pooled('postgres', 'statement');
    expect(await refusalOf(startLab({ databaseUrl }))).toContain('Set its pool_mode to');
  });

  test('a default that it keeps us from changing is refused, with a fix that works', async () => {
    const defaults = {
      default_transaction_isolation: 'repeatable read',
      synchronous_commit: 'off',
    };
    const name = await newDatabase(defaults);
    const refusal = await refusalOf(startLab({ databaseUrl: await pooled(name, 'session') }));
    expect(refusal).toContain("'repeatable read' and synchronous_commit = 'off'");
    await asSuperuser(name, /ALTER .*/.exec(refusal)![0]);
    await withSetupDatabase(await pooled(name, 'session'), migrate);
  });
});

describe('a missing grant', () => {
  /** Runs what the refusal says to, and returns that. */
  async function follow(name: string, refusal: string) {
    const grants = /GRANT .*;/.exec(refusal)?.[0];
    expect(grants, refusal).toBeDefined();
    await asSuperuser(name, grants!);
    return grants;
  }

  test('to connect, and to use the schema, is named until the lab starts', async () => {
    const name = await newDatabase();
    await asSuperuser(
      name,
      `revoke all on database ${name} from public; revoke all on schema public from public`,
    );
    const next = async () =>
      follow(name, await refusalOf(startLab({ databaseUrl: urlOf(name, 'other') })));
    expect(await next()).toBe(`GRANT CONNECT ON DATABASE "${name}" TO "other";`);
    expect(await next()).toBe('GRANT USAGE, CREATE ON SCHEMA public TO other;');
    await issue((await labAt(urlOf(name, 'other'))).api, 'CN=gw');
  });

  test("on another user's tables is named for ocsp, for a backup and for the CA", async () => {
    const name = await newDatabase();
    const lab = await labAt(urlOf(name));
    const databaseUrl = urlOf(name, 'other');

    const ocsp = lab.replica({ databaseUrl, services: ['ocsp'], caAddress: lab.grpcAddress });
    expect(await follow(name, await refusalOf(ocsp))).toBe(
      'GRANT SELECT ON ALL TABLES IN SCHEMA public TO other;',
    );

    const backup = () => startCli(['backup', '-', '--database-url', databaseUrl]).ended;
    expect(await follow(name, (await backup()).stderr)).toBe(
      'GRANT SELECT ON ALL SEQUENCES IN SCHEMA public TO other;',
    );
    expect(await backup()).toMatchObject({ status: 0 });

    await follow(name, await refusalOf(lab.replica({ databaseUrl })));
    const replica = await lab.replica({ databaseUrl });
    await enrolledScepDevice(replica);

    await asSuperuser(name, 'revoke insert on certificates from other');
    expect(await refusalOf(issue(replica.api, 'CN=gw'))).toContain('Its user lacks a grant');

    await asSuperuser(name, 'grant insert on certificates to other');
    await lab.database`delete from migrations where name = '016_runs.sql'`;
    expect(await refusalOf(lab.replica({ databaseUrl }))).toContain('only their owner owner may');
  });
});
