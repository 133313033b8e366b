import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cliFor, wordsOf, type Cli } from '../support/cli.js';
import { startLab, type Lab } from '../support/lab.js';
import { pkilab } from '../support/process.js';
import { needs, run } from '../support/programs.js';
import { enrolledScepDevice } from '../support/scep.js';

const hasOpenssl = needs('openssl', 'openssl');
const NEW_KEY = '-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes';

let lab: Lab;
let cli: Cli;
let csr: string;
const path = (name: string) => join(lab.dir, name);

async function openssl(line: string) {
  const { status, stdout, stderr } = await run('openssl', wordsOf(line), { cwd: lab.dir });
  expect(status, stderr).toBe(0);
  return stdout;
}

beforeAll(async () => {
  lab = await startLab();
  cli = cliFor(lab);
  writeFileSync(path('lab.pem'), lab.caPem);
  if (!hasOpenssl) return;
  await openssl(`req -new ${NEW_KEY} -keyout gw.key -subj /CN=gw/O=Lab -out gw.csr`);
  csr = readFileSync(path('gw.csr'), 'utf8');
});
afterAll(() => lab.stop());

describe('cert issue', () => {
  test('the binary prints the PEM and nothing else, and openssl verifies it', async () => {
    const env = { PKILAB_SERVER: lab.adminUrl, PKILAB_TOKEN: lab.token };
    const line = wordsOf(`cert issue --ca lab --csr ${path('gw.csr')}`);
    const { status, stdout, stderr } = await pkilab(line, { env });
    expect(status).toBe(0);
    expect(stdout).toBe(new X509Certificate(stdout).toString());
    expect(stderr).toMatch(/^lab issued \w+ to CN=gw,O=Lab/);
    writeFileSync(path('gw.pem'), stdout);
    expect(await openssl('verify -CAfile lab.pem gw.pem')).toContain('OK');
  });

  const base64 = () => csr.replace(/-.*-\n/g, '');
  const paste = () =>
    `root@srx> request security pki generate-certificate-request\n${csr}Fingerprint:\n0d:90 (sha1)`
      .replaceAll('\n', ' \r\n')
      .replace(/(REQUEST----- \r\n.*\r\n)/, '$1---(more)---\r   \r');

  test.each([
    ['DER', () => Buffer.from(base64(), 'base64')],
    ['bare base64', base64],
    ['a terminal paste', paste],
    ['UTF-8 with a mark', () => `\ufeff${csr}`],
    ['UTF-16LE', () => Buffer.from(`\ufeff${paste()}`, 'utf16le')],
    ['UTF-16BE without a mark', () => Buffer.from(base64(), 'utf16le').swap16()],
    ['Latin-1', () => Buffer.from(`Für München\n${csr}`, 'latin1')],
    ['a file that holds the key too', () => readFileSync(path('gw.key')) + csr],
  ])('takes %s', async (_, content) => {
    const pem = await cli.ok('cert issue --csr -', { input: content() });
    expect(new X509Certificate(pem).subject).toBe('CN=gw\nO=Lab');
  });

  test.each([
    ['missing.csr', 'missing.csr: there is no such file'],
    ['.', 'it is a folder'],
    ['gw.key', 'gw.key: Expected a certificate request and found a PRIVATE KEY block.'],
    ['huge.csr', 'larger than 1 MB'],
  ])('says what is wrong with %s', async (name, message) => {
    writeFileSync(path('huge.csr'), Buffer.alloc(2 ** 20 + 1));
    const { status, stdout, stderr } = await cli.run(`cert issue --csr ${path(name)}`);
    expect(stderr).toContain(message);
    expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  });

  test('--out issues nothing that it cannot save, and a refusal leaves files alone', async () => {
    const issue = (flags: string) => cli.run(`cert issue --csr - ${flags}`, { input: csr });
    const before = await cli.json('cert list');
    expect((await issue(`--out ${path('nowhere/gw.pem')}`)).stderr).toContain('Cannot write');
    expect(await cli.json('cert list')).toEqual(before);

    writeFileSync(path('kept.pem'), 'x'.repeat(5000));
    expect((await issue(`--profile nope --out ${path('kept.pem')}`)).status).toBe(1);
    expect((await issue(`--profile nope --out ${path('new.pem')}`)).status).toBe(1);
    expect(statSync(path('kept.pem')).size).toBe(5000);
    expect(existsSync(path('new.pem'))).toBe(false);

    expect((await issue(`--out ${path('kept.pem')}`)).stdout).toBe('');
    expect(readFileSync(path('kept.pem'), 'utf8')).toMatch(/^-----BEGIN[^]*CERTIFICATE-----\n$/);
  });
});

