import { createPrivateKey, X509Certificate } from 'node:crypto';
import * as pkijs from 'pkijs';
import { describe, expect, test } from 'vitest';
import { DAY, MINUTE, SECOND, YEAR } from '../../lib/base/duration.js';
import { encodeAltNames } from '../../lib/pkix/alt-names.js';
import { signCertificateRequest } from '../../lib/pkix/certificate-request.js';
import { Tag } from '../../lib/pkix/der/tags.js';
import * as der from '../../lib/pkix/der/writer.js';
import { ExtensionOid } from '../../lib/pkix/extensions.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import {
  derOf,
  extensionsOf,
  newKey,
  newRequest,
  openssl,
  succeed,
  textOf,
} from '../pkix/openssl.js';
import { save } from '../support/scratch.js';
import {
  createCa,
  expectRefusal,
  issue,
  issueTrusted,
  lab,
  opensslVerdict,
  useLab,
} from './support.js';

useLab();

const weakKey = newKey(1024);

/** For what OpenSSL will not put in a request. */
async function craftedRequest(
  subject: Buffer,
  altNames?: Buffer,
  digest: 'sha1' | 'sha256' = 'sha256',
) {
  const extensions = altNames
    ? [{ oid: ExtensionOid.subjectAltName, critical: false, value: altNames }]
    : [];
  const signer = softwareSigner(createPrivateKey(digest === 'sha1' ? weakKey : newKey()));
  return (await signCertificateRequest({ subject, extensions }, signer, digest)).toString('base64');
}

const srxRequest = () =>
  craftedRequest(
    parseNameText('CN=gw1,OU=Lab,O=Example,C=USA'),
    encodeAltNames([{ type: 'email', value: '"gw1@example.net"' }]),
    'sha1',
  );

