import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { startLab, type Lab } from '../support/lab.js';
import { benchDevice, PROTOCOLS } from './bench.js';

let lab: Lab;
beforeAll(async () => void (lab = await startLab()));
afterEach(() => lab.api.clearFaults({}));
afterAll(() => lab.stop());

const NOTICED = [
  ['bad-signature', 'badSignature', /signature|MAC/],
  ['wrong-nonce', 'badNonce', /nonce/],
  ['change-subject', 'nameChanged', /changed the subject: .*OU=changed by a fault/],
  ['drop-san', 'nameChanged', /changed the SAN: dns:\S+ to none/],
  ['expired-certificate', 'badTime', /^The certificate expired/],
  ['not-yet-valid', 'badTime', /^The certificate is not valid before/],
  ['reject', 'requestRejected', /badRequest/],
];

describe.each(PROTOCOLS)('by %s', (protocol) => {
  /** Transport faults may come before the CA knows who is asking, so these name no device. */
  const transportFault = (kind, more) => lab.api.createFault({ protocol, kind, ...more });

  test.each(NOTICED)('notices %s at enrollment', async (kind, code, message) => {
    const device = await benchDevice(lab, protocol);
    await device.fault(kind);
    const report = await device.run();
    expect(report).toMatchObject({ passed: false, enrolled: 0, retries: 0, failure: { code } });
    expect(report.failure.message).toMatch(message);
  });

  test.each(NOTICED)('notices %s at renewal', async (kind, code, message) => {
    const device = await benchDevice(lab, protocol, { afterEnrollment: () => device.fault(kind) });
    const report = await device.run();
    expect(report).toMatchObject({ passed: false, enrolled: 1, renewals: 0, failure: { code } });
    expect(report.failure.message).toMatch(message);
  });

  test('with acceptNames, takes a changed subject at first and never at a renewal', async () => {
    const device = await benchDevice(lab, protocol, { acceptNames: true, cycles: 0 });
    await device.fault('change-subject');
    expect((await device.run()).passed).toBe(true);

    const afterEnrollment = () => renewing.fault('change-subject');
    const renewing = await benchDevice(lab, protocol, { acceptNames: true, afterEnrollment });
    expect((await renewing.run()).failure.code).toBe('nameChanged');
  });

  test('with retryOn any, renews after a refusal, which the CA counts', async () => {
    const afterEnrollment = () => device.fault('reject', { times: 2 });
    const device = await benchDevice(lab, protocol, { retryOn: 'any', afterEnrollment });
    expect(await device.run()).toMatchObject({ passed: true, retries: 2 });
    expect((await device.atCa()).renewals).toMatchObject([{ failedAttempts: 2 }]);
  });

  test.each(['http-error', 'drop', 'drop-reply'])('renews after %s', async (kind) => {
    const afterEnrollment = () => transportFault(kind, { times: 2 });
    const device = await benchDevice(lab, protocol, { afterEnrollment });
    const report = await device.run();
    expect(report.failure).toBeUndefined();
    expect(report.retried.map(({ code }) => code)).toEqual(['unavailable', 'unavailable']);
    const { renewals } = await device.atCa();
    expect(renewals).toMatchObject([{ verdict: 'onTime', serial: report.serials[1] }]);
  });

  test('stops waiting for a delayed reply', async () => {
    await transportFault('delay', { delay: '1m' });
    const device = await benchDevice(lab, protocol, { replyTimeout: 100, retries: 1 });
    const { failure, retries } = await device.run();
    expect(failure.message).toContain('it took over 100ms');
    expect(retries).toBe(1);
  });

  test.each([
    [503, 3],
    [403, 0],
  ])('gives up on a lasting HTTP %i after %i retries', async (status, retries) => {
    await transportFault('http-error', { status });
    const report = await (await benchDevice(lab, protocol)).run();
    expect(report).toMatchObject({ outcome: 'failed', retries });
    expect(report.failure.message).toContain(`answered HTTP ${status}`);
  });
});

test('tells a CMP server that it refuses a certificate, which is then revoked', async () => {
  const device = await benchDevice(lab, 'cmp');
  await device.fault('drop-san');
  await device.run();
  const { certificates } = await lab.api.listCertificates({
    authority: 'lab',
    device: device.name,
  });
  expect(certificates).toMatchObject([{ status: 'revoked' }]);
});
