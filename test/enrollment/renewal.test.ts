import { describe, expect, test } from 'vitest';
import { DAY, HOUR, SECOND } from '../../lib/base/duration.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { readCertificateRequestFile } from '../../lib/pkix/files.js';
import { toPem } from '../../lib/pkix/pem.js';
import { addCredential, addDevice, addProfile, labForFile, newKey } from '../support/enrollment.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';

const lab = labForFile();
const revoke = (serial, reason?) => lab.api.revokeCertificate({ authority: 'lab', serial, reason });
const refusal = (text) => ({ status: 'FAILURE', failInfoText: expect.stringMatching(text) });

describe('a renewal signed by a certificate', () => {
  test.each([
    ['no password', undefined],
    ['a wrong password', 'not-the-password'],
  ])('works with %s', async (_, password) => {
    const device = await enrolledScepDevice(lab);
    const first = device.serial;
    expect((await device.renew({ password })).status).toBe('SUCCESS');
    expect(device.serial).not.toBe(first);
  });

  test('works with a spent password and a new key, and spends no use', async () => {
    const { name, password } = await addCredential(lab, { maxUses: 1 });
    const device = await enrolledScepDevice(lab, { password });
    expect((await device.renew({ key: await newKey() })).status).toBe('SUCCESS');
    expect(await lab.api.getCredential({ name })).toMatchObject({ uses: 1, state: 'spent' });
  });

  test('works when the device never received its newest certificate', async () => {
    const { name, ...own } = await addDevice(lab);
    const device = await enrolledScepDevice(lab, own);
    const { identity, serial } = device;
    await device.renew();
    const lost = device.serial;
    lab.clock.advance(61 * SECOND);
    await device.renew({ identity, password: undefined });
    expect([serial, lost]).not.toContain(device.serial);
    const { renewals } = await lab.api.getDevice({ name });
    expect(renewals.map((each) => each.previousSerial)).toEqual([serial, serial]);
  });

  test.each([
    ['subject', { subject: 'CN=another,O=Lab' }],
    ['order of the subject', { subject: 'O=Lab,CN=fixed' }],
    ['alternative names', { dns: ['fixed.example.net', 'more.example.net'] }],
  ])('cannot change the %s, even with the password', async (_, names) => {
    const device = await enrolledScepDevice(lab, {
      subject: 'CN=fixed,O=Lab',
      dns: ['fixed.example.net'],
    });
    expect(await device.renew(names)).toMatchObject(refusal(/cannot change names/));
  });

  test('keeps the bytes of names that are left out or spelled in another case', async () => {
    const device = await enrolledScepDevice(lab, { subject: 'CN=Case', dns: ['case.example.net'] });
    const { subject, altNames } = device.certificate;
    const { certificate } = await device.renew({ subject: 'CN=CASE', dns: [] });
    expect(certificate).toMatchObject({ subject, altNames });
  });

  test("is not authorized by another authority's certificate", async () => {
    await lab.api.createAuthority({ name: 'other', subject: 'CN=Other' });
    const { password } = await addCredential(lab, { authority: 'other' });
    const foreign = await enrolledScepDevice(lab, { url: `${lab.url}/scep/other`, password });
    const { identity, options } = foreign;
    const here = await scepDevice(lab, { key: options.key, subject: options.subject });
    expect((await here.renew({ identity, password: undefined })).status).toBe('FAILURE');
    expect((await here.renew({ identity })).status).toBe('SUCCESS');
  });

  test('is not authorized by a forgery that has the issuer and serial of a real one', async () => {
    const device = await enrolledScepDevice(lab, { subject: 'CN=forged' });
    const forged = Buffer.from(device.certificate.der);
    forged[forged.length - 1] ^= 1;
    const identity = { ...device.identity, certificate: parseCertificate(forged) };
    const reply = await device.renew({ identity, password: undefined });
    expect(reply).toMatchObject(refusal(/did not issue/));
  });

  test('makes a device of a certificate from the API, with its profile', async () => {
    const profile = await addProfile(lab, { lifetime: '3d' });
    const device = await scepDevice(lab, { subject: 'CN=by-hand', password: undefined });
    const csr = toPem('CERTIFICATE REQUEST', await device.certificateRequest());
    const { pem, serial } = await lab.api.issueCertificate({ authority: 'lab', csr, profile });
    const der = Buffer.from(pem.replace(/-.*-/g, ''), 'base64');
    const identity = { certificate: parseCertificate(der), privateKey: device.options.key };
    await lab.api.createFault({ protocol: 'scep', kind: 'change-subject', times: 1 });
    await device.renew({ identity });
    expect(await lab.api.getDevice({ name: 'by-hand' })).toMatchObject({
      state: 'current',
      serial,
    });
    await device.renew({ identity });
    expect(device.certificate.subject).toEqual(readCertificateRequestFile(csr).subject);
    expect(await lab.api.getDevice({ name: 'by-hand' })).toMatchObject({
      profile,
      renewals: [{ previousSerial: serial }],
      certificates: [{ serial }, { fault: 'change-subject' }, { serial: device.serial }],
    });
  });
});