describe('contents', () => {
  test('a certificate has the extensions of RFC 5280, and usages for IKE and TLS', async () => {
    const { pem, warnings } = await issueTrusted('lab', {
      extensions: ['subjectAltName=DNS:gw1.example.net'],
    });
    expect(warnings).toEqual([]);
    expect(await extensionsOf(pem)).toEqual({
      'Basic Constraints': 'critical CA:FALSE',
      'Key Usage': 'critical Digital Signature',
      'Extended Key Usage': expect.stringMatching(/Server.*Client.*ipsec Internet Key Exchange/),
      'Subject Alternative Name': 'DNS:gw1.example.net',
      'Subject Key Identifier': expect.stringMatching(/^(\w\w:){19}\w\w$/),
      'Authority Key Identifier': (await extensionsOf(lab.caPem))['Subject Key Identifier'],
      'CRL Distribution Points': `Full Name: URI:${lab.url}/crl/lab.crl`,
      'Authority Information Access': `OCSP - URI:${lab.url}/ocsp/lab CA Issuers - URI:${lab.url}/ca/lab.crt`,
    });
    const { stdout } = await succeed('pki', ['--print', '--in', save(pem)]);
    expect(stdout).toMatch(/flags: +serverAuth clientAuth ikeIntermediate/);
  });

  test('serials are positive, of 16 bytes, and far apart', async () => {
    const csr = await newRequest('/CN=serial');
    const issued = await Promise.all(Array.from({ length: 10 }, () => issue('lab', { csr })));
    const serials = issued.map(({ pem }) => new X509Certificate(pem).serialNumber);
    for (const serial of serials) expect(serial).toMatch(/^[4-7][0-9A-F]{31}$/);
    expect(new Set(serials.map((serial) => serial.slice(0, 12))).size).toBe(10);
  });

  test('the subject and alternative names are copied byte for byte', async () => {
    const attribute = (oid: string, tag: number, value: Buffer) =>
      der.sequence(der.oid(oid), der.element(tag, [value]));
    const subject = der.sequence(
      der.setOf([attribute('2.5.4.3', Tag.teletexString, Buffer.from(' Zürich  1 ', 'latin1'))]),
      der.setOf([
        attribute('2.5.4.10', Tag.bmpString, Buffer.from('東京', 'utf16le').swap16()),
        attribute('2.5.4.5', Tag.printableString, Buffer.from('AB_12')),
      ]),
      der.setOf([attribute('2.999.5', Tag.utf8String, Buffer.from("x'); --\0"))]),
    );
    const altNames = encodeAltNames([
      { type: 'ip', value: '2001:db8::1' },
      { type: 'dns', value: 'GW1.Example.NET' },
      { type: 'dns', value: 'GW1.Example.NET' },
      { type: 'other', value: 'a00906022a03a0030c0161' },
      { type: 'directory', value: 'CN=alias' },
    ])!;
    const { pem } = await issue('lab', { csr: await craftedRequest(subject, altNames) });
    const theirs = pkijs.Certificate.fromBER(derOf(pem));
    expect(Buffer.from(theirs.subject.valueBeforeDecode)).toEqual(subject);
    const { extnValue } = theirs.extensions!.find(({ extnID }) => extnID === '2.5.29.17')!;
    expect(Buffer.from(extnValue.valueBlock.valueHexView)).toEqual(altNames);
    expect(await opensslVerdict([pem, lab.caPem])).toBe('OK');
  });

  test('alternative names are critical where there is no subject, and one of the two is needed', async () => {
    const { pem } = await issueTrusted('lab', {
      subject: '/',
      extensions: ['subjectAltName=DNS:a.example'],
    });
    expect((await extensionsOf(pem))['Subject Alternative Name']).toBe('critical DNS:a.example');
    await expectRefusal(issue('lab', { subject: '/' }), 'nameNotAllowed', 'no subject');
  });

  test('an empty list of alternative names is left out, since validators refuse one', async () => {
    const csr = await craftedRequest(parseNameText('CN=gw1'), der.sequence());
    expect((await issueTrusted('lab', { csr })).warnings).toEqual([
      expect.stringContaining('is empty'),
    ]);
  });

  test('1000 alternative names are taken, and 1001 are not', async () => {
    const request = (length: number) => {
      const names = Array.from({ length }, (_, index) => ({
        type: 'dns' as const,
        value: `h${index}.example`,
      }));
      return craftedRequest(parseNameText('CN=many'), encodeAltNames(names));
    };
    expect((await issue('lab', { csr: await request(1000) })).altNames).toHaveLength(1000);
    await expectRefusal(
      issue('lab', { csr: await request(1001) }),
      'tooLarge',
      'more than 1000 alternative names',
    );
  });

  test('a request gains no CA, OCSP or RA rights by asking', async () => {
    const key = newKey();
    const extensions = [
      'basicConstraints=critical,CA:TRUE',
      'keyUsage=keyCertSign,cRLSign',
      'extendedKeyUsage=OCSPSigning,cmcRA,cmcCA,1.3.6.1.4.1.311.20.2.1,anyExtendedKeyUsage',
      'noCheck=ignored',
      'certificatePolicies=2.999.1',
      'crlDistributionPoints=URI:http://elsewhere.invalid/',
      'subjectKeyIdentifier=01:02',
    ];
    const [greedy, modest] = [await issue('lab', { key, extensions }), await issue('lab', { key })];
    expect(await extensionsOf(greedy.pem)).toEqual(await extensionsOf(modest.pem));
    expect(new X509Certificate(greedy.pem).ca).toBe(false);
  });
});

