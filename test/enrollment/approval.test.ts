import { expect, test } from 'vitest';
import { HOUR } from '../../lib/base/duration.js';
import {
  addCredential,
  addProfile,
  labForFile,
  newKey,
  uniqueName,
} from '../support/enrollment.js';
import { scepDevice } from '../support/scep.js';

const lab = labForFile();

async function waitingDevice(settings = {}) {
  const { name: credential, password } = await addCredential(lab, {
    approval: 'manual',
    ...settings,
  });
  const name = uniqueName('gw');
  const device = await scepDevice(lab, { password, subject: `CN=${name}` });
  expect((await device.enroll()).status).toBe('PENDING');
  const [{ id }] = await requestsOf(credential);
  return { device, name, credential, id };
}

async function requestsOf(credential) {
  const { requests } = await lab.api.listRequests({ state: 'all' });
  return requests.filter((request) => request.credential === credential);
}

test('tight polling, in any form, makes one request and spends one use', async () => {
  const { device, credential } = await waitingDevice({ maxUses: 1 });
  const replies = await Promise.all([
    ...Array.from({ length: 5 }, () => device.poll()),
    ...Array.from({ length: 5 }, () => device.enroll()),
  ]);
  replies.push(await device.enroll({ transactionId: 'another' }));
  expect(new Set(replies.map((reply) => reply.status))).toEqual(new Set(['PENDING']));
  expect(await requestsOf(credential)).toMatchObject([{ state: 'pending', polls: 11 }]);
  expect((await lab.api.getCredential({ name: credential })).uses).toBe(1);
});

test.each(['poll', 'enroll'])('%s collects the certificate, hours after approval', async (ask) => {
  const { device, name, id } = await waitingDevice();
  const { serial } = await lab.api.approveRequest({ id });
  expect(await lab.api.approveRequest({ id })).toMatchObject({ serial, device: name });
  lab.clock.advance(5 * HOUR);
  for (const attempt of ['first', 'retry']) {
    expect((await device[ask]()).status, attempt).toBe('SUCCESS');
    expect(device.serial).toBe(serial);
  }
});

test('a renewal needs no second approval, but a new key under the password does', async () => {
  const { device, id } = await waitingDevice();
  const { serial } = await lab.api.approveRequest({ id });
  await device.poll();
  lab.clock.advance(HOUR);
  await device.enroll();
  expect(device.serial).not.toBe(serial);
  expect((await device.renew({ key: await newKey() })).status).toBe('SUCCESS');
  expect((await device.enroll({ key: await newKey() })).status).toBe('PENDING');
});

test('a rejection reaches the device with its reason, holds a while, and refunds', async () => {
  const { device, credential, id } = await waitingDevice({ maxUses: 1 });
  await lab.api.rejectRequest({ id, reason: 'Not one of ours.' });
  await expect(lab.api.approveRequest({ id })).rejects.toMatchObject({ code: 'conflict' });
  lab.clock.advance(5 * HOUR);
  expect((await device.enroll()).failInfoText).toContain('rejected: Not one of ours.');
  expect((await device.poll()).status).toBe('FAILURE');
  expect((await device.enroll()).status).toBe('FAILURE');
  lab.clock.advance(HOUR);
  expect((await device.enroll()).status).toBe('PENDING');
  expect((await requestsOf(credential)).map(({ state }) => state)).toEqual(['pending', 'rejected']);
});

test('a deleted request can be made afresh', async () => {
  const { device, id } = await waitingDevice({ maxUses: 1 });
  await lab.api.deleteRequest({ id });
  expect((await device.poll()).status).toBe('FAILURE');
  expect((await device.enroll()).status).toBe('PENDING');
});

test('somebody else who knows the transaction cannot poll it', async () => {
  const { device, id } = await waitingDevice();
  await lab.api.approveRequest({ id });
  const { transactionId } = await device.build();
  const other = await scepDevice(lab, { subject: device.options.subject });
  expect((await other.poll({ transactionId })).status).toBe('FAILURE');
  expect((await device.poll({ transactionId })).status).toBe('SUCCESS');
});

test('a certificate that was revoked before it was collected is not handed out', async () => {
  const { device, id } = await waitingDevice();
  const { serial } = await lab.api.approveRequest({ id });
  await lab.api.revokeCertificate({ authority: 'lab', serial });
  expect((await device.poll()).failInfoText).toMatch(/has since been revoked/);
});

test('what policy would refuse is refused at once, and never waits', async () => {
  const profile = await addProfile(lab, { allowedKeys: ['rsa-2048+'] });
  const { name, password } = await addCredential(lab, { approval: 'manual', profile });
  expect((await (await scepDevice(lab, { password })).enroll()).status).toBe('FAILURE');
  expect(await requestsOf(name)).toEqual([]);
});

test('approvals at once issue one certificate, and the audit trail says who', async () => {
  const { name, id } = await waitingDevice();
  await Promise.all(Array.from({ length: 6 }, () => lab.api.approveRequest({ id })));
  expect((await lab.api.getDevice({ name })).certificates).toHaveLength(1);
  const { entries } = await lab.api.listAuditEntries({ action: 'request.approve', target: id });
  expect(entries).toMatchObject([{ actor: (await lab.api.getCaller({})).name }]);
});
