import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cliFor } from '../support/cli.js';
import { labForFile } from '../support/enrollment.js';
import { enrolledScepDevice } from '../support/scep.js';

const lab = labForFile();
const cli = cliFor(lab);

const namesWith = async (flags: string) =>
  (await cli.json(`device list ${flags}`)).devices.map(({ name }) => name);

/** Adds the devices SITE1 and SITE2. */
async function addSite(site: string) {
  for (const n of [1, 2]) {
    await cli.ok(
      `device add ${site}${n} --label site=${site} --label n=${n} --secret ${site}-${n}`,
    );
  }
}

test('labels are set, shown, changed and removed', async () => {
  await cli.ok('device add gw --label os_version=a=b --label rack=4 --label row=1');
  await cli.ok('device update gw --set-label rack=5 --remove-label row');
  expect((await cli.json('device show gw')).labels).toEqual({ os_version: 'a=b', rack: '5' });
  expect(await cli.ok('device show gw')).toMatch(/Labels +os_version=a=b\n +rack=5/);
  expect(await cli.ok('device list')).toContain('os_version=a=b, rack=5');
  expect((await cli.json('device update gw --clear labels')).labels).toEqual({});
});

test('a device must have all of the labels', async () => {
  await addSite('bonn');
  expect(await namesWith('--label site=bonn')).toEqual(['bonn1', 'bonn2']);
  expect(await namesWith('--label site=bonn --label n=2')).toEqual(['bonn2']);
  expect(await namesWith('--label site=bonn --state due')).toEqual([]);
  expect((await lab.api.listDevices({ labels: ['n=1', 'n=2'] })).devices).toEqual([]);
});

test.each([
  ...['list', 'update', 'disable', 'enable', 'delete', 'revoke', 'reset'].map((v) => `device ${v}`),
  ...['junos', 'wait renewal', 'wait enrollment'],
])('%s fails if no device has the label', async (command) => {
  const { status, stderr } = await cli.run(`${command} --label site=nowhere`);
  expect(stderr).toContain('No device has the label site=nowhere.');
  expect(status).toBe(1);
});

test.each([
  ['device delete', 'Name a device, or choose'],
  ['device update gw --label a=b', '--set-label'],
  ['device delete --label site', 'must be KEY=VALUE'],
  ['device delete --label site=', 'must be KEY=VALUE'],
  ['device add x --label a=1 --label a=2', 'given twice'],
  ['wait renewal gw --label a=b', 'Name devices, or'],
])('%s is wrong usage', async (line, cause) => {
  expect(await cli.run(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
});

test('a change reaches the chosen devices only, and says which it did not', async () => {
  await addSite('kiel');
  await cli.ok('device update kiel1 --lifetime 1h');
  const { status, stdout } = await cli.run(
    'device update --label site=kiel --renew-before 2h --json',
  );
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    devices: [{ name: 'kiel2', renewBefore: '2h' }],
    failed: [{ name: 'kiel1', error: expect.stringContaining('the whole lifetime is 1h') }],
  });

  await cli.ok('device disable --label site=kiel --label n=1');
  expect(await cli.ok('device list --label site=kiel')).toMatch(
    /kiel1.*disabled.*\nkiel2(?!.*disabled)/,
  );
  const others = (await namesWith('')).filter((name) => !name.startsWith('kiel'));
  await cli.ok('device delete --label site=kiel');
  expect(await namesWith('')).toEqual(others);
});

test('junos writes a private file for each device', async () => {
  await addSite('ulm');
  const folder = join(lab.dir, 'configs');
  expect(await cli.ok(`junos --label site=ulm --out ${folder}`)).not.toContain('ulm-1');
  expect(readdirSync(folder)).toEqual(['ulm1.txt', 'ulm2.txt']);
  expect(readFileSync(join(folder, 'ulm2.txt'), 'utf8')).toContain('ulm-2');
  expect(statSync(join(folder, 'ulm1.txt')).mode & 0o777).toBe(0o600);
});

test('a wait passes only once every chosen device has', async () => {
  await addSite('jena');
  const wait = 'wait enrollment --label site=jena --timeout 0s';
  await enrolledScepDevice(lab, { subject: 'CN=jena1', password: 'jena-1' });
  const { status, stdout } = await cli.run(wait);
  expect(stdout).toMatch(/PASS +jena1[^]*FAIL +jena2/);
  expect(status).toBe(1);
  await enrolledScepDevice(lab, { subject: 'CN=jena2', password: 'jena-2' });
  await cli.ok(wait);
});
