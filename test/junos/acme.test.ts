// What `pkilab junos --protocol acme` prints, pasted into the model of the command line.
import { beforeAll, expect, test } from 'vitest';
import { AcmeClient, acmeLabForFile, DEVICE_IP } from '../acme/client.js';
import { cliFor, type Cli } from '../support/cli.js';
import { operatorAt } from './operator.js';

const { lab, site } = acmeLabForFile();
const TERMS = `--address ${DEVICE_IP} --lifetime 10d --trigger-percent 15`;

let cli: Cli;
beforeAll(async () => {
  cli = cliFor(lab);
  await cli.ok(
    `ca create Eng --parent lab --key ec-p256 --acme-enabled --acme-networks ${DEVICE_IP} --acme-http-port ${site.port}`,
  );
});

const renewalsOf = async (name: string) => (await lab.api.getDevice({ name })).renewals;
const warningsOf = async (words: string) => (await cli.json(`junos ${words}`)).warnings.join('\n');

test('it enrolls an empty SRX, changes nothing when pasted twice, and renews on time', async () => {
  const { srx, paste, pasteAgain } = operatorAt(lab, { site });
  await cli.ok(`device add a.test --ca Eng ${TERMS} --protocol acme --new-key --certificate-id a`);
  expect(await cli.ok('junos a.test')).not.toContain(
    (await lab.api.getDeviceSecret({ name: 'a.test' })).secret,
  );
  await paste('junos a.test');
  const configuration = srx.configuration();
  await pasteAgain('junos a.test');
  expect(srx.configuration()).toEqual(configuration);
  expect((await srx.renew('a')).errors).toEqual([]);
  expect(await renewalsOf('a.test')).toMatchObject([
    { protocol: 'acme', verdict: 'onTime', keyChanged: true },
  ]);

  await paste('junos a.test --remove', { clears: true });
  expect(srx.configuration().join('\n')).not.toContain('security pki');
});

test('it replaces SCEP, and SCEP replaces it', async () => {
  const { srx, paste, follow } = operatorAt(lab, { site });
  await paste(`device add b.test --ca Eng ${TERMS} --certificate-id b`);
  expect(await cli.ok('junos b.test')).not.toContain('acme');
  for (const protocol of ['acme', 'scep']) {
    const text = await cli.ok(`junos b.test --protocol ${protocol} --new-key`);
    expect(await follow(text, { clears: true })).toEqual([]);
    expect((await srx.renew('b')).errors).toEqual([]);
    expect((await renewalsOf('b.test')).at(-1)).toMatchObject({ protocol, verdict: 'onTime' });
  }
});

test('it moves to a successor', async () => {
  const { srx, paste } = operatorAt(lab, { site });
  await paste(`device add c.test --ca Eng ${TERMS} --protocol acme --certificate-id c`);
  await cli.ok('ca rollover Eng --successor Eng2');
  await paste('junos c.test --rollover', { only: /Before the switch/ });
  await cli.ok('ca switch Eng');
  await paste('junos c.test --rollover', { only: /After the switch|When every/, clears: true });
  expect(srx.holdings()).toMatchObject({ certificates: ['c-Eng2'], cas: ['Eng2-acme', 'lab'] });
  expect((await srx.renew('c-Eng2')).errors).toEqual([]);
});

test('a device that came by ACME gets its lines without a secret', async () => {
  const { name } = await lab.api.createCredential({
    name: 'gone',
    authority: 'lab',
    secret: 'gone',
  });
  await (await new AcmeClient(lab).register({ name, password: 'gone' })).enroll(['d.test']);
  await lab.api.deleteCredential({ name });
  expect(await cli.json('junos d.test')).toMatchObject({ protocol: 'acme' });
});

test.each([
  ['--subject CN=e1.test,O=Lab --dns e1.test', '', '--subject CN=e1.test'],
  ['--subject CN=192.0.2.1 --ip 192.0.2.1', '', 'ACME needs a DNS name'],
  ['--subject CN=e3.test --dns e3.test', '--release 22.3', 'before 22.4 has no ACME'],
])('a device with %s %s is refused, with the fix', async (names, flags, cause) => {
  const name = `e${names.length}`;
  await cli.ok(`device add ${name} ${names} --protocol cmpv2`);
  expect((await cli.run(`junos ${name} --protocol acme ${flags}`)).stderr).toContain(cause);
});

test('it warns of every setting that would fail the SRX', async () => {
  await cli.ok('ca create Off --key ec-p256 --acme-require-binding --acme-http-port 5002');
  await cli.ok('device add f.test --ca Off --address 192.0.2.9 --protocol acme');
  const warnings = await warningsOf('f.test');
  for (const part of [
    '--acme-enabled',
    '--acme-networks',
    'port 5002',
    'bound accounts',
    '--tls-port',
  ]) {
    expect(warnings).toContain(part);
  }
  await cli.ok('ca update Off --acme-networks 198.51.100.0/24');
  expect(await warningsOf('f.test')).toContain('192.0.2.9 is outside');
  expect((await cli.run('strongswan f.test')).stderr).toContain('strongSwan has no ACME');
});

test('with HTTPS on, the directory is there', async () => {
  await lab.restart({ publicTlsUrl: 'https://pki.test:8443' });
  const text = await cli.ok('junos f.test');
  expect(text).toContain('enrollment url https://pki.test:8443/acme/Off/directory');
  expect(text).toContain("must also trust the HTTPS port's certificate, which is from lab");
});
