import { describe, expect, test } from 'vitest';
import { HOUR } from '../../lib/base/duration.js';
import { CIPHER_NAMES } from '../../lib/pkix/cms/ciphers.js';
import { readEnvelope } from '../../lib/pkix/cms/enveloped-data.js';
import { findCrlEntry, parseCrl } from '../../lib/pkix/crl/reader.js';
import { Tag } from '../../lib/pkix/der/tags.js';
import * as der from '../../lib/pkix/der/writer.js';
import { DIGESTS, type Digest } from '../../lib/pkix/digests.js';
import * as extensions from '../../lib/pkix/extensions.js';
import { KEY_KINDS } from '../../lib/pkix/key-kinds.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { readPkiMessage } from '../../lib/pkix/scep/message.js';
import { isSignedBy } from '../../lib/pkix/signatures.js';
import { labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { BINDINGS } from '../support/lab.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';
import { addAuthority, addPassword } from './lab.js';

describe.each(BINDINGS)('with the %s binding', (binding) => {
  const lab = labForFile({ binding, host: binding === 'grpc' ? '::1' : '127.0.0.1' });

  test.each(['GET', 'POST'] as const)(
    'a device enrolls, renews and looks up by %s',
    async (method) => {
      const device = await enrolledScepDevice(lab, { method, dns: [`${method}.example.net`] });
      const { certificate: first, serial } = device;
      const { ca } = device.options.server;
      expect(isSignedBy(first, ca.publicKey)).toBe(true);
      expect(await lab.api.getCertificate({ authority: 'lab', serial })).toMatchObject({
        protocol: 'scep',
        pem: device.pem,
      });

      expect((await device.renew()).status).toBe('SUCCESS');
      expect(device.serial).not.toBe(serial);
      expect((await device.fetch('GetCert', first)).certificates).toEqual([first.der]);
      expect((await device.fetch('GetCert', ca)).certificates).toEqual([ca.der]);

      await lab.api.revokeCertificate({ authority: 'lab', serial });
      const crl = parseCrl((await device.fetch('GetCRL', first)).crls[0]);
      expect(isSignedBy(crl, ca.publicKey)).toBe(true);
      expect(findCrlEntry(crl, first.serial)).toBeDefined();
    },
  );

  test('GetCert and GetCRL answer badCertId for what this CA never issued', async () => {
    const device = await enrolledScepDevice(lab);
    const { issuer, serial } = device.certificate;
    const stranger = { issuer: parseNameText('CN=Other CA'), serial };
    const replies = [
      await device.fetch('GetCert', { issuer, serial: Buffer.of(1) }),
      await device.fetch('GetCert', stranger),
      await device.fetch('GetCRL', stranger),
    ];
    expect(replies.map(({ failInfo }) => failInfo)).toEqual(Array(3).fill('badCertId'));
  });

  test.each(['not-the-password', '', undefined])(
    'the password %j gets a signed FAILURE',
    async (password) => {
      const device = await scepDevice(lab, { password });
      expect(await device.enroll()).toMatchObject({
        status: 'FAILURE',
        failInfo: 'badRequest',
        failInfoText: 'The challenge password is wrong or missing.',
      });
    },
  );

  test.each(['poll', 'enroll'] as const)(
    'a request waits for approval, asked after by %s',
    async (ask) => {
      const password = await addPassword(lab, `manual-${ask}`, { approval: 'manual' });
      const device = await scepDevice(lab, { password });
      expect((await device.enroll()).status).toBe('PENDING');
      const replies = await Promise.all([1, 2, 3, 4].map(() => device[ask]()));
      expect(replies.map(({ status }) => status)).toEqual(Array(4).fill('PENDING'));

      const { requests } = await lab.api.listRequests({});
      expect(requests).toHaveLength(1);
      const { serial } = await lab.api.approveRequest({ id: requests[0].id });
      const collected = [await device[ask](), await device[ask]()];
      lab.clock.advance(HOUR);
      collected.push(await device.poll());
      for (const { certificate } of collected)
        expect(certificate?.serial.toString('hex')).toBe(serial);
    },
  );

  test('a poll learns of a rejection, and tells nobody but the requester', async () => {
    const password = await addPassword(lab, 'manual', { approval: 'manual' });
    const device = await scepDevice(lab, { password, transactionId: 'waiting' });
    await device.enroll();
    const other = await scepDevice(lab, { transactionId: 'waiting' });
    expect(await other.poll()).toMatchObject({ status: 'FAILURE', failInfo: 'badCertId' });

    const [{ id }] = (await lab.api.listRequests({})).requests;
    await lab.api.rejectRequest({ id, reason: 'Not on the list' });
    for (const reply of [await device.poll(), await device.enroll()]) {
      expect(reply.failInfo).toBe('badRequest');
      expect(reply.failInfoText).toContain('Not on the list');
    }
  });
});

describe('a request', () => {
  const lab = labForFile();
  const digests = Object.keys(DIGESTS) as Digest[];

  test.each(CIPHER_NAMES)('in %s is answered in its own cipher and digest', async (cipher) => {
    const device = await scepDevice(lab, { cipher });
    for (const digest of digests) {
      const { status, bytes } = await device.enroll({ digest });
      const reply = readPkiMessage(bytes);
      expect(status).toBe('SUCCESS');
      expect([readEnvelope(reply.content).cipher, reply.digest]).toEqual([cipher, digest]);
      expect(reply.signatureAlgorithm.oid).toBe(KEY_KINDS.rsa.oid);
    }
  });

  test('in DES and MD5 logs a warning for each', async () => {
    await enrolledScepDevice(lab, { cipher: 'des', digest: 'md5' });
    await lab.flushExchanges();
    expect(lab.logs.at(-1)).toMatch(/issued.*warning: .*single DES.*warning: .*MD5/);
  });

  test('to a modern authority is refused for each old algorithm, by name', async () => {
    const { access } = await addAuthority(lab, 'modern', { algorithms: 'modern' });
    const key = await generatePrivateKey('rsa-2048');
    const device = await scepDevice(lab, { ...access, key, cipher: 'aes256', digest: 'sha256' });
    for (const [changes, names] of [
      [{ cipher: 'des' }, 'DES'],
      [{ digest: 'md5' }, 'MD5'],
      [{ cipher: 'des3', digest: 'sha1' }, '3DES and SHA-1'],
    ] as const) {
      const { failInfo, failInfoText } = await device.enroll(changes);
      expect(failInfo).toBe('badAlg');
      expect(failInfoText).toContain(`refuses ${names}.`);
      expect((await lastExchange(lab, 'scep')).summary).toContain(`refuses ${names}.`);
    }
    expect((await device.enroll()).status).toBe('SUCCESS');
    const offered = await (await fetch(`${access.url}?operation=GetCACaps`)).text();
    expect(offered).toMatch(/AES[^]*SHA-384/);
    expect(offered).not.toMatch(/DES|MD5|SHA-1/);
  });

  test('with the password of another authority is refused', async () => {
    const { password } = (await addAuthority(lab, 'apart', { key: 'ec-p256' })).access;
    const { failInfoText } = await (await scepDevice(lab, { password })).enroll();
    expect(failInfoText).toBe('The challenge password is wrong or missing.');
  });

  test('keeps its unusual subject and alternative names, byte for byte', async () => {
    const attribute = (oid: string, value: string, tag: number) =>
      der.sequence(der.oid(oid), der.text(value, tag));
    const subject = der.sequence(
      der.setOf([attribute('1.2.840.113549.1.9.2', 'r1.example.net', Tag.ia5String)]),
      der.setOf([attribute('1.3.6.1.4.1.32473.1', 'rack 7', Tag.utf8String)]),
      der.setOf([
        attribute('2.5.4.5', 'AB1234', Tag.printableString),
        attribute('2.5.4.3', 'r1', Tag.teletexString),
      ]),
      der.setOf([attribute('2.5.4.6', 'usa', Tag.printableString)]),
    );
    const value = der.sequence(
      der.element(0x87, [Buffer.of(192, 0, 2, 1)]),
      der.text('"ops@example.net"', 0x81),
      der.tagged(0, der.oid('1.3.6.1.4.1.311.20.2.3'), der.tagged(0, der.text('r1@example.net'))),
      der.text('R1.example.net', 0x82),
    );
    const altNames = { oid: extensions.ExtensionOid.subjectAltName, critical: false, value };
    const { certificate } = await enrolledScepDevice(lab, { subject, extensions: [altNames] });
    expect([certificate.subject, certificate.altNames]).toEqual([subject, value]);
  });

  test('gains no CA, RA or OCSP rights by asking', async () => {
    const { enrollmentAgent } = extensions.EXTENDED_KEY_USAGES;
    const ocspSigning = '1.3.6.1.5.5.7.3.9';
    const { certificate } = await enrolledScepDevice(lab, {
      extensions: [
        extensions.basicConstraintsExtension({ isCa: true }),
        extensions.keyUsageExtension(['keyCertSign']),
        extensions.extendedKeyUsageExtension([enrollmentAgent, ocspSigning]),
      ],
    });
    const granted = certificate.extensions;
    expect(extensions.readBasicConstraints(granted).isCa).toBe(false);
    expect(extensions.readKeyUsage(granted)).not.toContain('keyCertSign');
    expect(extensions.readExtendedKeyUsage(granted) ?? []).not.toContain(enrollmentAgent);
    expect(extensions.readExtendedKeyUsage(granted) ?? []).not.toContain(ocspSigning);
  });

  test('for RSA-512 is refused with badAlg', async () => {
    const device = await scepDevice(lab, { key: await generatePrivateKey('rsa-512') });
    expect((await device.enroll()).failInfo).toBe('badAlg');
  });

  test('is answered with its certificate alone, unless the CA is to be included', async () => {
    const device = await scepDevice(lab);
    expect((await device.enroll()).certificates).toHaveLength(1);
    await lab.api.updateAuthority({ name: 'lab', scep: { includeCa: true } });
    const { certificates } = await device.renew();
    expect(certificates).toEqual([device.certificate.der, device.options.server.ca.der]);
  });
});
