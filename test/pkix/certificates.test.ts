import { createPrivateKey, X509Certificate } from 'node:crypto';
import fc from 'fast-check';
import * as pkijs from 'pkijs';
import { describe, expect, test } from 'vitest';
import { PkilabError } from '../../lib/base/errors.js';
import { encodeAltNames, readAltNames } from '../../lib/pkix/alt-names.js';
import {
  parseCertificateRequest,
  signCertificateRequest,
  verifyCertificateRequest,
} from '../../lib/pkix/certificate-request.js';
import { isSelfSigned, parseCertificate, signCertificate } from '../../lib/pkix/certificate.js';
import { limitExtensions, readLimits } from '../../lib/pkix/constraints/limits.js';
import { parseSubtrees } from '../../lib/pkix/constraints/subtrees.js';
import { withoutLeadingZeros } from '../../lib/pkix/der/values.js';
import { ExtensionOid } from '../../lib/pkix/extensions.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { formatName } from '../../lib/pkix/names.js';
import { formatSerial, parseSerial } from '../../lib/pkix/serials.js';
import { isSignedBy, softwareSigner } from '../../lib/pkix/signatures.js';
import { needs } from '../support/programs.js';
import { save } from '../support/scratch.js';
import { derOf, newKey, newOutsideCa, newRequest, openssl } from './openssl.js';
import { altNames, bytes, damaged, oids, SEEDED, thrownBy, times } from './properties.js';

const rsaKey = newKey(1024);
const signers = [rsaKey, newKey('P-256'), newKey('P-384')].map((key) =>
  softwareSigner(createPrivateKey(key)),
);
const signings = fc.record({
  signer: fc.nat(signers.length - 1).map((index) => signers[index]),
  digest: fc.constantFrom('sha256' as const, 'sha384' as const, 'sha512' as const),
});
const names = fc.domain().map((host) => parseNameText(`CN=${host},O=Example`));
const serials = bytes({ minLength: 1, maxLength: 20 }).map(withoutLeadingZeros);
const extensions = fc.uniqueArray(
  fc.record({ oid: oids, critical: fc.boolean(), value: bytes({ minLength: 1 }) }),
  { selector: ({ oid }) => oid, maxLength: 4 },
);
const FEWER = { ...SEEDED, numRuns: 60 };

describe('certificates', () => {
  const contents = fc.record({
    serial: serials,
    issuer: names,
    subject: names,
    notBefore: times,
    notAfter: times,
    extensions,
  });

  test('what we sign is read back, and OpenSSL and pkijs read the same', async () => {
    const property = fc.asyncProperty(contents, signings, async (content, { signer, digest }) => {
      const { publicKey } = signer;
      const der = await signCertificate({ ...content, publicKey }, signer, digest);
      expect(parseCertificate(der)).toMatchObject(content);
      expect(isSignedBy(parseCertificate(der), publicKey)).toBe(true);

      const byOpenssl = new X509Certificate(der);
      expect(byOpenssl.verify(publicKey.keyObject)).toBe(true);
      expect(parseSerial(byOpenssl.serialNumber)).toEqual(content.serial);
      expect(byOpenssl.subject.replace('\n', ',')).toBe(formatName(content.subject));
      expect(new Date(byOpenssl.validTo)).toEqual(content.notAfter);

      const byPkijs = pkijs.Certificate.fromBER(der);
      expect(byPkijs.notBefore.value).toEqual(content.notBefore);
      const theirs = (byPkijs.extensions ?? []).map(({ extnID, critical, extnValue }) => ({
        oid: extnID,
        critical,
        value: Buffer.from(extnValue.valueBlock.valueHexView),
      }));
      expect(theirs).toEqual(content.extensions);
    });
    await fc.assert(property, FEWER);
  });

  test("a CA's limits are read back, and pkijs reads the same", () => {
    const ranges = fc.array(fc.domain(), { maxLength: 3 });
    const numbers = fc.option(fc.nat(70_000), { nil: undefined });
    const policyLists = fc.uniqueArray(oids, { minLength: 1, maxLength: 3 });
    const property = fc.property(
      numbers,
      numbers,
      policyLists,
      ranges,
      (pathLength, requireExplicitPolicy, policies, hosts) => {
        const permitted = parseSubtrees(hosts.map((host) => `dns:${host}`));
        const limits = { pathLength, requireExplicitPolicy, policies, permitted, excluded: [] };
        const written = limitExtensions(limits);
        expect(readLimits(written)).toEqual(limits);

        const theirs = Object.assign(
          {},
          ...written.map(
            ({ oid, value }) =>
              new pkijs.Extension({ extnID: oid, extnValue: new Uint8Array(value).buffer })
                .parsedValue,
          ),
        );
        expect(theirs.pathLenConstraint).toBe(pathLength);
        expect(theirs.requireExplicitPolicy).toBe(requireExplicitPolicy);
        expect(theirs.certificatePolicies).toMatchObject(
          policies.map((policyIdentifier) => ({ policyIdentifier })),
        );
        expect(theirs.permittedSubtrees ?? []).toMatchObject(
          hosts.map((value) => ({ base: { value } })),
        );
      },
    );
    fc.assert(property, FEWER);
  });

  test('a serial is read in any case, with colons and leading zeros', () => {
    const property = fc.property(serials, (serial) => {
      const digits = formatSerial(serial);
      const spellings = [digits, `0x000${digits}`, digits.toUpperCase().replace(/..\B/g, '$&:')];
      expect(spellings.map(parseSerial)).toEqual([serial, serial, serial]);
    });
    fc.assert(property, SEEDED);
  });

  test('a damaged one is refused with our own error, or fails its signature', async () => {
    needs('openssl', 'openssl');
    const original = parseCertificate(derOf((await newOutsideCa('/O=Example/CN=Root')).pem));
    expect(isSelfSigned(original)).toBe(true);
    const property = fc.property(damaged(original.der), (der) => {
      let signedBytes = original.signedBytes;
      const error = thrownBy(() => {
        const certificate = parseCertificate(der);
        formatName(certificate.subject);
        readLimits(certificate.extensions);
        if (isSelfSigned(certificate)) signedBytes = certificate.signedBytes;
      });
      if (error) expect(error).toBeInstanceOf(PkilabError);
      expect(signedBytes.equals(original.signedBytes)).toBe(true);
    });
    fc.assert(property, { ...SEEDED, numRuns: 1000 });
  });
});