describe('retry or renewal', () => {
  test.each([
    ['60 s', '1y', 60],
    ['a tenth of the lifetime', '200s', 20],
  ])('the same request gets the same certificate for %s', async (_, lifetime, seconds) => {
    const { password } = await addCredential(lab, { lifetime });
    const device = await enrolledScepDevice(lab, { password });
    const first = device.serial;
    lab.clock.advance((seconds - 10) * SECOND);
    await device.enroll();
    expect(device.serial).toBe(first);
    lab.clock.advance(10 * SECOND);
    await device.enroll();
    expect(device.serial).not.toBe(first);
  });

  test('another transaction or another key is a renewal', async () => {
    const device = await enrolledScepDevice(lab, { transactionId: 'one' });
    const serials = new Set([device.serial]);
    await device.enroll({ transactionId: 'two' });
    serials.add(device.serial);
    await device.enroll({ transactionId: 'two', key: await newKey() });
    expect(serials.add(device.serial).size).toBe(3);
  });

  test('signed by the newest it is always a renewal, and by the one before a retry', async () => {
    const device = await enrolledScepDevice(lab);
    const serials = new Set([device.serial]);
    await device.renew();
    const { identity } = device;
    serials.add(device.serial);
    await device.renew();
    expect(serials.add(device.serial).size).toBe(3);
    await device.renew({ identity });
    expect(serials.add(device.serial).size).toBe(3);
  });

  test('a retry with a wrong password gets nothing', async () => {
    const device = await enrolledScepDevice(lab);
    expect((await device.enroll({ password: 'not-the-password' })).status).toBe('FAILURE');
  });

  test('the same request sent many times at once is issued once', async () => {
    const { name, ...own } = await addDevice(lab);
    const device = await scepDevice(lab, own);
    const request = await device.build();
    const replies = await Promise.all(Array.from({ length: 12 }, () => device.send(request)));
    expect(new Set(replies.map((reply) => reply.certificate.der.toString('hex'))).size).toBe(1);
    expect((await lab.api.getDevice({ name })).certificates).toHaveLength(1);
  });
});

