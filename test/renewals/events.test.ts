import { expect, test } from 'vitest';
import { HOUR } from '../../lib/base/duration.js';
import { appendEvent } from '../../lib/store/events.js';
import { inTransaction } from '../../lib/store/transaction.js';
import { addCredential, addDevice, labForFile } from '../support/enrollment.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';

const lab = labForFile();

async function take(count, request) {
  const events = [];
  const stop = new AbortController();
  for await (const event of lab.api.watchEvents(request, { signal: stop.signal })) {
    if (events.push(event) === count) break;
  }
  stop.abort();
  return events;
}

test("a device's life is told in order, once, with two replicas at work", async () => {
  const replica = await lab.replica();
  const runJobs = () => Promise.all([lab.runJobs(), replica.runJobs()]);
  const { name, ...own } = await addDevice(lab, { lifetime: '10h', triggerPercent: 20 });
  const device = await enrolledScepDevice(lab, own);
  lab.clock.advance(8 * HOUR);
  await runJobs();
  await device.renew({ subject: 'CN=changed' });
  await device.renew();
  lab.clock.advance(11 * HOUR);
  await runJobs();
  await lab.api.revokeCertificate({ authority: 'lab', serial: device.serial });

  const { events } = await replica.api.listEvents({ device: name });
  const types = ['issued', 'due', 'refused', 'renewed', 'due', 'missed', 'revoked'];
  expect(events.reverse().map(({ type }) => type)).toEqual(types);
  expect(events[3]).toMatchObject({ renewal: { verdict: 'onTime' }, serial: device.serial });
  expect(await take(7, { device: name, after: '0' })).toEqual(events);
  expect(await take(3, { device: name, after: events[3].id })).toEqual(events.slice(4));
});

test('what happens before a first certificate is told under the name to come', async () => {
  const { password } = await addCredential(lab, { approval: 'manual' });
  const device = await scepDevice(lab, { subject: 'CN=newcomer' });
  await device.enroll({ password: 'not-the-password' });
  await lab.api.createFault({ protocol: 'scep', kind: 'reject', times: 1 });
  await device.enroll();
  await device.enroll({ password });
  const [{ id }] = (await lab.api.listRequests({})).requests;
  await lab.api.rejectRequest({ id });
  const { events } = await lab.api.listEvents({ device: 'newcomer' });
  const types = ['refused', 'refused', 'pending', 'refused'];
  expect(events.reverse().map(({ type }) => type)).toEqual(types);
});

test('nothing is due or missed of a device that has been revoked', async () => {
  const { name, ...own } = await addDevice(lab, { lifetime: '1h', triggerPercent: 20 });
  const { serial } = await enrolledScepDevice(lab, own);
  await lab.api.revokeCertificate({ authority: 'lab', serial });
  lab.clock.advance(2 * HOUR);
  await lab.runJobs();
  const { events } = await lab.api.listEvents({ device: name });
  expect(events.map(({ type }) => type)).toEqual(['revoked', 'issued']);
});

test('an event whose transaction commits late is not skipped', async () => {
  const about = { at: lab.clock.now(), type: 'refused', authority: 'lab', device: 'slow' };
  let seen;
  await inTransaction(lab.database, async (tx) => {
    appendEvent(tx, { ...about, message: 'begun first' });
    await tx`select`;
    await inTransaction(lab.database, (other) =>
      appendEvent(other, { ...about, message: 'committed first' }),
    );
    [seen] = await take(1, { device: 'slow', after: '0' });
  });
  const [late] = await take(1, { device: 'slow', after: seen.id });
  expect([seen.message, late.message]).toEqual(['committed first', 'begun first']);
});
