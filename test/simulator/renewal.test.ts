import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { readObjects } from '../../lib/pkix/files.js';
import { startLab, type Lab } from '../support/lab.js';
import { benchDevice, exchangesOf, PROTOCOLS } from './bench.js';

let lab: Lab;
beforeAll(async () => void (lab = await startLab()));
afterAll(() => lab.stop());

const certificateOf = (pem) => parseCertificate(readObjects(pem)[0].der);
const enrollmentSteps = async (name) =>
  (await exchangesOf(lab, name))
    .filter(({ protocol }) => protocol === 'scep' || protocol === 'cmp')
    .map(({ operation }) => operation);

async function newRoot(name, more = {}) {
  return lab.api.createAuthority({ name, subject: `CN=${name}`, ...more });
}

describe.each(PROTOCOLS)('by %s', (protocol) => {
  test.each([false, true])('renews at its trigger, with newKey %s', async (newKey) => {
    const device = await benchDevice(lab, protocol, { cycles: 3, newKey });
    const report = await device.run();

    expect(report.failure).toBeUndefined();
    expect(report).toMatchObject({ passed: true, renewals: 3, checks: { ocsp: 7, crl: 0 } });
    const { renewals, certificates } = await device.atCa();
    expect(certificates.map(({ serial }) => serial)).toEqual(report.serials);
    const renewal = { verdict: 'onTime', keyChanged: newKey, protocol };
    expect(renewals).toMatchObject([renewal, renewal, renewal]);
  });

  test.each([
    [50, 'early'],
    [5, 'late'],
  ])('with a trigger of %i%% where the CA expects 20%%, is judged %s', async (trigger, verdict) => {
    const device = await benchDevice(lab, protocol, { trigger });
    await device.run();
    const [renewal] = (await device.atCa()).renewals;
    expect(renewal.verdict).toBe(verdict);
    expect(renewal.percentLeft).toBeCloseTo(trigger, -0.5);
  });

  test('polls while a request waits for an operator', async () => {
    const name = `manual-${protocol}`;
    const { secret } = await lab.api.createCredential({ name, approval: 'manual' });
    const beforePoll = async (poll) => {
      if (poll < 3) return;
      const [{ id }] = (await lab.api.listRequests({})).requests;
      await lab.api.approveRequest({ id });
    };
    const device = await benchDevice(lab, protocol, {
      secret,
      reference: name,
      cycles: 0,
      beforePoll,
    });
    await lab.api.deleteDevice({ name: device.name });
    expect(await device.run()).toMatchObject({ passed: true, polls: 3 });
  });

  test('gives up when its polls are spent', async () => {
    const device = await benchDevice(lab, protocol, { polls: 2 });
    await device.fault('pending', { polls: 5 });
    const { failure, polls } = await device.run();
    expect(failure.message).toBe('The request is still pending at poll 2.');
    expect(polls).toBe(2);
  });

  test('reports a wrong secret as a refusal, and does not try again', async () => {
    const device = await benchDevice(lab, protocol, { secret: 'not-the-secret' });
    expect(await device.run()).toMatchObject({
      passed: false,
      retries: 0,
      failure: { code: 'requestRejected' },
    });
  });

  test('enrolls under an intermediate', async () => {
    const authority = `under-${protocol}`;
    await newRoot(authority, { parent: 'lab' });
    const report = await (await benchDevice(lab, protocol, { authority })).run();
    expect(report.failure).toBeUndefined();
    expect(report.renewals).toBe(1);
  });

  describe('across a CA rollover', () => {
    async function rollingOver(authority, { loadsSuccessor = false, ...changes }) {
      const old = await newRoot(authority);
      const successor = await lab.api.rollOverAuthority({ name: authority });
      const device = await benchDevice(lab, protocol, {
        authority,
        cycles: 2,
        caCertificates: loadsSuccessor ? [old.pem, successor.pem].map(certificateOf) : [],
        afterEnrollment: () => lab.api.switchAuthority({ name: authority }),
        ...changes,
      });
      const report = await device.run();
      const { certificates, renewals } = await device.atCa();
      return { report, renewals, issuers: certificates.map((each) => each.authority) };
    }

    test('refuses a CA key that it was never given', async () => {
      const { report } = await rollingOver(`unknown-${protocol}`, {});
      expect(report).toMatchObject({ renewals: 0, failure: { code: 'signerUntrusted' } });
      expect(report.failure.hint).toContain('--ca-file');
    });

    test.each(['loadsSuccessor', 'learnCa'])('renews on time with %s', async (way) => {
      const name = `${way}-${protocol}`;
      const { report, issuers, renewals } = await rollingOver(name, { [way]: true });
      expect(report.failure).toBeUndefined();
      expect(issuers).toEqual([name, `${name}-2`, `${name}-2`]);
      expect(renewals.map(({ verdict }) => verdict)).toEqual(['onTime', 'onTime']);
    });
  });
});

