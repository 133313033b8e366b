// Each kind gets the table's verdicts for its own defect, from `pkilab verify` and from OpenSSL.
import { createPrivateKey, sign, verify, X509Certificate } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { SpecimenView } from '../../lib/contract/specimens.js';
import { EXTENDED_KEY_USAGES } from '../../lib/pkix/extensions.js';
import { SPECIMEN_KINDS, type SpecimenKindName } from '../../lib/specimens/kinds.js';
import { startLab, type Lab } from '../support/lab.js';
import { needs } from '../support/programs.js';
import {
  brokenRules,
  download,
  linksOf,
  mended,
  opensslErrors,
  opensslStatus,
  read,
  verifyReport,
} from './judges.js';

needs('openssl', 'openssl');

/** OpenSSL checks neither revocation nor policies unless it is told to. */
const AS_RFC_5280 = ['-crl_check_all', '-policy_check', '-policy', '2.5.29.32.0'];

/** Its first objection, where it has any. The others are the same defect in other words. */
const OPENSSL_SAYS: Partial<Record<SpecimenKindName, RegExp>> = {
  revoked: /^0: certificate revoked$/,
  'on-hold': /^0: certificate revoked$/,
  'revoked-intermediate': /^1: certificate revoked$/,
  'no-revocation-urls': /^0: unable to get certificate CRL$/,
  expired: /^0: certificate has expired$/,
  'not-yet-valid': /^0: certificate is not yet valid$/,
  'untrusted-root': /^1: self.signed certificate in certificate chain$/,
  'bad-signature': /^0: certificate signature failure$/,
  'altered-key': /^0: certificate signature failure$/,
  'unknown-critical-extension': /^0: unhandled critical extension$/,
  'missing-intermediate': /^0: unable to get local issuer certificate$/,
  'expired-intermediate': /^1: certificate has expired$/,
  'issuer-not-ca': /^1: invalid CA certificate$/,
  'issuer-without-constraints': /^1: invalid CA certificate$/,
  'issuer-without-cert-sign': /^1: (invalid CA|key usage does not include certificate signing)/,
  'issuer-without-crl-sign': /^0: key usage does not include CRL signing$/,
  'explicit-curve-issuer': /^1: Certificate public key has explicit ECC parameters$/,
  'path-length-exceeded': /^2: path length constraint exceeded$/,
  'name-constraint-violated': /^0: permitted subtree violation$/,
  'no-common-policy': /^\d: no explicit policy$/,
};

/** By OCSP, from the leaf up. All else is good. */
const STATUSES: Partial<Record<SpecimenKindName, string[]>> = {
  revoked: ['revoked', 'good'],
  'on-hold': ['revoked', 'good'],
  'unknown-serial': ['unknown', 'good'],
  'revoked-intermediate': ['good', 'revoked', 'good'],
};

let lab: Lab;
beforeAll(async () => {
  // The responder runs apart from the CA, as in a split deployment.
  lab = await startLab({ binding: 'grpc' });
  await lab.api.createAuthority({
    name: 'Root',
    subject: 'O=Example,CN=Root',
    key: 'ec-p384',
    policies: ['2.999.1'],
    nameConstraints: { permitted: ['directory:O=Example'] },
  });
  await lab.api.createAuthority({
    name: 'Eng',
    parent: 'Root',
    subject: 'O=Example,OU=Eng,CN=Eng',
    key: 'ec-p256',
    requireExplicitPolicy: 0,
    nameConstraints: { permitted: ['directory:O=Example,OU=Eng'] },
    ocsp: { signer: 'delegated' },
  });
});
afterAll(() => lab.stop());

