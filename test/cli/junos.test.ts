import { X509Certificate } from 'node:crypto';
import { join } from 'node:path';
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cliFor, wordsOf, type Cli } from '../support/cli.js';
import { strangeLines, valueAfter } from '../support/junos.js';
import { startLab, type Lab } from '../support/lab.js';
import { needs, run } from '../support/programs.js';
import { enrolledScepDevice, fetchScepServer } from '../support/scep.js';

let lab: Lab;
let cli: Cli;
beforeAll(async () => {
  lab = await startLab();
  cli = cliFor(lab);
  await cli.ok('ca create Root --key ec-p256');
  await cli.ok('ca create Eng --parent Root --subject "CN=Eng CA,O=Example"');
});
afterAll(() => lab.stop());

/** Output that could be pasted whole. */
async function pasteable(line: string) {
  const text = await cli.ok(line);
  expect(strangeLines(text)).toEqual([]);
  return text;
}

/** Enrolls with nothing but what the text says. */
function enrollAsTold(text: string) {
  const profile = valueAfter(text, 'enroll scep ca-profile');
  return enrolledScepDevice(lab, {
    url: valueAfter(text, `ca-profile ${profile} enrollment url`),
    password: valueAfter(text, 'challenge-password'),
    subject: valueAfter(text, 'subject'),
    dns: [valueAfter(text, 'domain-name')],
  });
}

describe('what is printed works', () => {
  test('device add ends with the configuration, in the order to paste it', async () => {
    const added = await pasteable('device add gw1.example.net --ca Eng --trigger-percent 15');
    const text = await pasteable('junos gw1.example.net');
    expect(added.endsWith(text)).toBe(true);
    const inOrder = [
      ...['Root ca-identity', 'Eng ca-identity', 'Root revocation-check use-crl'],
      ...['generate-key-pair', 'enroll ca-profile Root', 'enroll ca-profile Eng', 'enroll scep'],
      ...['re-enroll-trigger-time-percentage 15', 'verify', 'show security'],
    ];
    expect(text).toMatch(new RegExp(inOrder.join('[^]*')));

    const device = await enrollAsTold(text);
    expect((await lab.api.getDevice({ name: 'gw1.example.net' })).serial).toBe(device.serial);
    for (const name of ['Root', 'Eng']) {
      const { ca } = await fetchScepServer(valueAfter(text, `ca-profile ${name} enrollment url`));
      const { fingerprint } = new X509Certificate(ca.der);
      expect(text).toContain(`${name}: ${fingerprint.toLowerCase()} (sha1)`);
      expect((await fetch(valueAfter(text, `${name} revocation-check crl url`))).status).toBe(200);
    }
  });

  test('openssl cmp enrolls with the CMPv2 lines, and they are the default from then on', async () => {
    needs('openssl', 'openssl');
    await cli.ok('device add gw2 --ca Eng --subject CN=gw2,O=Example --dns gw2.example.net');
    const text = await pasteable('junos gw2 --protocol cmpv2 --revocation ocsp --key ec-p384');
    const openssl = (line: string) => run('openssl', wordsOf(line), { cwd: lab.dir });
    const slashed = (keyword: string) => `"/${valueAfter(text, keyword).replaceAll(',', '/')}"`;
    await openssl('ecparam -name secp384r1 -genkey -out gw2.key');
    const enrolled = await openssl(
      `cmp -cmd ir -server ${valueAfter(text, 'Eng-cmp enrollment url')} -newkey gw2.key ` +
        `-ref ${valueAfter(text, 'ca-reference')} -secret pass:${valueAfter(text, 'ca-secret')} ` +
        `-subject ${slashed('subject')} -recipient ${slashed('ca-dn')} ` +
        `-sans ${valueAfter(text, 'domain-name')} -certout gw2.pem`,
    );
    expect(enrolled.status, enrolled.stdout + enrolled.stderr).toBe(0);
    expect(new X509Certificate(readFileSync(join(lab.dir, 'gw2.pem'))).subject).toContain('gw2');

    await cli.ok(`ca export Eng --chain --out ${join(lab.dir, 'eng.pem')}`);
    const url = valueAfter(text, 'Eng-cmp revocation-check ocsp url');
    const status = await openssl(`ocsp -issuer eng.pem -CAfile eng.pem -cert gw2.pem -url ${url}`);
    expect(status.stdout).toContain('gw2.pem: good');
    expect(await cli.ok('junos gw2')).toMatch(/type ecdsa size 384[^]*enroll cmpv2/);
  });

  test("without a device it is a credential's, whose devices keep using it", async () => {
    const text = await pasteable('junos');
    expect(valueAfter(text, 'challenge-password')).toBe(lab.password);
    await enrollAsTold(text);
    expect(valueAfter(await pasteable('junos srx1'), 'challenge-password')).toBe(lab.password);
    expect((await cli.run('junos --ca Eng')).stderr).toContain('has no usable credential');
    expect((await cli.run('junos --ca Eng --credential default')).stderr).toContain('"lab" only');
  });

  test('after a rollover it names the successor', async () => {
    await cli.ok('ca create Old --key ec-p256');
    await cli.ok('device add moved --ca Old');
    await cli.ok('ca rollover Old --successor New --switch-in 0s');
    const text = await pasteable('junos moved');
    expect(text).not.toContain('ca-profile Old');
    await enrollAsTold(text);
  });
});

