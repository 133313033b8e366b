import { constants, publicEncrypt, webcrypto } from 'node:crypto';
import fc from 'fast-check';
import * as pkijs from 'pkijs';
import { describe, expect, test } from 'vitest';
import { PkilabError } from '../../lib/base/errors.js';
import { encodeCertificateBundle, readCertificateBundle } from '../../lib/pkix/cms/bundle.js';
import { CIPHER_NAMES, CIPHERS } from '../../lib/pkix/cms/ciphers.js';
import { encodeEnvelope, openEnvelope, readEnvelope } from '../../lib/pkix/cms/enveloped-data.js';
import { unwrapKey, wrapKey } from '../../lib/pkix/cms/key-transport.js';
import { readSignedData, signContent, verifySignedData } from '../../lib/pkix/cms/signed-data.js';
import { DIGESTS, type Digest } from '../../lib/pkix/digests.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import { selfSignedIdentity } from '../../lib/pkix/scep/client.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import { needs } from '../support/programs.js';
import { save } from '../support/scratch.js';
import { asBer } from './ber.js';
import * as peer from './openssl.js';

fc.configureGlobal({ ...fc.readConfigureGlobal(), numRuns: 60 });

async function identityOf(name: string) {
  const validity = { notBefore: new Date('2020-01-01'), notAfter: new Date('2120-01-01') };
  const terms = { subject: parseNameText(name), ...validity };
  return selfSignedIdentity(await generatePrivateKey('rsa-1024'), terms, 'sha256');
}

const [own, other] = await Promise.all([identityOf('CN=own'), identityOf('CN=other')]);
const { certificate, privateKey } = own;
const signer = softwareSigner(privateKey);
const sign = (content: Buffer, digest: Digest) =>
  signContent(content, { signer, certificate, digest });
const open = (envelope: Buffer) => openEnvelope(readEnvelope(envelope), certificate, privateKey);

const DIGEST_NAMES = Object.keys(DIGESTS) as Digest[];
const bytes = (minLength: number, maxLength: number) =>
  fc.uint8Array({ minLength, maxLength, size: 'max' }).map((each) => Buffer.from(each));
const contents = bytes(1, 900);
const digests = fc.constantFrom(...DIGEST_NAMES);
const ciphers = fc.constantFrom(...CIPHER_NAMES);
const pieceSizes = fc.integer({ min: 2, max: 1000 });
const inPkijs = (message: Buffer) => pkijs.ContentInfo.fromBER(new Uint8Array(message)).content;

describe('SignedData', () => {
  test('comes back whole and verified, from DER and from BER', () =>
    fc.assert(
      fc.asyncProperty(contents, digests, pieceSizes, async (content, digest, pieceSize) => {
        const message = await sign(content, digest);
        for (const signed of [message, asBer(message, pieceSize)].map(readSignedData)) {
          verifySignedData(signed, certificate.publicKey);
          expect(signed).toMatchObject({ digest, content, certificates: [certificate.der] });
          expect(() => verifySignedData(signed, other.certificate.publicKey)).toThrow(/signature/);
        }
      }),
    ));

  test('is verified by pkijs', () => {
    const engine = new pkijs.CryptoEngine({ crypto: webcrypto as Crypto });
    const known = fc.constantFrom<Digest>('sha1', 'sha256', 'sha384', 'sha512');
    return fc.assert(
      fc.asyncProperty(contents, known, async (content, digest) => {
        const signed = new pkijs.SignedData({ schema: inPkijs(await sign(content, digest)) });
        expect(await signed.verify({ signer: 0 }, engine)).toBe(true);
        expect(Buffer.from(signed.encapContentInfo.eContent!.getValue())).toEqual(content);
      }),
      { numRuns: 25 },
    );
  });

  test('with any one byte changed, is refused or still says the same', async () => {
    const content = Buffer.from('what was signed');
    const message = await sign(content, 'sha256');
    const { signedBytes } = readSignedData(message);
    fc.assert(
      fc.property(fc.nat(message.length - 1), fc.integer({ min: 1, max: 255 }), (at, mask) => {
        const changed = Buffer.from(message);
        changed[at] ^= mask;
        let signed;
        try {
          signed = readSignedData(changed);
          verifySignedData(signed, certificate.publicKey);
        } catch (error) {
          return void expect(error).toBeInstanceOf(PkilabError);
        }
        expect([signed.content, signed.signedBytes]).toEqual([content, signedBytes]);
      }),
      { numRuns: 600 },
    );
  });
});

