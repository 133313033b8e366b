import { randomBytes } from 'node:crypto';
import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { restClient } from '../../lib/client/rest.js';
import { readMasterKeyCheck } from '../../lib/store/lab.js';
import { SEALED_COLUMNS } from '../../lib/store/sealed-columns.js';
import { change } from '../../services/ca/context.js';
import { createCredential } from '../../services/ca/devices/credentials.js';
import { Vault } from '../../services/ca/keys/vault.js';
import { openReleasedLab, type ReleasedLab } from '../released/open-lab.js';
import { answerAt } from '../released/plain-rest.js';
import { startCli } from '../support/cli.js';
import { cmpEnroll } from '../support/cmp.js';
import { addCredential, addDevice, uniqueName } from '../support/enrollment.js';
import { startLab, type Lab } from '../support/lab.js';
import { needsNamespaces } from '../support/namespace.js';
import { binary, pkilab } from '../support/process.js';
import { run } from '../support/programs.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';
import { save, scratchDatabase, scratchDirectory } from '../support/scratch.js';

const keyIn = (file: string) => Buffer.from(readFileSync(file, 'utf8'), 'base64');
const placeOf = (lab: Lab) => ['--data-dir', lab.dataDir, '--database-url', lab.databaseUrl];

/** Only the server's connections count, and Postgres notices their end a moment later. */
function untilDisconnected(lab: Lab) {
  const sessions = () => lab.database`
    select from pg_stat_activity where datname = current_database() and application_name = 'pkilab'`;
  return expect.poll(async () => (await sessions()).length, { interval: 10 }).toBe(0);
}

async function rotate(lab: Lab, flags: string[] = [], env = {}) {
  await untilDisconnected(lab);
  return startCli(['master-key', 'rotate', ...placeOf(lab), ...flags], { env }).ended;
}

async function binaryColumns(lab: Lab) {
  return lab.database`
    select table_name as table, column_name as column from information_schema.columns
    where table_schema = current_schema() and udt_name = 'bytea'`;
}

describe('a lab that the release made, with its key in a variable', () => {
  let lab: ReleasedLab;
  const [first, second] = [randomBytes(32), randomBytes(32)];
  const variables = (old: Buffer, fresh?: Buffer) => ({
    PKILAB_MASTER_KEY: old.toString('base64'),
    PKILAB_NEW_MASTER_KEY: fresh?.toString('hex'),
  });

  /** The columns with a value that the key opens. */
  async function openedBy(masterKey: Buffer) {
    const vault = new Vault(masterKey);
    const opens = (value: Buffer) =>
      (['key', 'secret', 'check', 'ticket'] as const).some((kind) => {
        try {
          return vault.open(kind, value);
        } catch {
          return false;
        }
      });
    const found: string[] = [];
    for (const { table, column } of await binaryColumns(lab)) {
      const rows = await lab.database`
        select ${lab.database(column)} as value from ${lab.database(table)}`;
      if (rows.some(({ value }) => value?.[0] === 1 && opens(value)))
        found.push(`${table}.${column}`);
    }
    return found.sort();
  }

  beforeAll(async () => void (lab = await openReleasedLab('dump')));
  afterAll(() => lab?.stop());

  test('every column that may be sealed is rotated', async () => {
    const rotated = SEALED_COLUMNS.map(({ table, column }) => `${table}.${column}`);
    // These are plain SHA-256. If a new column is sealed, add it to SEALED_COLUMNS instead.
    const plain = ['crls.digest', 'cmp_transactions.request_digest', 'acme_orders.request_digest'];
    const suspects = (await binaryColumns(lab))
      .filter(({ column }) => /seal|secret|digest|hmac|private|password|^key$|_key$/.test(column))
      .map(({ table, column }) => `${table}.${column}`)
      .filter((name) => !name.endsWith('.public_key') && !plain.includes(name));
    expect(suspects.sort()).toEqual(rotated.sort());
  });

  test('a new key must be given, and must be new', async () => {
    await lab.restart({}, async () => {
      const without = await rotate(lab, [], variables(lab.masterKey));
      expect(without).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('cannot change'),
      });
      expect((await rotate(lab, [], variables(first, first))).stderr).toContain('the same as');
      expect((await rotate(lab, [], variables(first, second))).stderr).toContain('does not open');
      expect(
        (await rotate(lab, ['--new-key-file', save('short')], variables(lab.masterKey))).stderr,
      ).toContain('does not hold a master key');
    });
    expect(readdirSync(lab.dataDir).join()).not.toContain('master.key');
  });

  test('after two rotations no earlier key opens or finds anything, and all goes on', async () => {
    const sealed = await openedBy(lab.masterKey);
    expect(sealed).toEqual(
      expect.arrayContaining(['agents.sealed_key', 'status_imports.sealed_key']),
    );
    const password = await addCredential(lab, { approval: 'manual' });
    const waiting = await scepDevice(lab, password);
    expect(await waiting.enroll()).toMatchObject({ status: 'PENDING' });

    await lab.restart({ masterKey: second }, async () => {
      const { stdout } = await rotate(lab, [], variables(lab.masterKey, first));
      expect(stdout).toContain('give it and every replica the key from PKILAB_NEW_MASTER_KEY');
      expect(stdout).toContain('master.key.old-1. Earlier backups need it');
      const again = await rotate(lab, [], variables(lab.masterKey, first));
      expect(again.stdout).toContain('An earlier run had already');
      const file = save(second.toString('base64'));
      expect((await rotate(lab, ['--new-key-file', file], variables(first))).stdout).toContain(
        file,
      );
    });
    const kept = [1, 2].map((number) => keyIn(join(lab.dataDir, `master.key.old-${number}`)));
    expect(kept).toEqual([lab.masterKey, first]);
    expect(existsSync(join(lab.dataDir, 'master.key'))).toBe(false);

    expect(await openedBy(second)).toEqual(sealed);
    expect([...(await openedBy(lab.masterKey)), ...(await openedBy(first))]).toEqual([]);
    const { tokens, secrets } = lab.released;
    const oldDigest = new Vault(lab.masterKey).digestSecret(tokens.admin);
    expect(await lab.database`select from tokens where digest = ${oldDigest}`).toHaveLength(0);

    expect(await answerAt(lab, '/whoami', tokens['read-only'])).toMatchObject({
      role: 'read-only',
    });
    expect(await answerAt(lab, '/whoami', tokens.revoked)).toMatchObject({ status: 401 });
    await enrolledScepDevice(lab, { password: secrets.default });
    const sender = { reference: 'default', secret: secrets.default };
    await cmpEnroll(`${lab.url}/cmp/lab`, sender, { subject: 'CN=after' });
    const [held] = await lab.database`
      select r.secret_digest = c.secret_digest as is_same
      from requests r join credentials c on c.id = r.credential_id where c.name = ${password.name}`;
    expect(held).toEqual({ isSame: true });
    const { entries } = await lab.api.listAuditEntries({ action: 'masterKey.rotate' });
    expect(entries).toHaveLength(2);
  });
});