test('REST gives the same lines apart, and only to an admin', async () => {
  const { token } = await lab.api.createToken({ name: 'viewer', role: 'read-only' });
  await cli.ok('device add by-rest');
  const get = (bearer?: string) =>
    fetch(`${lab.adminUrl}/api/v1/devices/by-rest/junos?protocol=cmpv2&revocation=ocsp`, {
      headers: { authorization: `Bearer ${bearer}` },
    });
  expect((await get(token)).status).toBe(403);
  const { configuration, commands } = await (await get(lab.token)).json();
  const lines = (await cli.ok('junos by-rest --protocol cmpv2 --revocation ocsp')).split('\n');
  expect(configuration).toEqual(lines.filter((line) => line.startsWith('set ')));
  expect(commands).toEqual(lines.filter((line) => /^(request|show) /.test(line)));
});

describe('choices left open are ones that the lab accepts, and others get a warning', () => {
  test('a modern authority takes CMPv2', async () => {
    await cli.ok('ca create Strict --key ec-p256 --algorithms modern');
    expect(await pasteable('device add strict --ca Strict')).toContain('enroll cmpv2');
    expect(await pasteable('junos strict --protocol scep')).toMatch(/# Warning: .*Use cmpv2/);
    expect(await pasteable('junos strict --key rsa-1024')).toMatch(/# Warning: .*RSA-1024/);
  });

  test("a profile's keys are kept to", async () => {
    await cli.ok('profile create curves --allowed-keys ec-p384+');
    expect(await pasteable('device add curvy --profile curves')).toContain('type ecdsa size 384');
    expect((await cli.run('junos curvy --protocol scep --key ec-p384')).stderr).toContain('RSA');
  });

  test('what would stop an enrollment is said first', async () => {
    await cli.ok('ca create Held --parent Root --key ec-p256');
    await cli.ok('device add stopped --ca Held --dns a.example.net,b.example.net');
    await cli.ok('device disable stopped');
    await cli.ok('ca revoke Held');
    const { warnings } = await cli.json('junos stopped');
    expect(warnings.join('\n')).toMatch(
      /disabled.*\n.*revoked.*\n.*--host and --public-url.*\n.*one each of/,
    );
  });
});

test('adding a device again says how to print its lines', async () => {
  await cli.ok('device add twice');
  const { status, stderr } = await cli.run('device add twice');
  expect(stderr).toContain('pkilab junos twice');
  expect(status).toBe(1);
});

test('a device that Junos cannot spell is added all the same, with a warning', async () => {
  const { status, stdout, stderr } = await cli.run(['device', 'add', 'odd', '--secret', 'a"; b']);
  expect(stderr).toContain('The device is added. This cannot be written for Junos: the secret');
  expect(stdout).not.toContain('security pki');
  expect(status).toBe(0);
  expect(await cli.run('junos odd')).toMatchObject({ status: 1, stdout: '' });
});
