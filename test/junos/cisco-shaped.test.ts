// Devices that send what Cisco IOS is reported to send, and the commands of docs/other-gear.md.
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { HOUR } from '../../lib/base/duration.js';
import { digestOf } from '../../lib/pkix/digests.js';
import { EMPTY_NAME } from '../../lib/pkix/names.js';
import { cliFor, type Cli } from '../support/cli.js';
import { startLab, type Lab } from '../support/lab.js';
import { scepDevice, type ScepOptions } from '../support/scep.js';
import { save } from '../support/scratch.js';

const ABOUT_JUNOS = /junos|srx|ca-profile|set date|security pki/i;

const PAGE = readFileSync(new URL('../../docs/other-gear.md', import.meta.url), 'utf8');

let lab: Lab;
let cli: Cli;

beforeAll(async () => {
  lab = await startLab();
  cli = cliFor(lab);
});

/** By GET, with a path of its own and an old digest. */
function ios(options: Partial<ScepOptions>, authority = 'lab') {
  const url = `${lab.url}/scep/${authority}/pkiclient.exe`;
  return scepDevice(lab, { url, method: 'GET', digest: 'md5', ...options });
}

async function lastExchange(device: string) {
  await lab.flushExchanges();
  const { exchanges } = await lab.api.listExchanges({ device });
  return lab.api.getExchange({ id: exchanges[0]!.id });
}

/** The page's one command that begins so. */
function onPage(beginning: string) {
  const lines = PAGE.split('\n').filter((line) => line.startsWith(`pkilab ${beginning}`));
  expect(lines).toHaveLength(1);
  return lines[0]!.slice('pkilab '.length);
}

test.each([
  ['unstructuredName=alone.example.net', 'alone.example.net'],
  ['CN=named,O=Lab,unstructuredName=named.example.net', 'named'],
  ['SN=FTX1+unstructuredName=joined.example.net', 'joined.example.net'],
])('%s becomes the device %s, and renews by PKCSReq', async (subject, name) => {
  const router = await ios({ subject });
  expect((await router.enroll()).status).toBe('SUCCESS');
  expect((await router.renew({ messageType: 'PKCSReq' })).status).toBe('SUCCESS');

  expect(await lab.api.getDevice({ name })).toMatchObject({ subject, renewalCount: 1 });
  expect((await lastExchange(name)).warnings.join()).not.toMatch(ABOUT_JUNOS);
  expect(await cli.ok(`device show ${name}`)).not.toMatch(ABOUT_JUNOS);
});

test("the page's commands enroll a router, also one that adds its serial number", async () => {
  const added = await cli.run(onPage('device add r1'));
  expect(added).toMatchObject({ status: 0, stderr: '' });
  expect(added.stdout).not.toMatch(ABOUT_JUNOS);
  const password = (await cli.ok(onPage('device secret r1'))).trim();
  const router = await ios({ subject: 'unstructuredName=r1.example.net', password });
  const shown = /MD5\W+(\S+)/.exec(await cli.ok(onPage('ca show')))![1]!;
  expect(shown.replaceAll(':', '')).toBe(
    digestOf('md5', router.options.server.ca.der).toString('hex'),
  );

  const subject = 'SN=FTX1234+unstructuredName=r1.example.net';
  const other = await ios({ subject, password, dns: ['r1.example.net'] });
  expect((await other.enroll()).status).toBe('FAILURE');
  const { cause, fix } = (await lastExchange('r1.example.net')).failure!;
  expect(await cli.ok('exchange list')).toContain(subject);
  expect(fix).toContain('pkilab device update r1.example.net --subject');
  expect(`${cause} ${fix}`).not.toMatch(ABOUT_JUNOS);

  expect((await router.enroll()).status).toBe('SUCCESS');
  expect(await cli.run(onPage('device update r1'))).toMatchObject({ status: 0, stderr: '' });
  expect((await other.enroll()).status).toBe('SUCCESS');
  expect(await lab.api.getDevice({ name: 'r1.example.net' })).toMatchObject({
    subject,
    serial: other.serial,
    triggerPercent: 20,
  });
});

test.each([
  ['fgt1.example.net', { renewBefore: '30d' }],
  ['mt1.example.net', { triggerPercent: 25 }],
])("the page's commands add %s with the names that its lines ask for", async (name, trigger) => {
  await cli.ok(onPage(`device add ${name}`));
  const password = (await cli.ok(onPage(`device secret ${name}`))).trim();
  const device = await scepDevice(lab, { subject: `CN=${name}`, dns: [name], password });
  expect((await device.enroll()).status).toBe('SUCCESS');
  expect(await lab.api.getDevice({ name })).toMatchObject({ serial: device.serial, ...trigger });
});

test('an import has no warning for it, and "junos --label" passes over it', async () => {
  const csv = 'name,subject,site\nr2,unstructuredName=r2.example.net,mixed\nsrx2,,mixed\n';
  const imported = await cli.run(['device', 'import', save(csv, 'csv')]);
  expect(imported.status).toBe(0);
  expect(imported.stdout + imported.stderr).not.toMatch(/junos/i);

  const { status, stdout, stderr } = await cli.run('junos --label site=mixed');
  expect(status).toBe(0);
  expect(stdout.match(/==== .* ====/g)).toEqual(['==== srx2 ====']);
  expect(stderr).toContain('Skipped r2');
  expect((await cli.run('junos r2')).stderr).toContain('docs/other-gear.md');
});

test('the warnings about its clock and a rollover are not in the words of Junos', async () => {
  await cli.ok('ca create old');
  await cli.ok('device add r3 --ca old --subject unstructuredName=r3.example.net');
  const password = (await cli.ok('device secret r3')).trim();
  const router = await ios({ subject: 'unstructuredName=r3.example.net', password }, 'old');
  await cli.ok('ca rollover old --successor new');
  await cli.ok('ca switch old');

  await router.enroll({ signingTime: new Date(lab.clock.now().getTime() + 3 * HOUR) });
  const warnings = (await lastExchange('r3')).warnings.join('\n');
  expect(warnings).toContain("The device's clock");
  expect(warnings).toContain('needs a trustpoint for "new"');
  expect(warnings).not.toMatch(ABOUT_JUNOS);
});

test('a device with no subject does not keep the rest of a fleet from its lines', async () => {
  const bare = await ios({ subject: EMPTY_NAME, dns: ['bare.example.net'] });
  expect((await bare.enroll()).status).toBe('SUCCESS');
  await cli.ok('device update bare.example.net --set-label fleet=mixed');
  await cli.ok('device add whole.example.net --label fleet=mixed');
  const { stdout, stderr } = await cli.run('junos --label fleet=mixed');
  expect(stdout).toContain('subject "CN=whole.example.net"');
  expect(stderr).toMatch(/bare\.example\.net: .*the subject is empty/);
});