describe('what is unknown of an SRX', () => {
  const combinations = ['certificate', 'self-signed'].flatMap((renewalSigner) =>
    ['PKCSReq', 'RenewalReq'].flatMap((renewalMessage) =>
      ['random', 'key'].map((transactionId) => ({ renewalSigner, renewalMessage, transactionId })),
    ),
  );

  test.each(combinations)('SCEP renews with %o', async (behaviour) => {
    const device = await benchDevice(lab, 'scep', { ...behaviour, cycles: 2 });
    expect((await device.run()).failure).toBeUndefined();
    const { renewalMessage } = behaviour;
    expect(await enrollmentSteps(device.name)).toEqual(['PKCSReq', renewalMessage, renewalMessage]);
    expect((await device.atCa()).renewals).toHaveLength(2);
  });

  test.each([
    ['CertPoll', 'CertPoll'],
    ['request', 'PKCSReq'],
  ])('SCEP polls with %s', async (pollWith, poll) => {
    const device = await benchDevice(lab, 'scep', { pollWith, cycles: 0 });
    await device.fault('pending', { polls: 1, times: 1 });
    expect(await device.run()).toMatchObject({ passed: true, polls: 2 });
    expect(await enrollmentSteps(device.name)).toEqual(['PKCSReq', poll, poll]);
  });

  test.each([
    { chainFrom: 'caPubs' },
    { chainFrom: 'extraCerts' },
    { pbmDigest: 'sha256', pbmMac: 'sha256', pbmIterations: 10_000 },
    { key: 'ec-p256', newKey: true },
    { key: 'dsa-1024' },
  ])('CMP enrolls and renews with %o', async (behaviour) => {
    const device = await benchDevice(lab, 'cmp', behaviour);
    expect((await device.run()).failure).toBeUndefined();
    expect(await enrollmentSteps(device.name)).toEqual(['ir', 'certConf', 'kur', 'certConf']);
  });
});

describe('SCEP', () => {
  test('is refused by a modern CA until it gives up the algorithms of an SRX', async () => {
    await newRoot('modern', { algorithms: 'modern', scep: { useRa: true, includeCa: true } });
    const common = { authority: 'modern', key: 'rsa-2048' };
    const srx = await (await benchDevice(lab, 'scep', common)).run();
    expect(srx.failure.message).toContain('(badAlg)');

    const modern = { ...common, cipher: 'aes256', digest: 'sha256', post: true };
    expect((await (await benchDevice(lab, 'scep', modern)).run()).passed).toBe(true);
  });

  test('goes on only with a CA that has the fingerprint', async () => {
    const { fingerprints } = await lab.api.getAuthority({ name: 'lab' });
    const runWith = async (caFingerprint) =>
      (await benchDevice(lab, 'scep', { caFingerprint, cycles: 0 })).run();

    expect((await runWith(fingerprints.md5.replaceAll(':', ''))).passed).toBe(true);
    const { failure } = await runWith('00'.repeat(20));
    expect(failure.message).toContain(fingerprints.sha1);
  });
});
