// Signers that prove nothing, and look-ups that take the RA for the CA.
import { describe, expect, test } from 'vitest';
import { MINUTE } from '../../lib/base/duration.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import * as der from '../../lib/pkix/der/writer.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { readPkiMessage } from '../../lib/pkix/scep/message.js';
import { derOf, newOutsideCa, newRequest, signOutside } from '../pkix/openssl.js';
import { addCredential, labForFile, newKey } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { needs, run } from '../support/programs.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';
import { save } from '../support/scratch.js';
import { addAuthority } from './lab.js';
import { decryptAs, keyFile, pemsInBundle, verifiedNames } from './openssl.js';

needs('openssl', 'openssl');

const lab = labForFile({ binding: 'grpc' });

async function throwaway(issuer?) {
  const privateKey = await newKey();
  const key = privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
  const csr = await newRequest('/CN=SCEP Protocol Certificate', { key });
  const pem = await signOutside(csr, issuer ?? { key }, ['basicConstraints=CA:FALSE']);
  return { pem, privateKey, certificate: parseCertificate(derOf(pem)) };
}

const lastWarnings = async () => (await lastExchange(lab, 'scep')).warnings.join();

describe('a self-signed signer with a throwaway key', () => {
  test('gets the reply, with a warning, and so does the next one of a retry', async () => {
    const device = await scepDevice(lab);
    const identity = await throwaway();
    const reply = await device.enroll({ identity });
    const bundle = await decryptAs(identity, readPkiMessage(reply.bytes).content);
    expect(await pemsInBundle(bundle)).toEqual([device.pem]);
    expect(device.certificate.publicKey.equals(identity.certificate.publicKey)).toBe(false);
    expect(await lastWarnings()).toContain('for another key than the one requested');

    const retry = await device.enroll({ identity: await throwaway() });
    expect(retry.certificates).toEqual(reply.certificates);
    expect((await device.renew({ password: undefined })).status).toBe('SUCCESS');
    expect(await lastWarnings()).not.toContain('password alone');
  });

  test('is what strongSwan sends when it is given one', async () => {
    needs('pki', 'strongswan-pki');
    const { pem, privateKey } = await throwaway();
    const ca = save(lab.caPem);
    const { stdout } = await run('pki', [
      ...['--scep', '--url', `${lab.url}/scep/lab`, '--cacert-sig', ca, '--cacert-enc', ca],
      ...['--in', keyFile(await newKey()), '--dn', 'CN=managed', '--password', lab.password],
      ...['--cert', save(pem), '--key', keyFile(privateKey), '--outform', 'pem'],
    ]);
    expect(await verifiedNames(stdout, lab.caPem)).toContain('CN = managed');
  });

  test("renews nothing without the password, even with a device's own key and name", async () => {
    const device = await enrolledScepDevice(lab);
    lab.clock.advance(2 * MINUTE);
    const changes = { identity: await device.selfSigned(), key: await newKey() };
    for (const password of [undefined, 'wrong']) {
      expect((await device.renew({ ...changes, password })).failInfoText).toContain('password');
    }
  });

  test('is refused if its key is compromised', async () => {
    const stolen = await enrolledScepDevice(lab);
    const { serial } = stolen;
    await lab.api.revokeCertificate({ authority: 'lab', serial, reason: 'keyCompromise' });
    const reply = await (await scepDevice(lab)).enroll({ identity: await stolen.selfSigned() });
    expect(reply.failInfoText).toContain('compromised');
  });
});

test.each(['self-signed', 'foreign'])(
  'a %s signer may poll for its request, and no other may',
  async (kind) => {
    const issuer = kind === 'foreign' ? await newOutsideCa('/CN=Manager CA') : undefined;
    const [first, second, stranger] = await Promise.all([1, 2, 3].map(() => throwaway(issuer)));
    const { password } = await addCredential(lab, { approval: 'manual' });
    const device = await scepDevice(lab, { password });
    expect((await device.enroll({ identity: first })).status).toBe('PENDING');
    expect(await lastWarnings()).toContain('the password alone authorized it');
    expect((await device.poll({ identity: first })).status).toBe('PENDING');
    expect((await device.enroll({ identity: second })).status).toBe('PENDING');

    const { requests } = await lab.api.listRequests({ state: 'pending' });
    expect(requests).toHaveLength(1);
    await lab.api.approveRequest({ id: requests[0].id });
    expect((await device.poll({ identity: stranger })).failInfo).toBe('badCertId');
    for (const identity of [second, first, undefined]) {
      expect((await device.poll({ identity })).status).toBe('SUCCESS');
    }
  },
);

describe('the issuer in a look-up', () => {
  test("may be the RA's name, before and after a rollover", async () => {
    const { access } = await addAuthority(lab, 'fronted', { key: 'ec-p256' });
    const device = await enrolledScepDevice(lab, access);
    const { signer, recipient } = device.options.server;
    const byName = ({ subject }) => ({ issuer: subject, serial: device.certificate.serial });
    const { crls } = await device.fetch('GetCRL', device.certificate);
    expect(crls).toHaveLength(1);
    expect((await device.fetch('GetCRL', byName(signer))).crls).toEqual(crls);

    await lab.api.rollOverAuthority({ name: 'fronted', subject: 'CN=Next', switchIn: '0s' });
    const misnamed = { ...recipient, issuer: recipient.subject };
    const server = { ...device.options.server, recipient: misnamed };
    expect((await device.renew({ server })).status).toBe('SUCCESS');
    const found = await device.fetch('GetCert', byName(recipient));
    expect(found.certificates).toEqual([device.certificate.der]);

    const elsewhere = await enrolledScepDevice(lab);
    expect((await elsewhere.fetch('GetCRL', byName(signer))).failInfo).toBe('badCertId');
  });

  test('is shown in the log if it is refused, unless it may be cut from another envelope', async () => {
    const device = await enrolledScepDevice(lab);
    const refusalOf = async (issuer: Buffer) => {
      const reply = await device.fetch('GetCRL', { issuer, serial: Buffer.of(1) });
      expect(reply.failInfoText).toBe('The envelope names no certificate of this CA.');
      return JSON.stringify((await lastExchange(lab, 'scep')).failure);
    };
    expect(await refusalOf(parseNameText('CN=Other CA,O=Else'))).toContain('CN=Other CA,O=Else');
    const spliced = der.sequence(der.oid('2.5.4.3'), der.text('a password\u0006\u0009'));
    expect(await refusalOf(der.sequence(der.setOf([spliced])))).not.toContain('a password');
  });
});