describe('requests', () => {
  const contents = fc.record({
    subject: names,
    list: fc.array(altNames, { minLength: 1, maxLength: 4 }),
    challengePassword: fc.string({ unit: 'grapheme', minLength: 1 }),
  });

  test('what we sign is read back, and pkijs verifies it', async () => {
    const property = fc.asyncProperty(contents, signings, async (content, { signer, digest }) => {
      const { subject, list, challengePassword } = content;
      const extensions = [
        { oid: ExtensionOid.subjectAltName, critical: false, value: encodeAltNames(list)! },
      ];
      const der = await signCertificateRequest(
        { subject, extensions, challengePassword },
        signer,
        digest,
      );

      const request = parseCertificateRequest(der);
      expect(request).toMatchObject({ subject, challengePassword });
      expect(readAltNames(request.altNames)).toEqual(list);
      expect(verifyCertificateRequest(request)).toBe(digest);

      const theirs = pkijs.CertificationRequest.fromBER(der);
      const password = theirs.attributes!.find(({ type }) => type === '1.2.840.113549.1.9.7');
      expect(password!.values[0].getValue()).toBe(challengePassword);
      expect(await theirs.verify()).toBe(true);
    });
    await fc.assert(property, FEWER);
  });

  test.each([
    ['md5', '-md5'],
    ['sha1', '-sha1'],
    ['sha224', '-sha224'],
    ['sha384', '-sha384 -sigopt rsa_padding_mode:pss'],
    ['sha1', '-sha1 -sigopt rsa_padding_mode:pss'],
  ])('one that OpenSSL signed with %s (%s) verifies', async (digest, flags) => {
    needs('openssl', 'openssl');
    const csr = await newRequest('/CN=a', { key: rsaKey, args: flags.split(' ') });
    expect(verifyCertificateRequest(parseCertificateRequest(derOf(csr)))).toBe(digest);
  });

  test.each(['utf8only', 'nombstr', 'MASK:0x800'])(
    'a password is read under string_mask %s',
    async (mask) => {
      needs('openssl', 'openssl');
      const config = `[req]\nprompt=no\nstring_mask=${mask}\ndistinguished_name=dn\nattributes=at\n[dn]\nCN=a\n[at]\nchallengePassword=Grüße`;
      const { bytes: der } = await openssl('req -new -utf8 -outform DER', [
        '-key',
        save(rsaKey),
        '-config',
        save(config),
      ]);
      expect(parseCertificateRequest(der).challengePassword).toBe('Grüße');
    },
  );

  test('a damaged one is refused with our own error', async () => {
    needs('openssl', 'openssl');
    const extensions = ['subjectAltName=DNS:a.example,IP:192.0.2.1'];
    const original = derOf(await newRequest('/CN=a', { key: rsaKey, extensions }));
    const { signedBytes } = parseCertificateRequest(original);
    const property = fc.property(damaged(original), (der) => {
      const error = thrownBy(() => {
        const request = parseCertificateRequest(der);
        formatName(request.subject);
        readAltNames(request.altNames);
        verifyCertificateRequest(request);
      });
      if (error) expect(error).toBeInstanceOf(PkilabError);
      else expect(parseCertificateRequest(der).signedBytes).toEqual(signedBytes);
    });
    fc.assert(property, { ...SEEDED, numRuns: 1000 });
  });
});