describe('shutting a device out', () => {
  test('a revoked signer is refused whatever password it carries', async () => {
    const device = await enrolledScepDevice(lab);
    await revoke(device.serial, 'cessationOfOperation');
    expect(await device.renew()).toMatchObject(refusal(/was revoked at .*cessationOfOperation/));
    expect(await device.renew({ messageType: 'PKCSReq', key: await newKey() })).toMatchObject(
      refusal(/was revoked/),
    );
  });

  test('a signer on hold works again once released', async () => {
    const device = await enrolledScepDevice(lab);
    await revoke(device.serial, 'certificateHold');
    expect(await device.renew()).toMatchObject(refusal(/on hold/));
    await lab.api.releaseCertificate({ authority: 'lab', serial: device.serial });
    expect((await device.renew()).status).toBe('SUCCESS');
  });

  test('a compromised key is never certified again', async () => {
    const device = await enrolledScepDevice(lab);
    await revoke(device.serial, 'keyCompromise');
    const compromised = refusal(/reported compromised/);
    expect(await device.enroll({ subject: 'CN=new-name' })).toMatchObject(compromised);
    const csr = toPem('CERTIFICATE REQUEST', await device.certificateRequest());
    await expect(lab.api.issueCertificate({ authority: 'lab', csr })).rejects.toMatchObject({
      code: 'keyCompromised',
    });
  });

  test('a compromised key signs nothing, under its other certificates either', async () => {
    const device = await enrolledScepDevice(lab);
    const first = device.serial;
    await device.renew();
    await revoke(first, 'keyCompromise');
    expect(await device.renew({ key: await newKey() })).toMatchObject(refusal(/compromised/));
  });

  test('a revoked device that starts afresh is issued with a warning', async () => {
    const device = await enrolledScepDevice(lab);
    await revoke(device.serial, 'keyCompromise');
    await device.enroll({ key: await newKey() });
    const { warnings } = await lab.api.getCertificate({ authority: 'lab', serial: device.serial });
    expect(warnings.join()).toMatch(/is revoked.*pkilab device disable/);
  });

  test('a disabled device gets nothing by any proof, nor under other alternative names', async () => {
    const device = await enrolledScepDevice(lab, { subject: 'CN=spoke' });
    await lab.api.updateDevice({ name: 'spoke', disabled: true });
    const disabled = refusal(/"spoke" is disabled/);
    expect(await device.renew()).toMatchObject(disabled);
    expect(await device.enroll()).toMatchObject(disabled);
    expect(await device.enroll({ dns: ['x.example.net'] })).toMatchObject(disabled);
    await lab.api.updateDevice({ name: 'spoke', disabled: false });
    expect((await device.renew()).status).toBe('SUCCESS');
  });
});

describe('what a profile says of renewals', () => {
  async function enrolledUnder(settings) {
    const profile = await addProfile(lab, { lifetime: '10h', ...settings });
    const { name, ...own } = await addDevice(lab, { profile });
    return { name, device: await enrolledScepDevice(lab, own) };
  }

  test('revokeReplaced supersedes the old certificate, and still honours a retry', async () => {
    const { device } = await enrolledUnder({ revokeReplaced: true });
    const { identity, serial } = device;
    await device.renew();
    const renewed = device.serial;
    const old = await lab.api.getCertificate({ authority: 'lab', serial });
    expect(old).toMatchObject({ status: 'revoked', reason: 'superseded' });
    expect((await device.renew({ identity })).status).toBe('SUCCESS');
    expect(device.serial).toBe(renewed);
    expect(await device.renew({ identity, key: await newKey() })).toMatchObject(refusal(/revoked/));
  });

  test('a window refuses until it opens, and the attempts are counted', async () => {
    const { name, device } = await enrolledUnder({ renewalWindowPercent: 30 });
    lab.clock.advance(6 * HOUR);
    expect(await device.renew()).toMatchObject(refusal(/allows renewal from 30%/));
    expect(await device.enroll()).toMatchObject(refusal(/allows renewal from 30%/));
    lab.clock.advance(HOUR);
    expect((await device.renew()).status).toBe('SUCCESS');
    expect((await lab.api.getDevice({ name })).renewals).toMatchObject([{ failedAttempts: 2 }]);
  });

  test('an expired certificate authorizes nothing, but a valid password still does', async () => {
    const { device } = await enrolledUnder({});
    lab.clock.advance(11 * HOUR);
    expect(await device.renew({ password: undefined })).toMatchObject(refusal(/expired at/));
    expect((await device.renew()).status).toBe('SUCCESS');
  });

  test('a grace period lets it renew for that long', async () => {
    const [inTime, tooLate] = [
      await enrolledUnder({ renewalGrace: '1d' }),
      await enrolledUnder({ renewalGrace: '1d' }),
    ];
    lab.clock.advance(DAY);
    expect((await inTime.device.renew({ password: undefined })).status).toBe('SUCCESS');
    lab.clock.advance(11 * HOUR);
    expect(await tooLate.device.renew({ password: undefined })).toMatchObject(refusal(/expired/));
  });
});
