// Changes that touch the same rows at once take turns, and both succeed.
import { beforeEach, expect, test } from 'vitest';
import { cmpEnroll, cmpRenew, CmpTransaction } from '../support/cmp.js';
import { addCredential, addProfile, labForFile, uniqueName } from '../support/enrollment.js';

const lab = labForFile();
const url = () => `${lab.url}/cmp/lab`;

async function enrolled(settings = {}) {
  const { name: reference, password: secret } = await addCredential(lab, settings);
  const name = uniqueName('gw');
  const first = await cmpEnroll(url(), { reference, secret }, { subject: `CN=${name}` });
  return { name, credential: reference, first };
}

const deadlocksSoFar = () => lab.logs.filter((line) => line.includes('deadlock')).length;
let deadlocksBefore = 0;
beforeEach(() => void (deadlocksBefore = deadlocksSoFar()));

const waiting = () => lab.database`
  select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;

/** Holds a lock until all the calls wait, in this order. `meanwhile` runs while it is still held. */
async function queuedBehind(lock, calls, meanwhile?) {
  const { all } = await lab.database.begin(async (tx) => {
    await lock(tx);
    const started: Promise<unknown>[] = [];
    for (const call of calls) {
      started.push(call());
      await expect.poll(waiting).toSatisfy((rows) => rows.length >= started.length);
    }
    const all = Promise.all(started);
    all.catch(() => undefined);
    await meanwhile?.(tx);
    return { all };
  });
  return { results: await all, deadlocks: deadlocksSoFar() - deadlocksBefore };
}

async function expectTakeTurns(lock, calls) {
  const { results, deadlocks } = await queuedBehind(lock, calls);
  expect(deadlocks).toBe(0);
  return results;
}

const rowOf =
  ({ serial }) =>
  (tx) =>
    tx`select from certificates where serial = ${Buffer.from(serial, 'hex')} for no key update`;

const compromise = ({ serial }) =>
  lab.api.revokeCertificate({ authority: 'lab', serial, reason: 'keyCompromise' });

async function expectCompromised(...certificates) {
  for (const { serial } of certificates) {
    const { reason } = await lab.api.getCertificate({ authority: 'lab', serial });
    expect(reason).toBe('keyCompromise');
  }
}

test.each([true, false])('a compromise, and deleting the device (revoke: %s)', async (revoke) => {
  const { name, first } = await enrolled();
  const second = await cmpRenew(url(), first, { key: first.key });
  await expectTakeTurns(rowOf(first), [
    () => lab.api.deleteDevice({ name, revoke }),
    () => compromise(second),
  ]);
  await expectCompromised(first, second);
});

test('a compromise, and the confirmation of a renewal that revokes what it replaces', async () => {
  const { first } = await enrolled({ profile: await addProfile(lab, { revokeReplaced: true }) });
  const renewal = new CmpTransaction(url(), first);
  const second = await renewal.request('kur', { key: first.key });
  const [, reply] = await expectTakeTurns(rowOf(first), [
    () => compromise(first),
    () => renewal.confirm(),
  ]);
  expect(reply.failInfo).not.toBe('systemUnavail');
  await expectCompromised(first, second);
});

test('a lab file that changes a credential and its device, and a renewal', async () => {
  const { name, credential, first } = await enrolled();
  const content = JSON.stringify({
    credentials: [{ name: credential, lifetime: '30d' }],
    devices: [{ name, triggerPercent: 30 }],
  });
  await expectTakeTurns(
    (tx) => tx`select from credentials where name = ${credential} for no key update`,
    [() => lab.api.applyLabFile({ content }), () => cmpRenew(url(), first)],
  );
  expect(await lab.api.getDevice({ name })).toMatchObject({ triggerPercent: 30, renewalCount: 1 });
});

test('deleting a credential, and a change to its device', async () => {
  const { name, credential } = await enrolled({ lifetime: '30d' });
  await expectTakeTurns(
    (tx) => tx`select from devices where name = ${name} for no key update`,
    [
      () => lab.api.updateDevice({ name, triggerPercent: 30 }),
      () => lab.api.deleteCredential({ name: credential }),
    ],
  );
  expect(await lab.api.getDevice({ name })).toMatchObject({ lifetime: '30d', triggerPercent: 30 });
});

test('a change that Postgres ends for a deadlock is run again', async () => {
  const { first } = await enrolled();
  const second = await cmpRenew(url(), first, { key: first.key });
  // The test takes the two rows in the wrong order. It looks for deadlocks later, and so survives.
  const { deadlocks } = await queuedBehind(rowOf(second), [() => compromise(first)], async (tx) => {
    await tx`set local deadlock_timeout = '1min'`;
    await rowOf(first)(tx);
  });
  expect(deadlocks).toBe(1);
  await expectCompromised(first, second);
});
