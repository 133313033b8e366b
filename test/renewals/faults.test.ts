// How faults are scoped and counted. What each looks like to a client is tested with its protocol.
import { afterEach, expect, test } from 'vitest';
import { HOUR, SECOND } from '../../lib/base/duration.js';
import { ISSUANCE_FAULTS } from '../../lib/protocols/fault-kinds.js';
import { addCredential, addDevice, labForFile } from '../support/enrollment.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';

const lab = labForFile();
const setFault = (fault) => lab.api.createFault({ protocol: 'scep', kind: 'reject', ...fault });
const statusOfNew = async (options?) => (await (await scepDevice(lab, options)).enroll()).status;
afterEach(() => lab.api.clearFaults({}));

test.each(['reject', 'http-error'])('times is exact across replicas, for %s', async (kind) => {
  const replica = await lab.replica();
  const devices = await Promise.all(
    Array.from({ length: 12 }, (_, index) => scepDevice(index % 2 ? lab : replica)),
  );
  const { id } = await setFault({ kind, times: 5 });
  const replies = await Promise.all(devices.map((device) => device.enroll().catch(() => ({}))));
  expect(replies.filter((reply) => reply.status === 'SUCCESS')).toHaveLength(7);
  expect(await lab.api.getFault({ id })).toMatchObject({ fired: 5, active: false });
});

test('for ends a fault, and its log line names it until then', async () => {
  await setFault({ for: '1h', failInfo: 'badTime' });
  const device = await scepDevice(lab, { subject: 'CN=timed' });
  expect((await device.enroll()).failInfo).toBe('badTime');
  await expect.poll(() => lab.logs.filter((line) => /timed.*reject/.test(line))).toHaveLength(1);
  lab.clock.advance(HOUR);
  expect((await device.enroll()).status).toBe('SUCCESS');
  expect((await lab.api.listFaults({ active: true })).faults).toEqual([]);
});

test('a fault keeps to its protocol, authority and device, even one not yet enrolled', async () => {
  await lab.api.createAuthority({ name: 'other', subject: 'CN=Other', key: 'ec-p256' });
  await setFault({ protocol: 'cmp' });
  await setFault({ authority: 'other' });
  await setFault({ device: 'newcomer' });
  expect(await statusOfNew()).toBe('SUCCESS');
  expect(await statusOfNew({ subject: 'CN=newcomer' })).toBe('FAILURE');
});

test.each(ISSUANCE_FAULTS)('%s does not fire for a wrong password', async (kind) => {
  const { id } = await setFault({ kind });
  expect(await statusOfNew({ password: 'not-the-password', dns: ['a.test'] })).toBe('FAILURE');
  expect((await lab.api.getFault({ id })).fired).toBe(0);
});

test('pending does not stand in for an approval', async () => {
  const { password } = await addCredential(lab, { approval: 'manual' });
  await setFault({ kind: 'pending', polls: 0 });
  const device = await scepDevice(lab, { password });
  const replies = [await device.enroll(), await device.poll(), await device.poll()];
  expect(replies.map(({ status }) => status)).toEqual(['PENDING', 'PENDING', 'PENDING']);
});

test('pending holds a renewal for so many polls, and then it counts once', async () => {
  const { name, ...own } = await addDevice(lab);
  const device = await enrolledScepDevice(lab, own);
  const { identity } = device;
  await setFault({ kind: 'pending', polls: 2, times: 1 });
  const replies = [await device.renew(), await device.poll({ identity }), await device.renew()];
  expect(replies.map(({ status }) => status)).toEqual(['PENDING', 'PENDING', 'PENDING']);
  expect((await device.poll({ identity })).status).toBe('SUCCESS');
  expect((await lab.api.getDevice({ name })).renewals).toMatchObject([{ serial: device.serial }]);
});

test('pending issues under the credential that it held, not one that a repeat brings', async () => {
  const held = await addCredential(lab);
  const expired = await addCredential(lab, { expiresIn: '1h' });
  lab.clock.advance(HOUR);
  await setFault({ kind: 'pending', polls: 0, times: 1 });
  const device = await scepDevice(lab, { subject: 'CN=swapper', password: held.password });
  await device.enroll();
  await device.enroll({ password: expired.password });
  expect((await lab.api.getDevice({ name: 'swapper' })).credential).toBe(held.name);
});

test('a certificate that was pending is renewed when due, inside the retry window too', async () => {
  const { name, ...own } = await addDevice(lab, { triggerPercent: 10, dueIn: '30s' });
  await setFault({ kind: 'pending', polls: 0, times: 1 });
  const device = await scepDevice(lab, own);
  await device.enroll();
  await device.poll();
  const previousSerial = device.serial;
  lab.clock.advance(30 * SECOND);
  await device.enroll();
  expect((await lab.api.getDevice({ name })).renewals).toMatchObject([{ previousSerial }]);
});

test('a spoiled certificate is no renewal, and authorizes nothing', async () => {
  const { name, ...own } = await addDevice(lab);
  const device = await enrolledScepDevice(lab, own);
  const { identity, serial } = device;
  await setFault({ kind: 'not-yet-valid', times: 1 });
  await device.renew();
  expect(await lab.api.getDevice({ name })).toMatchObject({ serial, renewals: [] });
  expect((await device.renew({ password: undefined })).failInfoText).toMatch(/fault spoiled/);
  await device.renew({ identity });
  expect((await lab.api.getDevice({ name })).renewals).toMatchObject([{ failedAttempts: 2 }]);
});

test.each([
  [{ kind: 'stale' }, /scep has no stale fault/],
  [{ polls: 3 }, /polls is an option of the pending fault/],
  [{ failInfo: 'badPOP' }, /SCEP has no failInfo badPOP/],
  [{ kind: 'delay', delay: '1d' }, /longest delay/],
  [{ protocol: 'crl', kind: 'stale', device: 'gw' }, /does not tell which device/],
  [{ authority: 'nowhere' }, /no authority named "nowhere"/],
])('the fault %j is refused', async (fault, cause) => {
  await expect(setFault(fault)).rejects.toThrow(cause);
});
