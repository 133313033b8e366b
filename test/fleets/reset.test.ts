import { expect, test } from 'vitest';
import { HOUR } from '../../lib/base/duration.js';
import { clientFor, PROTOCOLS, strongKey } from '../enrollment/clients.js';
import { cliFor } from '../support/cli.js';
import { addCredential, addDevice, labForFile } from '../support/enrollment.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';

const lab = labForFile();
const cli = cliFor(lab);
const show = (name: string) => cli.json(`device show ${name}`);
const statusOf = async (serial: string) => (await cli.json(`cert show ${serial}`)).status;
const lookOnce = async (line: string) => (await cli.run(`wait ${line} --timeout 0s`)).status;

async function enrolled(settings = {}) {
  const { name, ...own } = await addDevice(lab, { triggerPercent: 20, ...settings });
  return { name, device: await enrolledScepDevice(lab, own) };
}

test('revoke takes every valid and held certificate, and shuts the device out', async () => {
  const { name, device } = await enrolled();
  const bystander = await enrolled();
  const first = device.serial;
  await device.renew();
  await cli.ok(`cert revoke ${first} --reason certificateHold`);

  expect(await cli.json(`device revoke ${name}`)).toMatchObject({
    revoked: [first, device.serial],
    device: { state: 'revoked', disabled: true },
  });
  const serials = [first, device.serial, bystander.device.serial];
  expect(await Promise.all(serials.map(statusOf))).toEqual(['revoked', 'revoked', 'valid']);
  expect((await device.enroll()).failInfoText).toContain('disabled');
  expect((await cli.json(`device revoke ${name}`)).revoked).toEqual([]);

  expect((await cli.run(`device reset ${name}`)).stderr).toContain('still disabled');
  expect((await device.enroll()).failInfoText).toContain('disabled');
  await cli.ok(`device enable ${name}`);
  expect((await device.enroll()).status).toBe('SUCCESS');
});

test.each(PROTOCOLS)('after a reset, %s enrolls afresh and the history stays', async (protocol) => {
  const client = clientFor(protocol, lab);
  const holder = await addDevice(lab, { triggerPercent: 20 });
  const { name } = holder;
  const asked = { ...holder, key: await strongKey() };
  const old = await client.renew(await client.enroll(holder, asked), asked.key);
  expect((await cli.run(`device reset ${name}`)).stderr).toContain('peers accept them');
  expect(await show(name)).toMatchObject({ state: 'unenrolled', renewals: [], certificates: [] });
  await expect(client.renew(old, old.key)).rejects.toThrow('whose device has been reset');

  const fresh = await client.enroll(holder, asked);
  expect(await show(name)).toMatchObject({
    state: 'current',
    serial: fresh.serial,
    renewalCount: 0,
    beforeReset: { renewalCount: 1, renewals: [{ serial: old.serial }] },
  });
  expect(await cli.ok(`device show ${name}`)).toContain('Renewals before the reset');
  expect(await statusOf(old.serial)).toBe('valid');
  await client.renew(fresh, fresh.key);
  expect((await show(name)).renewals).toMatchObject([{ previousSerial: fresh.serial }]);
});

test('the same request again is no retry, and --revoke takes the old certificate', async () => {
  const { name, device } = await enrolled();
  const old = device.serial;
  await cli.ok(`device reset ${name}`);
  await device.enroll();
  expect(device.serial).not.toBe(old);
  expect((await show(name)).serial).toBe(device.serial);
  expect((await cli.json(`device reset ${name} --revoke`)).revoked).toEqual([old, device.serial]);
});

test('no wait passes on what came before, even if a probe sees it afterwards', async () => {
  const { name, device } = await enrolled();
  await device.renew();
  const sighting = { name, certificate: device.certificate.der, by: 'ike' } as const;
  await lab.api.recordInUse(sighting);
  expect(await lookOnce(`renewal ${name}`)).toBe(0);

  expect((await cli.json(`device reset ${name}`)).device.inUse).toBeUndefined();
  expect((await lab.api.recordInUse(sighting)).state).toBe('unenrolled');
  expect([await lookOnce(`renewal ${name}`), await lookOnce(`enrollment ${name}`)]).toEqual([1, 1]);
  await device.enroll();
  expect([await lookOnce(`renewal ${name}`), await lookOnce(`enrollment ${name}`)]).toEqual([1, 0]);
});

test('a wait that is under way forgets the renewals from before', async () => {
  const { name, device } = await enrolled();
  await device.renew();
  const wait = cli.start(`wait renewal ${name} --count 2`);
  await wait.printed('renewal 1 of 2');
  await cli.ok(`device reset ${name}`);
  await device.enroll();
  await device.renew();
  await wait.printed('reset: ');
  expect(await wait.stop()).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('with 1 of 2'),
  });
});

test('a held request does not outlast a reset, whether approved or not', async () => {
  const { password, name: credential } = await addCredential(lab, { approval: 'manual' });
  const { name, subject } = await addDevice(lab);
  const device = await scepDevice(lab, { subject, password });
  const pendingIds = async () =>
    (await lab.api.listRequests({ state: 'pending' })).requests.map(({ id }) => id);

  await device.enroll();
  await cli.ok(`device reset ${name}`);
  expect(await pendingIds()).toEqual([]);
  expect((await lab.api.getCredential({ name: credential })).uses).toBe(0);

  await device.enroll();
  await cli.ok(`request approve ${(await pendingIds())[0]}`);
  await cli.ok(`device reset ${name}`);
  expect((await device.poll()).failInfoText).toContain('that of a reset device');
  expect((await device.enroll()).status).toBe('PENDING');
  expect((await show(name)).state).toBe('unenrolled');
});

test('a device that is reset is never due, and misses nothing', async () => {
  const { name } = await enrolled({ lifetime: '1h' });
  await cli.ok(`device reset ${name}`);
  lab.clock.advance(2 * HOUR);
  await lab.runJobs();
  const { events } = await lab.api.listEvents({ device: name });
  expect(events.map(({ type }) => type)).toEqual(['reset', 'issued']);
});