test('a serial alone names a certificate, in any spelling', async () => {
  const { serial } = await cli.json(`cert issue --csr ${path('gw.csr')} --lifetime 1h`);
  const spelled = serial.toUpperCase().replace(/..(?!$)/g, '$&:');
  expect(await cli.ok(`cert show ${spelled}`)).toMatch(/Subject +CN=gw,O=Lab\n[^]*keyUsage/);
  expect(await cli.ok('cert list --expires-within 2h --expires-after 2020-01-01')).toContain(
    serial,
  );
  expect(await cli.ok(`cert revoke ${spelled} --reason certificateHold`)).toContain('is onHold.');
  expect(await cli.ok(`cert release ${serial}`)).toContain('is valid.');
  expect(await cli.ok(`cert revoke ${serial} --ca lab --reason superseded`)).toContain(
    'superseded',
  );
  expect(await cli.ok('ca crl lab')).toMatch(/Entries +1\n/);

  const { bytes } = await cli.run(`cert export ${serial} --format der`);
  expect(new X509Certificate(bytes).serialNumber.toLowerCase()).toBe(serial);
  expect(await cli.ok(`cert export ${serial} --chain`)).toContain(lab.caPem);
  expect((await cli.run('cert show 0123')).stderr).toContain('No certificate has the serial 0123.');
});

test('cert revoke warns while the device has another valid certificate', async () => {
  const device = await enrolledScepDevice(lab, { subject: 'CN=spoke' });
  const first = device.serial;
  await device.renew();
  const { stderr } = await cli.run(`cert revoke ${device.serial}`);
  const [, suggested] = /still has a valid certificate.* pkilab (.*)/.exec(stderr);
  expect(await cli.ok(suggested)).toContain(first);
  expect(await cli.run(`cert revoke ${first}`)).toMatchObject({ status: 0, stderr: '' });
});

test('cert generate saves a private PKCS#12 that openssl opens, and replaces no key', async () => {
  const line = `cert generate --subject CN=user --key ec-p256 --out ${path('user.p12')}`;
  const [, password] = /Password +(\S+)/.exec(await cli.ok(line))!;
  expect(statSync(path('user.p12')).mode & 0o777).toBe(0o600);
  expect((await cli.run(line)).stderr).toContain('it exists already');
  const opened = await openssl(`pkcs12 -in user.p12 -passin pass:${password} -nodes`);
  expect(opened).toContain('BEGIN PRIVATE KEY');
});

test('CAs of other hierarchies are imported, joined, signed and cross-certified', async () => {
  await openssl(`req -x509 ${NEW_KEY} -keyout corp.key -subj /CN=Corp -out corp.pem`);
  const made = await cli.ok('ca create Branch --outside-parent --key ec-p256');
  expect(made).toContain('pkilab ca install Branch');
  await cli.ok(`ca request Branch --out ${path('branch.csr')}`);
  await openssl(
    'x509 -req -in branch.csr -CA corp.pem -CAkey corp.key -copy_extensions copy -out branch.pem',
  );
  const installed = await cli.ok(`ca install Branch ${path('corp.pem')} ${path('branch.pem')}`);
  expect(installed).toMatch(/State +active\n[^]*Parent +CN=Corp/);
  expect(await cli.ok('ca update lab --cmp-trust-anchors -', { input: corpFiles() })).toMatch(
    /cmp-trust-anchors +CN=Corp\n/,
  );
  expect(JSON.stringify(await cli.json('ca show lab'))).not.toContain('PRIVATE');
  await cli.ok(`ca import Corp ${path('corp.key')} ${path('corp.pem')}`);

  await cli.ok(`ca cross-certify lab Corp --out ${path('cross.pem')}`);
  await cli.ok(`ca sign Corp --csr ${path('gw.csr')} --out ${path('below.pem')}`);
  expect(await openssl('verify -CAfile lab.pem -untrusted cross.pem below.pem')).toContain('OK');

  function corpFiles() {
    return readFileSync(path('corp.key'), 'utf8') + readFileSync(path('corp.pem'), 'utf8');
  }
});
