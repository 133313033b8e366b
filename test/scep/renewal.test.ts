import { describe, expect, test } from 'vitest';
import { HOUR, SECOND } from '../../lib/base/duration.js';
import { parseCertificate, signCertificate } from '../../lib/pkix/certificate.js';
import { generatePrivateKey, PublicKey } from '../../lib/pkix/keys.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import { labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';
import { addAuthority, addPassword } from './lab.js';

const lab = labForFile();
const newKey = () => generatePrivateKey('rsa-1024');
const NO_PASSWORD = { password: undefined };

async function expectRefused(reply: Promise<{ status?: string }>, code: string | RegExp) {
  expect((await reply).status).toBe('FAILURE');
  expect((await lastExchange(lab, 'scep')).failure?.code).toMatch(code);
}

describe('a renewal', () => {
  test.each(['PKCSReq', 'RenewalReq', 'UpdateReq'] as const)(
    'is told by its signer when it comes as %s, with the same key or a new one',
    async (messageType) => {
      const device = await enrolledScepDevice(lab);
      await device.renew({ messageType, ...NO_PASSWORD });
      const key = await newKey();
      await device.renew({ messageType, key, ...NO_PASSWORD });
      expect(device.certificate.publicKey.equals(PublicKey.of(key))).toBe(true);

      const { renewals } = await lab.api.getDevice({
        name: (await lastExchange(lab, 'scep')).device!,
      });
      expect(renewals.map(({ keyChanged }) => keyChanged)).toEqual([false, true]);
    },
  );

  test('is not made one by its message type', async () => {
    const device = await scepDevice(lab, NO_PASSWORD);
    await expectRefused(device.enroll({ messageType: 'RenewalReq' }), 'badSecret');
  });

  test('works with a password that is spent, or wrong', async () => {
    const password = await addPassword(lab, 'once', { maxUses: 1 });
    const device = await enrolledScepDevice(lab, { password });
    await expectRefused((await scepDevice(lab, { password })).enroll(), 'credentialSpent');
    expect((await device.renew()).status).toBe('SUCCESS');
    expect((await device.renew({ password: 'changed since' })).status).toBe('SUCCESS');
  });

  test('works for a device that never received its newest certificate', async () => {
    const device = await enrolledScepDevice(lab);
    const lost = { identity: device.identity, key: await newKey(), ...NO_PASSWORD };
    expect((await device.send(await device.build(lost))).status).toBe('SUCCESS');
    lab.clock.advance(HOUR);
    expect((await device.renew({ key: await newKey(), ...NO_PASSWORD })).status).toBe('SUCCESS');
  });

  test('works self-signed, with a valid password', async () => {
    const device = await enrolledScepDevice(lab);
    lab.clock.advance(HOUR);
    await device.enroll({ messageType: 'RenewalReq' });
    expect((await lastExchange(lab, 'scep')).summary).toMatch(/^renewed/);
  });

  test.each([
    ['subject', { subject: 'CN=another' }],
    ['alternative name', { dns: ['another.example.net'] }],
  ])('cannot change the %s, even with a valid password', async (what, changes) => {
    const device = await enrolledScepDevice(lab, { dns: [`${what.length}.example.net`] });
    await expectRefused(device.renew(changes), 'nameChanged');
  });

  test('is refused with a certificate that only looks like one of the store', async () => {
    const device = await enrolledScepDevice(lab, { subject: 'CN=looked-alike' });
    const privateKey = await newKey();
    const signer = softwareSigner(privateKey);
    const content = { ...device.certificate, publicKey: signer.publicKey };
    const certificate = parseCertificate(await signCertificate(content, signer, 'sha256'));
    const changes = { identity: { certificate, privateKey }, key: privateKey, ...NO_PASSWORD };
    await expectRefused(device.renew(changes), /signerUntrusted|badSecret/);
  });

  test('is refused with the certificate of another authority', async () => {
    const other = await scepDevice(lab, (await addAuthority(lab, 'other')).access);
    const { identity, options } = await enrolledScepDevice(lab);
    const changes = { identity, key: options.key, subject: options.subject };
    await expectRefused(other.renew({ ...changes, ...NO_PASSWORD }), /signerUntrusted|badSecret/);
    // With this authority's password it is a first enrollment, as with a factory certificate.
    expect((await other.renew(changes)).status).toBe('SUCCESS');
  });

  test('is refused with an expired certificate', async () => {
    const password = await addPassword(lab, 'short', { lifetime: '1h' });
    const device = await enrolledScepDevice(lab, { password });
    lab.clock.advance(2 * HOUR);
    await expectRefused(device.renew(NO_PASSWORD), 'signerExpired');
  });
});

describe('a spoke that is shut out', () => {
  test('is refused under its revoked certificate, though its password is valid', async () => {
    const device = await enrolledScepDevice(lab);
    await lab.api.revokeCertificate({ authority: 'lab', serial: device.serial });
    await expectRefused(device.renew(), 'signerRevoked');
    await expectRefused(device.renew({ key: await newKey() }), 'signerRevoked');
  });

  test('never has a compromised key certified again, under any name', async () => {
    const device = await enrolledScepDevice(lab);
    const { serial } = device;
    await lab.api.revokeCertificate({ authority: 'lab', serial, reason: 'keyCompromise' });
    await expectRefused(device.enroll(), 'keyCompromised');
    await expectRefused(device.enroll({ subject: 'CN=renamed' }), 'keyCompromised');
  });

  test('can neither renew nor enroll while it is disabled', async () => {
    const device = await enrolledScepDevice(lab);
    await lab.api.updateDevice({ name: (await lastExchange(lab, 'scep')).device!, disabled: true });
    await expectRefused(device.renew(), 'deviceDisabled');
    await expectRefused(device.enroll({ key: await newKey() }), 'deviceDisabled');
  });
});

describe('the same transactionID again', () => {
  test.each([
    ['1y', 60],
    ['5m', 30],
  ])('with a lifetime of %s is a retry for %i s', async (lifetime, seconds) => {
    const password = await addPassword(lab, `for-${lifetime}`, { lifetime });
    const device = await enrolledScepDevice(lab, { password });
    const { serial } = device;
    lab.clock.advance((seconds - 15) * SECOND);
    await device.enroll();
    expect(device.serial).toBe(serial);
    lab.clock.advance(16 * SECOND);
    await device.enroll();
    expect(device.serial).not.toBe(serial);
  });

  test('signed by the newest certificate is a renewal, and by the one before a retry', async () => {
    const device = await enrolledScepDevice(lab);
    const first = device.identity!;
    const { certificate: second } = await device.renew();
    expect(second!.der).not.toEqual(first.certificate.der);
    expect((await device.renew({ identity: first })).certificate!.der).toEqual(second!.der);
    expect((await device.renew()).certificate!.der).not.toEqual(second!.der);
  });

  test('many times at once gets one certificate, and spends one use', async () => {
    const password = await addPassword(lab, 'racing', { maxUses: 1 });
    const device = await scepDevice(lab, { password });
    const request = await device.build();
    const replies = await Promise.all([1, 2, 3, 4, 5].map(() => device.send(request)));
    expect(replies.map(({ status }) => status)).toEqual(Array(5).fill('SUCCESS'));
    expect(new Set(replies.map(({ certificates }) => certificates.join())).size).toBe(1);
  });
});
