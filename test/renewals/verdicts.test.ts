import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, SECOND } from '../../lib/base/duration.js';
import { judge } from '../../services/ca/devices/trigger.js';
import { addCredential, addDevice, labForFile, newKey } from '../support/enrollment.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';

const lab = labForFile();

async function enrolledWith(terms) {
  const { name, ...own } = await addDevice(lab, terms);
  const device = await enrolledScepDevice(lab, own);
  return { name, device, show: () => lab.api.getDevice({ name }) };
}

describe('a 10-hour certificate with a trigger of 20%, due after 8 hours give or take 24 minutes', () => {
  const terms = { lifetime: '10h', triggerPercent: 20 };

  test.each([
    ['early', 'current', 7.5 * HOUR, 25],
    ['onTime', 'current', 7.7 * HOUR, 23],
    ['onTime', 'due', 8.3 * HOUR, 17],
    ['late', 'overdue', 8.5 * HOUR, 15],
    ['missed', 'expired', 11 * HOUR, 0],
  ])('is judged %s when renewed while %s', async (verdict, state, after, percentLeft) => {
    const { device, show } = await enrolledWith(terms);
    const previousSerial = device.serial;
    const dueAt = new Date(device.certificate.notAfter.getTime() - 2 * HOUR);
    lab.clock.advance(after);
    const before = await show();
    expect([before.state, new Date(before.renewalDueAt)]).toEqual([state, dueAt]);

    await device.renew();
    expect(await show()).toMatchObject({
      state: 'current',
      serial: device.serial,
      renewals: [
        {
          verdict,
          dueAt: before.renewalDueAt,
          secondsFromDue: expect.closeTo((after - 8 * HOUR) / SECOND, -2),
          percentLeft: expect.closeTo(percentLeft, 0),
          keyChanged: false,
          failedAttempts: 0,
          protocol: 'scep',
          previousSerial,
        },
      ],
    });
  });

  test('records a changed key and the attempts that failed before', async () => {
    const { device, show } = await enrolledWith(terms);
    await device.enroll({ password: 'not-the-password' });
    await device.renew({ subject: 'CN=changed' });
    expect(await show()).toMatchObject({
      failedAttempts: 2,
      lastFailure: expect.stringContaining('cannot change names'),
    });
    await device.renew({ key: await newKey() });
    expect(await show()).toMatchObject({
      failedAttempts: 0,
      renewals: [{ keyChanged: true, failedAttempts: 2 }],
    });
  });
});

test.each([
  ['5% of the time to due', 1000, {}, 40],
  ['at least 2 s', 10, {}, 2],
  ['what the device is given', 1000, { tolerance: '1s' }, 1],
])('the tolerance is %s, to the millisecond', (_, lifetime, given, tolerance) => {
  const dates = {
    issuedAt: new Date(0),
    notBefore: new Date(0),
    notAfter: new Date(lifetime * 1e3),
  };
  const verdictAt = (fromDue) =>
    judge(dates, { triggerPercent: 20, ...given }, new Date(lifetime * 800 + fromDue)).verdict;
  const edge = tolerance * SECOND;
  const verdicts = [-edge - 1, -edge, edge, edge + 1].map(verdictAt);
  expect(verdicts.slice(0, 3)).toEqual(['early', 'onTime', 'onTime']);
  expect(verdicts[3]).toBe(lifetime === 10 ? 'missed' : 'late');
});

test('a trigger may be a fixed time before expiry, and a change applies at once', async () => {
  const { name, device, show } = await enrolledWith({ lifetime: '30d', renewBefore: '3d' });
  const leftAtDue = async () => device.certificate.notAfter - new Date((await show()).renewalDueAt);
  expect(await leftAtDue()).toBe(3 * DAY);
  await lab.api.updateDevice({ name, triggerPercent: 50 });
  // Half of the certificate's own span, which begins five minutes before it was issued.
  expect(await leftAtDue()).toBe(15 * DAY + 2.5 * MINUTE);
});

