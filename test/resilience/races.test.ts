import { beforeAll, expect, test } from 'vitest';
import { CmpTransaction, cmpEnroll } from '../support/cmp.js';
import { addDevice, addProfile, labForFile, newKey } from '../support/enrollment.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';

const lab = labForFile();
const ROUNDS = 8;
let replica;
let keys;

beforeAll(async () => {
  replica = await lab.replica();
  keys = [await newKey(), await newKey()];
});

/** Sends a renewal of the same certificate to each replica, each with a key of its own. */
async function renewTwiceAtOnce(terms) {
  const { name, ...own } = await addDevice(lab, terms);
  const device = await enrolledScepDevice(lab, own);
  const { identity, serial } = device;
  const requests = await Promise.all(keys.map((key) => device.build({ identity, key })));
  const replies = await Promise.all(
    [lab, replica].map(({ url }, index) =>
      device.send(requests[index], { url: `${url}/scep/lab` }),
    ),
  );
  const statuses = replies.map(({ status }) => status).sort();
  return { serial, statuses, after: await lab.api.getDevice({ name }) };
}

test('two renewals of one certificate are both recorded, and the later is current', async () => {
  for (let round = 0; round < ROUNDS; round++) {
    const { serial, statuses, after } = await renewTwiceAtOnce({});
    expect(statuses).toEqual(['SUCCESS', 'SUCCESS']);
    expect(after.renewals).toMatchObject([
      { previousSerial: serial },
      { previousSerial: serial, serial: after.serial },
    ]);
  }
});

test('where a renewal revokes what it replaces, only one of two succeeds', async () => {
  const profile = await addProfile(lab, { revokeReplaced: true });
  for (let round = 0; round < ROUNDS; round++) {
    const { statuses, after } = await renewTwiceAtOnce({ profile });
    expect(statuses).toEqual(['FAILURE', 'SUCCESS']);
    expect(after.certificates.map(({ status }) => status)).toEqual(['revoked', 'valid']);
  }
});

test('two CMP key updates at once leave one current certificate, the later', async () => {
  const { name, subject, password } = await addDevice(lab);
  const held = await cmpEnroll(
    `${lab.url}/cmp`,
    { reference: name, secret: password },
    { subject },
  );
  const updates = [lab, replica].map(({ url }) => new CmpTransaction(`${url}/cmp`, held));
  await Promise.all(updates.map((update) => update.complete('kur')));
  const { serial, certificates } = await lab.api.getDevice({ name });
  expect(certificates).toHaveLength(3);
  expect(serial).toBe(certificates[2].serial);
});

/**
 * Starts `first` and stops it just before its commit, starts `second`, and lets both go once
 * `second` waits too. Every change writes the audit trail, so a lock on that table stops it.
 */
async function overlapping(first, second) {
  const untilWaiting = (count) =>
    expect
      .poll(
        () => lab.database`
          select from pg_stat_activity
          where datname = current_database() and wait_event_type = 'Lock'`,
      )
      .toSatisfy((rows) => rows.length >= count);
  const running = [];
  await lab.database.begin(async (tx) => {
    await tx`lock table audit in exclusive mode`;
    running.push(first());
    await untilWaiting(1);
    running.push(second());
    await untilWaiting(2);
  });
  return Promise.all(running);
}

const revoke = (serial, reason?) =>
  replica.api.revokeCertificate({ authority: 'lab', serial, reason });

test('a renewal that arrives during a revocation waits for it, and is refused', async () => {
  const device = await enrolledScepDevice(lab);
  const [, reply] = await overlapping(
    () => revoke(device.serial),
    () => device.renew(),
  );
  expect(reply.failInfoText).toMatch(/was revoked/);
});

test('a revocation that arrives during a renewal waits for it, and holds', async () => {
  const device = await enrolledScepDevice(lab);
  const { identity, serial } = device;
  const [reply, revoked] = await overlapping(
    () => device.renew(),
    () => revoke(serial),
  );
  expect([reply.status, revoked.status]).toEqual(['SUCCESS', 'revoked']);
  expect((await device.renew({ identity })).failInfoText).toMatch(/was revoked/);
});

test('a key is not certified under another name while it is reported compromised', async () => {
  const device = await enrolledScepDevice(lab);
  const thief = await scepDevice(lab, { key: device.options.key });
  const [, reply] = await overlapping(
    () => revoke(device.serial, 'keyCompromise'),
    () => thief.enroll(),
  );
  expect(reply.failInfoText).toMatch(/compromised/);
});
