import { expect, test } from 'vitest';
import { DAY, MINUTE } from '../../lib/base/duration.js';
import { postCmp } from '../support/cmp.js';
import { useBench } from './bench.js';

const bench = useBench();

async function after(milliseconds: number) {
  bench.lab.clock.advance(milliseconds);
  await bench.lab.runJobs();
}

test('a certificate that is never confirmed is flagged, and the old one stays current', async () => {
  const made = await bench.enroll();
  const { serial } = await bench.renew(made, { disable_confirm: true });
  await after(4 * MINUTE);
  expect((await bench.stored(serial)).confirmation).toBe('awaiting');
  await after(2 * MINUTE);
  expect(await bench.stored(serial)).toMatchObject({
    confirmation: 'unconfirmed',
    status: 'valid',
  });
  expect(await bench.api.getDevice({ name: made.name })).toMatchObject({
    serial: made.serial,
    renewalCount: 0,
    lastFailure: expect.stringContaining('never confirmed'),
  });
});

test('one that was never confirmed is current again if the next is rejected', async () => {
  const name = bench.name();
  const { serial } = await bench.transaction().request('ir', { subject: `CN=${name}` });
  const next = bench.transaction();
  await next.request('ir', { subject: `CN=${name}` });
  await next.confirm('rejection');
  const device = await bench.api.getDevice({ name });
  expect(device).toMatchObject({ state: 'current', serial, failedAttempts: 1 });
});

test('a late certConf still counts', async () => {
  const transaction = bench.transaction();
  const { serial } = await transaction.request('ir', { subject: 'CN=late' });
  await after(6 * MINUTE);
  expect((await transaction.confirm()).type).toBe('pkiConf');
  expect((await bench.stored(serial!)).confirmation).toBe('confirmed');
});

test('an authority can have them revoked, and spares those that were confirmed', async () => {
  const cmp = { revokeUnconfirmed: true, confirmWithin: '1m' };
  await bench.api.updateAuthority({ name: 'lab', cmp });
  const silent = await bench.enroll({ disable_confirm: true });
  const implicit = await bench.enroll({ implicit_confirm: true });
  const used = await bench.enroll({ disable_confirm: true });
  const confirmed = await bench.renew(used);
  const late = bench.transaction();
  await late.request('ir', { subject: 'CN=too-late' });

  await after(2 * MINUTE);
  const stored = [silent, implicit, used, confirmed].map(({ serial }) => bench.stored(serial));
  const statuses = (await Promise.all(stored)).map(({ status }) => status);
  expect(statuses).toEqual(['revoked', 'valid', 'valid', 'valid']);
  expect((await late.confirm()).status).toMatchObject({
    failInfo: ['certRevoked'],
    text: expect.stringContaining('certConf came too late'),
  });
});

test('one that was approved and never collected is flagged after a week', async () => {
  const transaction = bench.transaction(await bench.credential({ approval: 'manual' }));
  await transaction.request('ir', { subject: 'CN=gone' });
  const [{ id }] = (await bench.api.listRequests({})).requests;
  const { serial } = await bench.api.approveRequest({ id });
  await after(6 * DAY);
  expect((await bench.stored(serial!)).confirmation).toBe('awaiting');
  await after(2 * DAY);
  expect((await bench.stored(serial!)).confirmation).toBe('unconfirmed');
});

test('a replay issues nothing even after its transaction has been pruned', async () => {
  const { name, requests } = await bench.enroll({ implicit_confirm: true });
  await after(31 * DAY);
  expect(await bench.lab.database`select from cmp_transactions`).toHaveLength(0);
  expect((await postCmp(bench.url, requests[0])).failInfo).toBe('transactionIdInUse');
  expect(await bench.issuedTo(name)).toHaveLength(1);
});
