// Tokens that are missing, locked, hung or odd. The front ends run apart from the CA.
import { constants, publicEncrypt, randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { MINUTE, SECOND } from '../../lib/base/duration.js';
import { restClient } from '../../lib/client/rest.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { agentFor } from '../../services/ca/issuance/agents.js';
import { keyOf } from '../../services/ca/issuance/issuer.js';
import { AcmeClient } from '../acme/client.js';
import { BASE, certificatesIn, estDevice } from '../est/client.js';
import { issue, openssl, send, statusAt, type Issued } from '../revocation/clients.js';
import { addCa, crlOf, leafOf, listedBy } from '../revocation/support.js';
import { cliFor } from '../support/cli.js';
import { cmpEnroll, cmpRenew, CmpTransaction } from '../support/cmp.js';
import { addCredential, uniqueName } from '../support/enrollment.js';
import { httpsRequest } from '../support/https.js';
import { startLab, type Lab, type LabOptions } from '../support/lab.js';
import { serve } from '../support/process.js';
import { needs } from '../support/programs.js';
import { enrolledScepDevice, fetchScepServer, scepDevice } from '../support/scep.js';
import { save, scratchDatabase, scratchDirectory } from '../support/scratch.js';
import {
  buildFaultyModule,
  needsSoftHsm,
  PIN,
  pkcs11Options,
  pkcs11Tool,
  privateKeysIn,
  SOFTHSM,
  startSoftHsm,
} from './softhsm.js';

const isHere = [needsSoftHsm(), needs('gcc', 'gcc')].every(Boolean);
const SHAKY = { keyStore: 'pkcs11:token=shaky' };
let lab: Lab;
let tokens: string;
let faulty: Awaited<ReturnType<typeof buildFaultyModule>>;
let credential: { name: string; password: string };
let leaves: Record<'lab' | 'frail' | 'sound', Issued>;

// `lab` has its key in the database, `sound` in a token that works, and `frail` in one that fails.
beforeAll(async () => {
  if (!isHere) return;
  tokens = await startSoftHsm('shaky', 'steady');
  faulty = await buildFaultyModule();
  lab = await startLab({ binding: 'grpc', https: true, pkcs11: pkcs11Options(faulty.module) });
  await addCa(lab, 'frail', { ...SHAKY, key: 'rsa-2048', acme: { enabled: true } });
  await addCa(lab, 'frail-too', SHAKY);
  await addCa(lab, 'sound', { keyStore: 'pkcs11:token=steady' });
  credential = await addCredential(lab, { authority: 'frail' });
  leaves = {
    lab: await issue(lab),
    frail: await issue(lab, 'frail'),
    sound: await issue(lab, 'sound'),
  };
});
afterAll(() => lab?.stop());

const statusOf = (leaf: Issued, server = lab) => statusAt(server.url, leaf, randomBytes(16));
const unavailable = (message: RegExp) => ({
  code: 'unavailable',
  message: expect.stringMatching(message),
});
const frailDevice = () =>
  scepDevice(lab, { url: `${lab.url}/scep/frail`, password: credential.password });

async function expectOthersWork(server = lab) {
  for (const name of ['lab', 'sound'] as const) {
    expect((await leafOf(server, name)).status).toBe('valid');
    expect(await statusOf(leaves[name], server)).toBe('good');
  }
}

/** It skips the pause after a failure. */
async function expectRecovery(server = lab) {
  lab.clock.advance(2 * SECOND);
  await expect.poll(() => statusOf(leaves.frail, server)).toBe('good');
  await expect.poll(async () => (await leafOf(server, 'frail')).status).toBe('valid');
}

async function replica(pkcs11: Partial<LabOptions['pkcs11']>) {
  const server = await lab.replica({
    binding: 'direct',
    https: false,
    pkcs11: { ...pkcs11Options(faulty.module), ...pkcs11 },
  });
  onTestFinished(() => server.stop());
  return server;
}

describe('a token that goes away', () => {
  test('makes each protocol say "later" for its authorities alone, until it is back', async () => {
    const device = await frailDevice();
    const cmpUrl = `${lab.url}/cmp/frail`;
    const secret = { reference: credential.name, secret: credential.password };
    const held = await cmpEnroll(cmpUrl, secret, { subject: 'CN=cmp-before' });
    const acme = await new AcmeClient(lab, undefined, 'frail').register(credential);
    const order = await acme.readyOrder(['acme.test']);
    const auth = `${credential.name}:${credential.password}`;
    const est = await estDevice(lab, { base: `${BASE}/frail`, auth });
    const doomed = await leafOf(lab, 'frail');
    const { number } = await crlOf(lab, 'frail');

    const putBack = faulty.inject('shaky', 'absent');
    await expect(leafOf(lab, 'frail')).rejects.toMatchObject(unavailable(/"shaky"/));
    await expect(device.enroll()).rejects.toThrow(/HTTP 503/);
    const byMac = await new CmpTransaction(cmpUrl, secret).request('ir', { subject: 'CN=cmp' });
    expect(byMac.failInfo).toBe('systemUnavail');
    expect((await new CmpTransaction(cmpUrl, held).request('kur')).failInfo).toBe('systemUnavail');
    expect((await acme.finalize(order)).status).toBe(503);
    expect((await est.enroll()).status).toBe(503);
    expect(await statusOf(leaves.frail)).toBe('tryLater');

    // A revocation needs no key. The stored CRL is served only for as long as it is true.
    expect((await crlOf(lab, 'frail')).number).toBe(number);
    await lab.api.revokeCertificate(doomed.id);
    const stale = await send(lab.url, '/crl/frail.crl');
    expect(stale.status).toBe(503);
    expect(stale.body.toString()).not.toContain('steady');

    await expectOthersWork();
    expect((await fetch(`${lab.url}/readyz`)).status).toBe(200);
    expect((await fetch(`${lab.adminUrl}/readyz`)).status).toBe(200);
    lab.clock.advance(2 * SECOND);
    expect((await cliFor(lab).run('status')).stderr).toContain(
      '"frail", "frail-too" cannot sign. The PKCS#11 token "shaky" is not present. The module has "steady".',
    );
    const headers = { authorization: `Bearer ${lab.token}` };
    const metrics = await (await fetch(`${lab.adminUrl}/metrics`, { headers })).text();
    expect(metrics).toContain('pkilab_authority_key_available{authority="frail"} 0');
    expect(metrics).toContain('pkilab_authority_key_available{authority="sound"} 1');

    putBack();
    await expectRecovery();
    expect((await device.enroll()).status).toBe('SUCCESS');
    await cmpRenew(cmpUrl, held);
    const { pem } = await acme.download((await acme.finalize(order)).body.certificate);
    expect([(await est.enroll()).status, (await est.renew()).status]).toEqual([200, 200]);
    for (const issued of [pem, est.identity!.cert]) {
      const verdict = await openssl('verify', '-CAfile', leaves.frail.issuerFile, save(issued));
      expect(verdict).toMatch(/: OK\n$/);
    }
    expect(await listedBy(lab, 'frail')).toContain(`${doomed.serial} unspecified`);
    expect((await lab.api.getSystemWarnings({})).warnings).toEqual([]);
    const told = lab.logs.filter((line) => /^\S+ \w+ +The PKCS#11 token/.test(line)).join('\n');
    expect(told).toMatch(/^.*is not present.*\n.*works again.$/);
  });

  test('costs no request if it has only been restarted', async () => {
    const logins = faulty.count('shaky', 'logins');
    faulty.inject('shaky', 'restart');
    const [leaf, status] = await Promise.all([leafOf(lab, 'frail'), statusOf(leaves.frail)]);
    expect([leaf.status, status]).toEqual(['valid', 'good']);
    expect(faulty.count('shaky', 'logins')).toBe(logins + 1);
  });

  test("is found again when SoftHSM's own files come back", async () => {
    const folder = readdirSync(tokens)
      .map((name) => join(tokens, name))
      .find((path) => readFileSync(join(path, 'token.object')).includes('shaky'))!;
    const aside = join(scratchDirectory(), 'token');
    renameSync(folder, aside);
    try {
      expect((await lab.api.getSystemWarnings({})).warnings.join()).toContain('is not present');
      expect(await statusOf(leaves.frail)).toBe('tryLater');
      await expectOthersWork();
    } finally {
      renameSync(aside, folder);
    }
    await expectRecovery();
  });

  test('does not keep later authorities from their CRLs, nor its successor from serving', async () => {
    await addCa(lab, 'elder', SHAKY);
    await lab.api.rollOverAuthority({ name: 'elder', keyStore: 'database', switchIn: '0s' });
    const { name, password } = await addCredential(lab, { authority: 'elder-2' });
    const putBack = faulty.inject('shaky', 'absent');

    await lab.runJobs();
    const issued = await lab.database`
      select name from crls join authorities on id = authority_id where name like 'elder%'`;
    expect(issued).toEqual([{ name: 'elder-2' }]);
    const url = `${lab.url}/cmp/elder-2`;
    const held = await cmpEnroll(
      url,
      { reference: name, secret: password },
      { subject: 'CN=heir' },
    );
    expect((await cmpRenew(url, held)).serial).not.toBe(held.serial);
    const cacerts = async () => {
      const reply = await httpsRequest(`${lab.tlsUrl}${BASE}/elder-2/cacerts`, { ca: lab.caPem });
      return certificatesIn(reply.text);
    };
    expect(await cacerts()).toHaveLength(1);
    putBack();
    await expectRecovery();
    // Both roots, and the links between them.
    expect(await cacerts()).toHaveLength(4);
  });

  test('lets its successor record no CMP renewal whose reply it would have to sign', async () => {
    await addCa(lab, 'former', SHAKY);
    const { name, password } = await addCredential(lab, { authority: 'former' });
    const url = `${lab.url}/cmp/former`;
    const held = await cmpEnroll(url, { reference: name, secret: password }, { subject: 'CN=old' });
    await lab.api.rollOverAuthority({ name: 'former', keyStore: 'database', switchIn: '0s' });
    const issued = async () =>
      (await lab.api.listCertificates({ authority: 'former-2', device: 'old' })).certificates;

    const putBack = faulty.inject('shaky', 'absent');
    expect((await new CmpTransaction(url, held).request('kur')).failInfo).toBe('systemUnavail');
    expect(await issued()).toEqual([]);
    putBack();
    await expectRecovery();
    await cmpRenew(url, held);
    expect(await issued()).toHaveLength(1);
  });

  test('leaves an agent at work past its time to renew, until its certificate ends', async () => {
    const role = { purpose: 'trial', subject: parseNameText('CN=agent'), key: 'ec-p256' };
    const agent = async () => {
      const catalog = await lab.ca.catalog();
      const lasting = { ...role, lifetime: 10 * MINUTE, extensions: [] };
      return (await agentFor(lab.ca, catalog, catalog.authority('frail'), lasting)).certificateId;
    };
    const first = await agent();
    const putBack = faulty.inject('shaky', 'absent');
    lab.clock.advance(9 * MINUTE);
    expect(await agent()).toBe(first);
    lab.clock.advance(2 * MINUTE);
    await expect(agent()).rejects.toMatchObject({ code: 'unavailable' });
    putBack();
    await expectRecovery();
    expect(await agent()).not.toBe(first);
  });

  test('a key that is destroyed takes only its own authority with it', async () => {
    await addCa(lab, 'bereft', SHAKY);
    await pkcs11Tool('shaky', '--delete-object', '--type', 'privkey', '--label', 'bereft');
    expect((await lab.api.getSystemWarnings({})).warnings).toEqual([
      expect.stringContaining(
        '"bereft" cannot sign. The PKCS#11 token "shaky" does not have the key.',
      ),
    ]);
    await expect(leafOf(lab, 'bereft')).rejects.toMatchObject(unavailable(/not have the key/));
    await expectRecovery();
    await lab.api.deleteAuthority({ name: 'bereft' });
  });

  test('a replica without a module, or with a broken one, serves the rest', async () => {
    const bare = await replica({ module: undefined });
    await expect(addCa(bare, 'wanted', SHAKY)).rejects.toMatchObject({
      hint: expect.stringContaining('--pkcs11-module'),
    });
    expect(await statusOf(leaves.frail, bare)).toBe('tryLater');
    expect(await statusOf(leaves.lab, bare)).toBe('good');

    await bare.restart({ pkcs11: pkcs11Options(save('no library', 'so')) });
    await expect(addCa(bare, 'wanted', SHAKY)).rejects.toMatchObject(unavailable(/does not load/));
  });
});

describe('a module that misbehaves', () => {
  test('may crash, and the server goes on', async () => {
    const mend = faulty.inject('shaky', 'crash');
    await expect(leafOf(lab, 'frail')).rejects.toMatchObject(
      unavailable(/module ended \(SIGKILL\)/),
    );
    await expectOthersWork();
    mend();
    await expectRecovery();
  });

  test('may hang under more requests than there are threads and connections', async () => {
    // So that the watch on tokens has nothing left to sign, and does not hang too.
    await lab.api.getSystemWarnings({});
    const hungBefore = faulty.count('shaky', 'hung');
    const release = faulty.inject('shaky', 'hang');
    let answered = 0;
    const stuck = Array.from({ length: 16 }, () => leafOf(lab, 'frail').finally(() => answered++));
    await expect.poll(() => faulty.count('shaky', 'hung') - hungBefore).toBe(2);
    const asked = Array.from({ length: 8 }, () => statusOf(leaves.frail).finally(() => answered++));
    await expect.poll(() => faulty.count('shaky', 'hung') - hungBefore).toBe(4);

    await expectOthersWork();
    await enrolledScepDevice(lab);
    const open = async () => {
      const rows = await lab.database`
        select from pg_stat_activity
        where datname = current_database() and state = 'idle in transaction'`;
      return rows.length;
    };
    await expect.poll(open).toBe(2);
    expect(answered).toBe(0);

    release();
    expect(new Set((await Promise.all(stuck)).map(({ serial }) => serial)).size).toBe(16);
    expect(await Promise.all(asked)).toEqual(Array(8).fill('good'));
  });

  test('is given up after the timeout, which frees the locks', async () => {
    const hasty = await replica({ timeout: 500 });
    await expectRecovery(hasty);
    const release = faulty.inject('shaky', 'hang');
    await expect(leafOf(hasty, 'frail')).rejects.toMatchObject(unavailable(/not answer in time/));

    // Deleting an authority waits for every certificate that is being signed.
    const { name } = await addCa(hasty, uniqueName('brief'));
    await hasty.api.deleteAuthority({ name });
    lab.clock.advance(2 * SECOND);
    expect(await statusOf(leaves.frail, hasty)).toBe('tryLater');
    release();
    await expectRecovery(hasty);
  });

  test('may give a wrong signature, which never goes out', async () => {
    const mend = faulty.inject('shaky', 'garble');
    for (const name of ['frail', 'frail-too']) {
      await expect(leafOf(lab, name)).rejects.toMatchObject(unavailable(/signs with another key/));
    }
    expect(await statusOf(leaves.frail)).toBe('tryLater');
    expect((await lab.api.getSystemWarnings({})).warnings.join()).toContain('another key');
    mend();
    await expectRecovery();
  });

  test.each([
    ['careless', 'is extractable'],
    ['indiscreet', 'is not sensitive'],
  ])('may be %s and make a key that %s, which is then destroyed', async (fault, flaw) => {
    faulty.inject('shaky', fault);
    await expect(addCa(lab, 'loose', SHAKY)).rejects.toThrow(flaw);
    expect((await privateKeysIn('shaky')).map(({ label }) => label)).not.toContain('loose');
  });
});

describe('SCEP', () => {
  test('the token never judges a padding, and bad ones get steady substitutes', async () => {
    const key = await keyOf(lab.ca.keys, (await lab.ca.catalog()).authority('frail'));
    const { keyObject } = key.publicKey;
    const contentKey = randomBytes(16);
    const padding = constants.RSA_PKCS1_PADDING;
    const good = publicEncrypt({ key: keyObject, padding }, contentKey);
    const oaep = publicEncrypt({ key: keyObject, oaepHash: 'sha256' }, contentKey);
    const logins = faulty.count('shaky', 'logins');
    expect(await key.unwrap!({ encryptedKey: good }, 16)).toEqual(contentKey);
    expect(await key.unwrap!({ encryptedKey: oaep, oaepDigest: 'sha256' }, 16)).toEqual(contentKey);

    const odd = [Buffer.alloc(0), Buffer.of(1), Buffer.alloc(256, 0xff), Buffer.alloc(300, 1)];
    for (const encryptedKey of [oaep, ...odd]) {
      const substitute = await key.unwrap!({ encryptedKey }, 16);
      expect(substitute).toHaveLength(16);
      expect(substitute).not.toEqual(contentKey);
      expect(await key.unwrap!({ encryptedKey }, 16)).toEqual(substitute);
    }
    expect(faulty.count('shaky', 'raw-decryptions')).toBeGreaterThan(0);
    expect(faulty.count('shaky', 'padded-decryptions')).toBe(0);
    expect(faulty.count('shaky', 'logins')).toBe(logins);
  });

  test.each(['no-raw-rsa', 'single-use'])('with a %s token it uses an RA', async (fault) => {
    faulty.inject('shaky', fault);
    await addCa(lab, fault, { ...SHAKY, key: 'rsa-2048' });
    const url = `${lab.url}/scep/${fault}`;
    const { ca, recipient } = await fetchScepServer(url);
    expect(recipient.publicKey.equals(ca.publicKey)).toBe(false);
    const { password } = await addCredential(lab, { authority: fault });
    await enrolledScepDevice(lab, { url, password });
  });
});

describe('the PIN', () => {
  const askOften = async (server: Lab, reason: RegExp) => {
    for (let round = 0; round < 2; round++) {
      lab.clock.advance(2 * SECOND);
      await Promise.all([
        ...['frail', 'frail-too', 'frail'].map((name) =>
          expect(leafOf(server, name)).rejects.toMatchObject(unavailable(reason)),
        ),
        expect(addCa(server, 'more', SHAKY)).rejects.toMatchObject(unavailable(reason)),
        server.api.getSystemWarnings({}),
      ]);
    }
  };

  test('a wrong one is tried once for each token, and a corrected one is taken up', async () => {
    const before = {
      shaky: faulty.count('shaky', 'logins'),
      steady: faulty.count('steady', 'logins'),
    };
    // This token does not even say that it is the PIN which it minds.
    faulty.inject('steady', 'vague');
    let pin = 'not the pin';
    const server = await replica({ pin: () => pin });
    await askOften(server, /has refused the PIN/);
    expect(faulty.count('shaky', 'logins')).toBe(before.shaky + 1);
    expect(faulty.count('steady', 'logins')).toBe(before.steady + 1);
    expect(server.logs.join('\n')).not.toContain(pin);
    pin = PIN;
    await expectRecovery(server);
    await expectOthersWork(server);
  });

  test('nor is it tried again if the module died before it could say so', async () => {
    const before = faulty.count('shaky', 'logins');
    faulty.inject('shaky', 'crash-in-login');
    const server = await replica({ pin: () => 'not the pin' });
    await expect(leafOf(server, 'frail')).rejects.toMatchObject({ code: 'unavailable' });
    await askOften(server, /counts a wrong PIN/);
    expect(faulty.count('shaky', 'logins')).toBe(before + 1);
  });

  test('is not risked on a token that is locked or has one try left', async () => {
    const before = faulty.count('shaky', 'logins');
    const unlock = faulty.inject('shaky', 'locked');
    const logIn = faulty.inject('shaky', 'final-try');
    const server = await replica({});
    await expect(addCa(server, 'more', SHAKY)).rejects.toMatchObject(unavailable(/has locked/));
    unlock();
    await expect(addCa(server, 'more', SHAKY)).rejects.toMatchObject(unavailable(/one try/));
    expect(faulty.count('shaky', 'logins')).toBe(before);
    logIn();
    await expectRecovery(server);
  });

  test('is in no argument or variable of a child, and the driver ends with the server', async () => {
    const args = ['--database-url', await scratchDatabase(), '--pkcs11-module', SOFTHSM];
    const server = await serve({ args, env: { PKILAB_PKCS11_PIN: PIN } });
    onTestFinished(async () => void (await server.stop()));
    const api = restClient({ server: server.adminUrl, token: server.token });
    await api.createAuthority({ name: 'real', subject: 'CN=real', key: 'ec-p256', ...SHAKY });

    const { pid } = server.child;
    const [driver] = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ');
    const of = (file: string) => readFileSync(`/proc/${driver}/${file}`, 'utf8');
    expect(of('maps')).toContain('libsofthsm2');
    expect(readFileSync(`/proc/${pid}/maps`, 'utf8')).not.toContain('libsofthsm2');
    expect(
      of('cmdline') + of('environ') + server.output.stdout + server.output.stderr,
    ).not.toContain(PIN);
    expect(await server.stop()).toBe(0);
    expect(() => of('cmdline')).toThrow(/ENOENT/);
  });
});