describe('EnvelopedData', () => {
  test('comes back whole from DER and from BER, for its recipient only', () =>
    fc.assert(
      fc.property(contents, ciphers, pieceSizes, (content, cipher, pieceSize) => {
        const envelope = encodeEnvelope(content, certificate, cipher);
        expect(open(envelope)).toEqual(content);
        expect(open(asBer(envelope, pieceSize))).toEqual(content);
        expect(() => open(encodeEnvelope(content, other.certificate, cipher))).toThrow(/not for/);
      }),
    ));

  test('has the same parts for pkijs as for us', () =>
    fc.assert(
      fc.property(contents, ciphers, (content, cipher) => {
        const envelope = encodeEnvelope(content, certificate, cipher);
        const theirs = new pkijs.EnvelopedData({ schema: inPkijs(envelope) }).encryptedContentInfo;
        expect(theirs.contentEncryptionAlgorithm.algorithmId).toBe(CIPHERS[cipher].oid);
        expect(Buffer.from(theirs.getEncryptedContent())).toEqual(readEnvelope(envelope).encrypted);
      }),
    ));

  test.each(['des', 'des3'] as const)('has a %s key of odd parity', (cipher) => {
    const [recipient] = readEnvelope(encodeEnvelope(Buffer.of(1), certificate, cipher)).recipients;
    const key = unwrapKey(recipient, privateKey, CIPHERS[cipher].keySize);
    const parities = [...key].map((byte) => byte.toString(2).replaceAll('0', '').length % 2);
    expect(new Set(parities)).toEqual(new Set([1]));
  });
});

describe('a wrapped key', () => {
  const raw = { key: certificate.publicKey.keyObject, padding: constants.RSA_NO_PADDING };
  const unwrapBlock = (block: Buffer) =>
    unwrapKey({ encryptedKey: publicEncrypt(raw, block) }, privateKey, 16);

  test('with any flaw in its padding gives a substitute, the same each time', () =>
    fc.assert(
      fc.property(bytes(16, 16), fc.nat(111), (key, at) => {
        const block = Buffer.concat([Buffer.of(0, 2), Buffer.alloc(109, 7), Buffer.of(0), key]);
        expect(unwrapBlock(block)).toEqual(key);
        block[at] = block[at] === 0 ? 1 : 0;
        const substitute = unwrapBlock(block);
        expect(substitute).toHaveLength(16);
        expect(substitute).not.toEqual(key);
        expect(unwrapBlock(block)).toEqual(substitute);
      }),
      { examples: [0, 1, 2, 110, 111].map((at) => [Buffer.alloc(16, 9), at]) },
    ));

  test('is read though its leading zero was dropped', () => {
    const key = Buffer.alloc(16, 5);
    let wrapped;
    do wrapped = wrapKey(key, certificate.publicKey);
    while (wrapped[0] !== 0);
    expect(unwrapKey({ encryptedKey: wrapped.subarray(1) }, privateKey, 16)).toEqual(key);
  });
});

test('a bundle keeps its order, for pkijs too', () =>
  fc.assert(
    fc.property(fc.array(fc.constantFrom(own, other), { maxLength: 5 }), (members) => {
      const certificates = members.map((each) => each.certificate.der);
      const bundle = encodeCertificateBundle(certificates);
      expect(readCertificateBundle(bundle)).toEqual({ certificates, crls: [] });
      const theirs = new pkijs.SignedData({ schema: inPkijs(bundle) }).certificates ?? [];
      expect(theirs.map((each) => Buffer.from(each.toSchema().toBER()))).toEqual(certificates);
    }),
    { numRuns: 15 },
  ));

describe('OpenSSL', () => {
  needs('openssl', 'openssl');
  const [content] = fc.sample(bytes(200, 900), 1);
  const pem = certificatePem(certificate.der);

  test.each(CIPHER_NAMES)('and we open the %s envelopes of the other', async (cipher) => {
    const ours = encodeEnvelope(content, certificate, cipher);
    expect(await peer.decryptAs(own, ours)).toEqual(content);
    expect(open(await peer.encryptTo(certificate.der, content, `-${cipher}`))).toEqual(content);
  });

  test.each([
    '-stream',
    '-keyopt rsa_padding_mode:oaep',
    '-keyopt rsa_padding_mode:oaep -keyopt rsa_oaep_md:sha256',
  ])('makes envelopes that we open, with %s', async (options) => {
    const envelope = await peer.encryptTo(certificate.der, content, `-aes128 ${options}`);
    expect(open(envelope)).toEqual(content);
  });

  async function expectWeVerify(options: string) {
    const files = ['-signer', save(pem), '-inkey', peer.keyFile(privateKey)];
    const command = 'cms -sign -binary -nodetach -outform DER';
    const message = await peer.openssl(command, [...files, ...options.split(' ')], content);
    const signed = readSignedData(message);
    verifySignedData(signed, certificate.publicKey);
    expect(signed.content).toEqual(content);
  }

  test.each(DIGEST_NAMES)('and we verify the %s signatures of the other', async (digest) => {
    expect(await peer.verifiedContent(await sign(content, digest), pem)).toEqual(content);
    await expectWeVerify(`-md ${digest}`);
  });

  test.each(['-stream', '-keyopt rsa_padding_mode:pss'])(
    'makes signatures that we verify, with %s',
    expectWeVerify,
  );
});