describe('untidy requests', () => {
  test("one of an SRX's shape is issued, with a warning for each thing", async () => {
    const { pem, warnings } = await issueTrusted('lab', { csr: await srxRequest() });
    expect(warnings.join('\n')).toMatch(
      /^.*RSA-1024.*\n.*SHA-1.*\n.*"USA".*\n.*quotation marks.*$/,
    );
    expect(await textOf(pem)).toContain('Signature Algorithm: sha256WithRSAEncryption');
    expect(await textOf(pem)).toContain('email:"gw1@example.net"');
  });

  test('a modern authority refuses the weak key and digest by name', async () => {
    await createCa('modern', { algorithms: 'modern' });
    await expectRefusal(issue('modern', { key: weakKey }), 'keyNotAllowed', 'RSA-1024');
    await expectRefusal(issue('modern', { args: ['-sha1'] }), 'unsupportedAlgorithm', 'SHA-1');
    await issueTrusted('modern');
  });

  test('a terminal paste is taken as it is', async () => {
    const paste = `admin@gw1> request ...\nGenerated certificate request\n${await newRequest('/CN=pasted')}Fingerprint:\n`;
    expect(await issueTrusted('lab', { csr: paste.replaceAll('\n', '\r\n') })).toMatchObject({
      subject: 'CN=pasted',
    });
  });

  test('RSA under 1024 bits is refused', async () => {
    await expectRefusal(issue('lab', { key: newKey(1023) }), 'keyNotAllowed', 'under 1024 bits');
  });

  test('one that was edited is refused', async () => {
    const edited = derOf(await newRequest('/CN=original'));
    edited.write('modified', edited.indexOf('original'));
    await expectRefusal(
      issue('lab', { csr: edited.toString('base64') }),
      'badProofOfPossession',
      'does not match',
    );
  });

  test('those of GnuTLS (DSA) and strongSwan are issued', async () => {
    const dsa = await succeed('certtool', [
      '--generate-privkey',
      '--key-type',
      'dsa',
      '--bits',
      '1024',
    ]);
    const template = save('cn = "gnu"\ndns_name = "gnu.example"');
    const byGnutls = await succeed('certtool', [
      '-q',
      '--load-privkey',
      save(dsa.stdout),
      '--template',
      template,
    ]);
    const gnu = await issue('lab', { csr: byGnutls.stdout });
    expect([gnu.key, gnu.altNames, await opensslVerdict([gnu.pem, lab.caPem])]).toEqual([
      'dsa-1024',
      ['dns:gnu.example'],
      'OK',
    ]);

    const flags = [
      '--req',
      '--in',
      save(newKey()),
      '--dn',
      'CN=swan',
      '--san',
      '10.0.0.1',
      '--outform',
      'pem',
    ];
    const swan = await issueTrusted('lab', { csr: (await succeed('pki', flags)).stdout });
    expect(swan.altNames).toEqual(['ip:10.0.0.1']);
  });
});

describe('lifetimes', () => {
  test.each([
    ['1s', SECOND, 0],
    ['23h59m59s', DAY - SECOND, 0],
    ['1d', DAY, 5 * MINUTE],
    ['40y', 40 * YEAR, 5 * MINUTE],
  ])(
    '%s runs from the time of issue, less any allowance for clock skew',
    async (lifetime, length, skew) => {
      await createCa(`long-${lifetime}`, { lifetime: '100y' });
      const { pem, issuedAt } = await issue(`long-${lifetime}`, { lifetime });
      const start = Math.floor(Date.parse(issuedAt) / SECOND) * SECOND;
      const { validFrom, validTo } = new X509Certificate(pem);
      expect([Date.parse(validFrom), Date.parse(validTo)]).toEqual([start - skew, start + length]);
    },
  );

  test('a date past 2049 is a GeneralizedTime that all three validators read', async () => {
    await createCa('century', { lifetime: '100y' });
    const { pem } = await issueTrusted('century', { lifetime: '40y' });
    expect((await openssl('asn1parse', [], pem)).stdout).toMatch(/UTCTIME.*\n.*GENERALIZEDTIME/);
  });

  test('a certificate never outlives its issuer', async () => {
    const brief = await createCa('brief', { lifetime: '1h' });
    const { pem, warnings } = await issueTrusted('brief');
    expect(new X509Certificate(pem).validTo).toBe(new X509Certificate(brief.pem!).validTo);
    expect(warnings).toEqual([expect.stringContaining('lifetime was cut')]);
  });
});
