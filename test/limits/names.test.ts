import { X509Certificate } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { PkilabError } from '../../lib/base/errors.js';
import { readAltNames } from '../../lib/pkix/alt-names.js';
import { checkKeyCertifiable, checkNamesCertifiable } from '../../lib/pkix/certifiable.js';
import { signCertificateRequest } from '../../lib/pkix/certificate-request.js';
import { signCertificate } from '../../lib/pkix/certificate.js';
import { Tag } from '../../lib/pkix/der/tags.js';
import * as der from '../../lib/pkix/der/writer.js';
import { ExtensionOid } from '../../lib/pkix/extensions.js';
import { KEY_KINDS } from '../../lib/pkix/key-kinds.js';
import { generatePrivateKey, PublicKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { canonicalName, readName } from '../../lib/pkix/names.js';
import { toPem } from '../../lib/pkix/pem.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import { Dice } from '../fuzz/dice.js';
import { mutate } from '../fuzz/mutate.js';
import { thrownBy } from '../pkix/properties.js';
import { labForFile } from '../support/enrollment.js';

const lab = labForFile();
const signer = softwareSigner(await generatePrivateKey('rsa-1024'));
const SUBJECT = parseNameText('CN=gw1');

const value = (tag: number, hex: string) => der.element(tag, [Buffer.from(hex, 'hex')]);
const nameWith = (text: Buffer, type = der.oid('2.5.4.3')) =>
  der.sequence(der.setOf([der.sequence(type, text)]));
const otherName = (...parts: Buffer[]) => der.tagged(0, der.oid('2.999.1'), ...parts);
const asExtensions = (altNames?: Buffer) =>
  altNames ? [{ oid: ExtensionOid.subjectAltName, critical: false, value: altNames }] : [];
const rsaKeyWith = (...parameters: Buffer[]) => {
  const algorithm = der.sequence(der.oid(KEY_KINDS.rsa.oid), ...parameters);
  return new PublicKey(der.sequence(algorithm, der.bitString(signer.publicKey.keyBytes)));
};

async function requestFor({ subject = SUBJECT, altName, publicKey = signer.publicKey }) {
  const content = { subject, extensions: asExtensions(altName && der.sequence(altName)) };
  const request = await signCertificateRequest(content, { ...signer, publicKey }, 'sha256');
  return toPem('CERTIFICATE REQUEST', request);
}

describe('what would make a certificate unreadable', () => {
  test.each([
    ['broken UTF-8', { subject: nameWith(value(Tag.utf8String, 'c0af')) }],
    ['half a BMP character', { subject: nameWith(value(Tag.bmpString, '006100')) }],
    ['a surrogate', { subject: nameWith(value(Tag.bmpString, 'd800')) }],
    ['a character past Unicode', { subject: nameWith(value(Tag.universalString, '00110000')) }],
    ['a number for a name', { subject: nameWith(der.integer(1)) }],
    ['a padded identifier', { subject: nameWith(der.text('a'), value(Tag.oid, '55800403')) }],
    ['a broken directory name', { altName: der.tagged(4, nameWith(der.NULL)) }],
    ['an otherName with no value', { altName: otherName() }],
    ['an empty ediPartyName', { altName: der.tagged(5) }],
    ['a broken registeredID', { altName: value(0x88, 'ff') }],
    ['a key with stray parameters', { publicKey: rsaKeyWith(der.NULL, der.NULL) }],
  ])('is refused, for an end entity and for a CA: %s', async (_, content) => {
    const csr = await requestFor(content);
    const refusal = { code: 'malformed' };
    await expect(lab.api.issueCertificate({ authority: 'lab', csr })).rejects.toMatchObject(
      refusal,
    );
    await expect(lab.api.signAuthorityRequest({ name: 'lab', csr })).rejects.toMatchObject(refusal);
  });

  test('does not include an otherName, or an RSA key without its NULL', async () => {
    const altName = otherName(der.tagged(0, der.text('gw@example.net')));
    const csr = await requestFor({ altName, publicKey: rsaKeyWith() });
    const { pem } = await lab.api.issueCertificate({ authority: 'lab', csr });
    expect(new X509Certificate(pem).subjectAltName).toContain('othername');
  });

  test('is never let through, however a name or key is damaged', async () => {
    const sound = {
      subject: nameWith(value(Tag.bmpString, '006700fc')),
      altNames: der.sequence(
        otherName(der.tagged(0, der.text('gü'))),
        der.tagged(4, nameWith(der.text('gü'))),
        der.tagged(5, der.tagged(0, der.text('a')), der.tagged(1, der.text('b'))),
        value(0x88, '883701'),
      ),
      spki: signer.publicKey.spki,
    };
    let accepted = 0;
    for (let number = 0; number < 4000; number++) {
      const dice = new Dice('names', number);
      const part = dice.pick(['subject', 'altNames', 'altNames', 'spki'] as const);
      const { subject, altNames, spki } = { ...sound, [part]: mutate(sound[part], dice) };
      const refusal = thrownBy(() => {
        readName(subject);
        readAltNames(altNames);
        checkNamesCertifiable(subject, altNames);
        checkKeyCertifiable(new PublicKey(spki));
        return new PublicKey(spki).keyObject;
      });
      if (refusal) {
        expect(refusal).toBeInstanceOf(PkilabError);
        continue;
      }
      accepted++;
      const terms = { serial: Buffer.of(1), notBefore: new Date(0), notAfter: new Date(0) };
      const names = { subject, issuer: subject, extensions: asExtensions(altNames) };
      const content = { ...terms, ...names, publicKey: new PublicKey(spki) };
      const bytes = await signCertificate(content, signer, 'sha256');
      const isRead = () => new X509Certificate(bytes).checkIssued(new X509Certificate(bytes));
      expect(thrownBy(isRead) ?? isRead(), `input ${number}, ${part}`).toBe(true);
    }
    expect(accepted).toBeGreaterThan(200);
  });
});

// Sorting all of them would hold up the whole server for many seconds.
test.each(['\u0301\u0316', '\u0301\uff9e'])('marks are sorted only 30 at a time: %j', (pair) => {
  const [high, low] = pair;
  const canonical = (marks: string) => canonicalName(nameWith(der.text(`x${marks}`)));
  const sorted = (count: number) => low.repeat(count) + high.repeat(count);
  expect(canonical(pair.repeat(15))).toBe(canonical(sorted(15)));
  expect(canonical(pair.repeat(60_000)) === canonical(sorted(15).repeat(4000))).toBe(true);
  expect(canonical(pair.repeat(16))).not.toBe(canonical(sorted(16)));
});