describe('a lab with its key in a file', () => {
  let lab: Lab;
  let keyFile: string;
  let token: string;
  let device;

  async function expectWorking() {
    const viewer = restClient({ server: lab.adminUrl, token });
    expect((await viewer.getAuthority({ name: 'lab' })).pem).toBe(lab.caPem);
    expect(await lab.api.getCredentialSecret({ name: 'default' })).toEqual({
      secret: lab.password,
    });
    await enrolledScepDevice(lab, device);
  }

  beforeAll(async () => {
    lab = await startLab({ masterKey: undefined });
    keyFile = join(lab.dataDir, 'master.key');
    token = (await lab.api.createToken({ name: 'viewer', role: 'read-only' })).token!;
    device = await addDevice(lab);
  });
  afterAll(() => lab?.stop());

  const POINTS = [
    ['after sql update "credentials"', 'old'],
    ['after write master.key.old-\\d+.new', 'old'],
    ['after rename master.key.old-\\d+', 'old'],
    ['after write master.key.next.new', 'old'],
    ['after rename master.key.next', 'old'],
    ['after sql commit', 'either'],
    ['before rename master.key', 'new'],
    ['after rename master.key', 'new'],
  ];

  async function killAt(point: string, flags: string[] = []) {
    await untilDisconnected(lab);
    const env = {
      KILL_AT: point,
      NODE_OPTIONS: `--import ${join(import.meta.dirname, 'kill-at.js')}`,
    };
    const killed = await pkilab(['master-key', 'rotate', ...placeOf(lab), ...flags], { env });
    expect(killed, killed.stderr).toMatchObject({ status: null, stdout: '' });
    await untilDisconnected(lab);
  }

  test.each(POINTS)('killed %s, the server starts under the %s key', async (point, inForce) => {
    const old = keyIn(keyFile);
    await lab.restart({}, () => killAt(point));
    await expectWorking();
    const isOld = keyIn(keyFile).equals(old);
    if (inForce !== 'either') expect(isOld).toBe(inForce === 'old');
    expect(Vault.fits(keyIn(keyFile), (await readMasterKeyCheck(lab.database))!)).toBe(true);
    const kept = readdirSync(lab.dataDir).filter((name) => /^master\.key(\.old-\d+)?$/.test(name));
    expect(kept.map((name) => keyIn(join(lab.dataDir, name)))).toContainEqual(old);
  });

  test('a given file is replaced behind its link, and running again finishes the work', async () => {
    const folder = scratchDirectory();
    const [real, link] = [join(folder, 'lab.key'), join(scratchDirectory(), 'link')];
    const old = keyIn(keyFile);
    writeFileSync(real, old.toString('hex'));
    chmodSync(real, 0o640);
    symlinkSync(real, link);
    await lab.restart({}, async () => {
      await killAt('before rename lab.key', ['--master-key-file', link]);
      const { stdout } = await rotate(lab, ['--json'], { PKILAB_MASTER_KEY_FILE: link });
      expect(JSON.parse(stdout)).toEqual({ keyFile: real, oldKeyFile: `${real}.old-1` });
      writeFileSync(keyFile, readFileSync(link));
    });
    await expectWorking();
    expect(readdirSync(folder)).toEqual(['lab.key', 'lab.key.old-1']);
    expect(keyIn(`${real}.old-1`)).toEqual(old);
    expect(lstatSync(link).isSymbolicLink()).toBe(true);
    expect(statSync(real).mode & 0o777).toBe(0o640);
  });

  test('a file that is mounted by itself is refused, since the new key could vanish', async () => {
    needsNamespaces();
    const mountPoint = join(scratchDirectory(), 'lab.key');
    writeFileSync(mountPoint, '');
    const mounted = [
      '--map-root-user',
      '--mount',
      'sh',
      '-c',
      'mount --bind "$0" "$1" && shift && exec "$@"',
      keyFile,
      mountPoint,
    ];
    const command = ['master-key', 'rotate', '--database-url', lab.databaseUrl, '--force'];
    const env = { XDG_DATA_HOME: scratchDirectory(), PKILAB_MASTER_KEY_FILE: mountPoint };
    const { stderr } = await run('unshare', [...mounted, process.execPath, binary(), ...command], {
      env,
    });
    expect(stderr).toContain('is mounted by itself');
    expect(Vault.fits(keyIn(keyFile), (await readMasterKeyCheck(lab.database))!)).toBe(true);
  });

  test('a damaged value or a file that cannot be written changes nothing', async () => {
    const old = keyIn(keyFile);
    const { name } = await addCredential(lab);
    await lab.database`update credentials set sealed_secret = '\\x0100' where name = ${name}`;
    await lab.restart({}, async () => {
      expect((await rotate(lab)).stderr).toContain('credentials.sealed_secret is damaged');
      await lab.database`delete from credentials where name = ${name}`;
      mkdirSync(`${keyFile}.next.new`);
      expect((await rotate(lab)).stderr).toContain('The database is as it was');
      rmSync(`${keyFile}.next.new`, { recursive: true });
    });
    expect(keyIn(keyFile)).toEqual(old);
    await expectWorking();
  });

  test('an earlier backup is restored with the old key, which restore names', async () => {
    const file = join(lab.dir, 'lab.backup');
    await startCli(['backup', file, ...placeOf(lab)]).ended;
    let oldKeyFile = '';
    await lab.restart({}, async () => {
      ({ oldKeyFile } = JSON.parse((await rotate(lab, ['--json'])).stdout));
    });
    const restore = [
      'restore',
      file,
      '--data-dir',
      lab.dataDir,
      '--database-url',
      await scratchDatabase(),
    ];
    expect((await startCli(restore).ended).stderr).toContain(`the one in ${oldKeyFile} does`);
    const restored = await startCli([...restore, '--master-key-file', oldKeyFile]).ended;
    expect(restored.stdout).toContain('The master key fits.');
  });

  test('running servers are named, and with --force they write nothing more', async () => {
    const command = ['master-key', 'rotate', '--database-url', lab.databaseUrl];
    const rotateWith = (...flags: string[]) => startCli([...command, ...flags]).ended;
    expect((await rotateWith('--data-dir', lab.dataDir)).stderr).toContain(
      'A pkilab server is using',
    );
    const elsewhere = ['--master-key-file', keyFile];
    expect((await rotateWith(...elsewhere)).stderr).toContain('Other pkilab processes are using');

    // One change is in hand when the rotation begins, and one has only read the catalog by then.
    const catalog = await lab.ca.catalog();
    const stale = { ...lab.ca, catalog: () => Promise.resolve(catalog) };
    const credential = (name: string) => ({ name, authority: 'lab', secret: `secret of ${name}` });
    let rotation;
    await change(lab.ca, 'test', async (each) => {
      await each.tx`select 1`;
      rotation = rotateWith(...elsewhere, '--force');
      const waiting = () => lab.database`
        select from pg_locks where relation = 'lab'::regclass and mode = 'AccessExclusiveLock'`;
      await expect.poll(async () => (await waiting()).length).toBeGreaterThan(0);
      await createCredential(each, credential('in-hand'));
    });
    expect(await rotation).toMatchObject({ status: 0 });
    const reason = 'rotated while this server ran';
    await expect(
      change(stale, 'test', (each) => createCredential(each, credential('late'))),
    ).rejects.toThrow(reason);
    await expect(lab.api.getSystem({})).rejects.toThrow(reason);
    const ready = await fetch(`${lab.url}/readyz`);
    expect([ready.status, await ready.text()]).toEqual([503, expect.stringContaining(reason)]);
    await expect(lab.ca.catalog()).rejects.toThrow(reason);
    expect(lab.logs.join()).toContain(reason);

    await lab.restart();
    await enrolledScepDevice(lab, {
      password: 'secret of in-hand',
      subject: `CN=${uniqueName('gw')}`,
    });
    await expect(lab.api.getCredential({ name: 'late' })).rejects.toMatchObject({
      code: 'notFound',
    });
  });
});