test("a credential's trigger reaches the devices that it enrolls", async () => {
  const { name, password } = await addCredential(lab, { lifetime: '10h', triggerPercent: 10 });
  const { certificate } = await enrolledScepDevice(lab, { password, subject: 'CN=follower' });
  await lab.api.updateCredential({ name, triggerPercent: 30 });
  const { renewalDueAt } = await lab.api.getDevice({ name: 'follower' });
  expect(certificate.notAfter - new Date(renewalDueAt)).toBe(3 * HOUR);
});

test('with no trigger, the percentage that the device appears to use is shown', async () => {
  const { device, show } = await enrolledWith({ lifetime: '10h' });
  for (const hours of [7, 1, 7]) {
    lab.clock.advance(hours * HOUR);
    await device.renew();
  }
  const { apparentTriggerPercent, renewals } = await show();
  expect(apparentTriggerPercent).toBe(30);
  expect(renewals.map(({ verdict }) => verdict)).toEqual([undefined, undefined, undefined]);
});

test.each(['renew', 'enroll'])(
  'dueIn brings a full-length certificate to its trigger, and then %s is a renewal',
  async (ask) => {
    const terms = { lifetime: '1y', triggerPercent: 10, dueIn: '40s', tolerance: '20s' };
    const { device, show } = await enrolledWith(terms);
    const { notBefore, notAfter } = device.certificate;
    const { certificates, renewalDueAt } = await show();
    expect(notAfter - notBefore).toBe(365 * DAY);
    expect(notAfter - new Date(renewalDueAt)).toBe(36.5 * DAY);
    const toDue = new Date(renewalDueAt) - new Date(certificates[0].issuedAt);
    expect(Math.ceil(toDue / SECOND)).toBe(40);

    lab.clock.advance(40 * SECOND);
    await device[ask]();
    expect((await show()).renewals).toMatchObject([{ verdict: 'onTime' }]);
  },
);

test.each([
  [{ dueIn: '1m' }, /needs a trigger/],
  [{ triggerPercent: 10, renewBefore: '1d' }, /both state the trigger/],
  [{ lifetime: '1d', renewBefore: '2d' }, /whole lifetime is 1d/],
  [{ lifetime: '10m', triggerPercent: 50, dueIn: '6m' }, /trigger after 5m/],
  [{ triggerPercent: 100 }, /triggerPercent/],
])('the terms %j are refused', async (terms, cause) => {
  await expect(addDevice(lab, terms)).rejects.toThrow(cause);
});

test('every state can be listed by, and shows in the metrics', async () => {
  await lab.api.createAuthority({ name: 'states', subject: 'CN=States' });
  const lifetimes = { current: '20h', due: '10h', overdue: '9h', expired: '1h', revoked: '20h' };
  const names = {};
  for (const state of ['unenrolled', ...Object.keys(lifetimes)]) {
    const terms = { authority: 'states', lifetime: lifetimes[state], triggerPercent: 20 };
    const { name, ...own } = await addDevice(lab, terms);
    names[state] = name;
    const device = await scepDevice(lab, { ...own, url: `${lab.url}/scep/states` });
    if (state !== 'unenrolled') await device.enroll();
    if (state !== 'revoked') continue;
    await lab.api.revokeCertificate({ authority: 'states', serial: device.serial });
  }
  lab.clock.advance(8.1 * HOUR);

  const headers = { authorization: `Bearer ${lab.token}` };
  const metrics = await (await fetch(`${lab.adminUrl}/metrics`, { headers })).text();
  for (const [state, name] of Object.entries(names)) {
    const { devices } = await lab.api.listDevices({ authority: 'states', state });
    expect(devices).toMatchObject([{ name, state }]);
    expect(metrics).toContain(`pkilab_devices{authority="states",state="${state}"} 1\n`);
  }
});
