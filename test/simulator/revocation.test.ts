import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { MINUTE } from '../../lib/base/duration.js';
import { startLab, type Lab } from '../support/lab.js';
import { benchDevice } from './bench.js';

let lab: Lab;
beforeAll(async () => void (lab = await startLab()));
afterEach(() => lab.api.clearFaults({}));
afterAll(() => lab.stop());

async function checkUnder(fault, behaviour = {}) {
  if (fault) await lab.api.createFault(fault);
  return (await benchDevice(lab, 'cmp', { key: 'ec-p256', cycles: 0, ...behaviour })).run();
}

describe('OCSP', () => {
  test.each([
    ['omit-nonce', 'missingNonce', 'has no nonce'],
    ['wrong-nonce', 'badNonce', 'another nonce'],
    ['bad-signature', 'badSignature', 'signature'],
    ['stale', 'badTime', 'The OCSP response expired'],
    ['not-yet-valid', 'badTime', 'The OCSP response is not valid before'],
    ['unknown', 'notFound', 'does not know'],
    ['try-later', 'unavailable', 'tryLater'],
    ['unauthorized', 'requestRejected', 'unauthorized'],
    ['untrusted-signer', 'signerUntrusted', 'not from a CA'],
    ['expired-signer', 'badTime', 'The OCSP signer expired'],
    ['internal-error', 'unavailable', 'internalError'],
    ['revoked', 'certificateRevoked', 'was revoked'],
    ['signer-without-purpose', 'signerUntrusted', 'lacks the OCSPSigning usage'],
  ])('notices %s', async (kind, code, words) => {
    const { failure } = await checkUnder({ protocol: 'ocsp', kind });
    expect(failure).toMatchObject({ code, message: expect.stringContaining(words) });
  });

  test("needs a delegated responder's certificate in the response, and not the CA's", async () => {
    const fault = { protocol: 'ocsp', kind: 'omit-signer-certificate' };
    expect((await checkUnder(fault)).passed).toBe(true);

    const settings = { key: 'ec-p256', ocsp: { signer: 'delegated' } };
    await lab.api.createAuthority({ name: 'delegating', subject: 'CN=delegating', ...settings });
    const { failure } = await checkUnder(undefined, { authority: 'delegating' });
    expect(failure.message).toBe("The OCSP response lacks its signer's certificate.");
  });

  test('misses no nonce when it sent none', async () => {
    const report = await checkUnder({ protocol: 'ocsp', kind: 'omit-nonce' }, { nonce: false });
    expect(report).toMatchObject({ passed: true, checks: { ocsp: 1 } });
  });

  test.each(['drop', 'try-later'])('asks again after %s', async (kind) => {
    const report = await checkUnder({ protocol: 'ocsp', kind, times: 1 });
    expect(report).toMatchObject({ passed: true, retries: 1, checks: { ocsp: 1 } });
  });

  test("tries the configured URL first, and then the certificate's", async () => {
    const wrong = await checkUnder(undefined, { ocspUrls: [`${lab.url}/nothing`] });
    expect(wrong.failure.message).toContain('/nothing answered HTTP 404');

    const fault = { protocol: 'ocsp', kind: 'drop', times: 1 };
    const report = await checkUnder(fault, { ocspUrls: [`${lab.url}/ocsp`] });
    expect(report).toMatchObject({ passed: true, retries: 0, checks: { ocsp: 1 } });
  });

  test('falls back on the CRL after no answer, but not after a bad one', async () => {
    const silent = await checkUnder({ protocol: 'ocsp', kind: 'drop' }, { fallbackCrl: true });
    expect(silent).toMatchObject({ passed: true, checks: { ocsp: 0, crl: 1 } });

    await lab.api.clearFaults({});
    const bad = await checkUnder({ protocol: 'ocsp', kind: 'wrong-nonce' }, { fallbackCrl: true });
    expect(bad.failure.code).toBe('badNonce');
  });

  test.each(['ca', 'delegated', 'parent'])('accepts the signer %s', async (signer) => {
    const authority = `signed-by-${signer}`;
    const settings = { parent: 'lab', key: 'ec-p256', ocsp: { signer } };
    await lab.api.createAuthority({ name: authority, subject: `CN=${authority}`, ...settings });
    const report = await checkUnder(undefined, { authority });
    expect(report.failure).toBeUndefined();
    expect(report.checks.ocsp).toBe(1);
  });
});

describe('CRL', () => {
  test.each([
    ['stale', 'badTime'],
    ['bad-signature', 'badSignature'],
    ['oversize', 'tooLarge'],
    ['not-yet-valid', 'badTime'],
  ])('notices %s', async (kind, code) => {
    const { failure } = await checkUnder({ protocol: 'crl', kind }, { revocation: 'crl' });
    expect(failure?.code).toBe(code);
  });

  test('keeps a CRL until its nextUpdate', async () => {
    const afterEnrollment = () => lab.api.createFault({ protocol: 'crl', kind: 'drop' });
    const report = await checkUnder(undefined, { revocation: 'crl', cycles: 1, afterEnrollment });
    expect(report).toMatchObject({ passed: true, retries: 0, checks: { crl: 3 } });
  });
});

describe.each(['ocsp', 'crl'])('by %s', (revocation) => {
  const behaviour = { revocation, key: 'ec-p256', crlRefresh: MINUTE };

  test('notices that its certificate was revoked, and does not renew it', async () => {
    const afterEnrollment = async () => {
      const { serial } = await device.atCa();
      await lab.api.revokeCertificate({ authority: 'lab', serial, reason: 'keyCompromise' });
    };
    const device = await benchDevice(lab, 'cmp', { ...behaviour, afterEnrollment });
    const { failure, renewals, serials } = await device.run();
    expect(failure.code).toBe('certificateRevoked');
    expect(failure.message).toMatch(new RegExp(`${serials[0]}.*keyCompromise`));
    expect(renewals).toBe(0);
  });

  test('notices that its intermediate was revoked', async () => {
    const name = `doomed-${revocation}`;
    await lab.api.createAuthority({ name, subject: `CN=${name}`, parent: 'lab', key: 'ec-p256' });
    const afterEnrollment = () => lab.api.revokeAuthority({ name, reason: 'cessationOfOperation' });
    const device = await benchDevice(lab, 'cmp', {
      ...behaviour,
      authority: name,
      afterEnrollment,
    });
    expect((await device.run()).failure.code).toBe('certificateRevoked');
  });
});

test('asks nobody when told not to check', async () => {
  const report = await checkUnder({ protocol: 'ocsp', kind: 'drop' }, { revocation: 'none' });
  expect(report).toMatchObject({ passed: true, checks: { ocsp: 0, crl: 0 } });
});