describe.each([
  { authority: 'lab', key: undefined, is: 'an RSA root' },
  { authority: 'Eng', key: 'ec-p256' as const, is: 'an ECDSA intermediate with constraints' },
])('under $is', ({ authority, key }) => {
  describe.each(SPECIMEN_KINDS)('$name', (kind) => {
    let specimen: SpecimenView;
    let readable: SpecimenView;
    beforeAll(async () => {
      specimen = await lab.api.createSpecimen({
        kind: kind.name,
        authority,
        key: kind.key ? undefined : key,
      });
      readable = { ...specimen, certificatePem: mended(specimen.certificatePem) };
    });

    test('verify finds its own defect and no other', async () => {
      expect(await brokenRules(specimen)).toEqual([kind.rfc5280Rule ?? []].flat());
      expect(await brokenRules(specimen, '--junos')).toEqual([kind.junosRule ?? []].flat());
      expect(specimen).toMatchObject({ rfc5280: kind.rfc5280, junos: kind.junos });
    });

    test('OpenSSL gives the RFC 5280 verdict, for that reason', async () => {
      if (kind.name === 'damaged-encoding') {
        const { certificatePem } = specimen;
        expect(() => new X509Certificate(certificatePem)).toThrow(/wrong tag|asn1/i);
        expect(await opensslErrors(readable, ...AS_RFC_5280)).toEqual([]);
        return;
      }
      const objection = OPENSSL_SAYS[kind.name];
      const [first] = await opensslErrors(specimen, ...AS_RFC_5280);
      expect(first).toEqual(objection && expect.stringMatching(objection));
      // A CRL cannot show an unknown serial. The next test has OpenSSL ask for it by OCSP.
      const isRefused = first !== undefined || kind.name === 'unknown-serial';
      expect(isRefused ? 'refused' : 'accepted').toBe(kind.rfc5280);
    });

    test('each of its CAs answers OCSP and publishes a CRL', async () => {
      const parent = kind.name === 'other-branch' && authority === 'Eng' ? 'Root' : authority;
      const urls = [...specimen.cas.map(({ ocspUrl }) => ocspUrl), `${lab.url}/ocsp/${parent}`];
      const links = linksOf(readable, (await lab.api.getAuthority({ name: parent })).pem!);
      const statuses = await Promise.all(
        links.map(({ pem, issuerPem }, index) => opensslStatus(pem, issuerPem, urls[index]!)),
      );
      expect(statuses).toEqual(STATUSES[kind.name] ?? links.map(() => 'good'));
      for (const { crlUrl, name } of specimen.cas) {
        expect((await download(crlUrl)).includes(name)).toBe(true);
      }
    });

    test('its key fits it, and can act as no CA or responder', () => {
      const { publicKey } = new X509Certificate(readable.certificatePem);
      const signature = sign('sha256', Buffer.from('proof'), createPrivateKey(specimen.keyPem));
      expect(verify('sha256', Buffer.from('proof'), publicKey, signature)).toBe(true);

      const [leaf] = read(readable.certificatePem);
      expect(leaf).toMatchObject({ isCa: false, subject: specimen.subjectDer });
      expect(leaf!.keyUsage ?? []).not.toContain('keyCertSign');
      expect(leaf!.extendedKeyUsage).not.toContain(EXTENDED_KEY_USAGES.ocspSigning);
      expect(specimen.key).toBe(kind.key ?? key ?? 'rsa-2048');
      for (const { subject } of [specimen, ...specimen.cas]) {
        expect(subject).toContain('OU=pkilab-probe');
      }
    });

    if (kind.name === 'longest-chain' || kind.name === 'chain-too-long') {
      test('its length counts the CAs of the authority', async () => {
        const { chain } = await verifyReport(specimen);
        expect(chain).toHaveLength(kind.name === 'longest-chain' ? 10 : 11);
      });
    }
  });
});

describe('with the defect taken away, nothing else is wrong', () => {
  const make = (kind: SpecimenKindName) =>
    lab.api.createSpecimen({ kind, authority: 'Root', key: 'ec-p256' });

  test('untrusted-root, once its root is trusted', async () => {
    const specimen = await make('untrusted-root');
    expect(await brokenRules({ ...specimen, rootPem: specimen.chainPem }, '--junos')).toEqual([]);
  });

  test('missing-intermediate, once that is sent, which no URL or answer does', async () => {
    const specimen = await make('missing-intermediate');
    const [missing] = specimen.cas;
    expect(await brokenRules({ ...specimen, chainPem: missing!.pem }, '--junos')).toEqual([]);
    expect(read(specimen.certificatePem)[0]!.issuerUrls).toEqual([]);
    await lab.flushExchanges();
    const [answer] = (await lab.api.listExchanges({ authority: missing!.name, protocol: 'ocsp' }))
      .exchanges;
    expect(JSON.stringify(await lab.api.getExchange({ id: answer!.id }))).toContain('not included');
  });

  test('on-hold, once it is released', async () => {
    const specimen = await make('on-hold');
    expect(await brokenRules(specimen)).toEqual(['revoked']);
    await lab.api.releaseCertificate({ authority: specimen.cas[0]!.name, serial: specimen.serial });
    expect(await brokenRules(specimen, '--junos')).toEqual([]);
  });

  test('unknown-serial, by CRL alone', async () => {
    expect(await brokenRules(await make('unknown-serial'), '--revocation', 'crl')).toEqual([]);
  });
});

test.each([
  ['sha1-signature', /signed with SHA-1/, /^0: CA signature digest algorithm too weak$/],
  ['md5-signature', /signed with MD5/, /^0: CA signature digest algorithm too weak$/],
  ['weak-key', /key is RSA-1024/, /^0: EE certificate key too weak$/],
] as const)(
  '%s draws a warning, and a refusal where there is a floor',
  async (kind, ours, theirs) => {
    const specimen = await lab.api.createSpecimen({ kind, authority: 'Root' });
    const { warnings } = await verifyReport(specimen);
    expect(warnings).toMatchObject([{ depth: 0, message: expect.stringMatching(ours) }]);
    expect(await opensslErrors(specimen, '-auth_level', '2')).toEqual([
      expect.stringMatching(theirs),
    ]);
  },
);

test('wrong-key-usage is refused by OpenSSL as a TLS client', async () => {
  const specimen = await lab.api.createSpecimen({ kind: 'wrong-key-usage' });
  expect(await opensslErrors(specimen, '-purpose', 'sslclient')).toEqual([
    expect.stringMatching(/^0: (unsupported|unsuitable) certificate purpose$/),
  ]);
});
