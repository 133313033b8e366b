import { createPrivateKey, createPublicKey, generateKeyPairSync } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PkilabError } from '../../lib/base/errors.js';
import * as der from '../../lib/pkix/der/writer.js';
import { KEY_KINDS } from '../../lib/pkix/key-kinds.js';
import { generatePrivateKey, PublicKey } from '../../lib/pkix/keys.js';
import { needs } from '../support/programs.js';
import { extensionsOf, newKey, newOutsideCa, openssl } from './openssl.js';
import { damaged, SEEDED, thrownBy } from './properties.js';

/** No private key is needed to read a public one, so any odd number will do as the modulus. */
function rsaSpki(bits: number, exponent = 65537n) {
  const unsigned = (value: bigint) =>
    der.unsigned(Buffer.from(value.toString(16).padStart(2200, '0'), 'hex'));
  const key = der.sequence(unsigned(2n ** BigInt(bits - 1) + 1n), unsigned(exponent));
  return der.sequence(der.sequence(der.oid(KEY_KINDS.rsa.oid), der.NULL), der.bitString(key));
}

test('the size of an RSA key is what OpenSSL says', () => {
  const property = fc.property(fc.integer({ min: 256, max: 8192 }), (bits) => {
    const theirs = createPublicKey({ key: rsaSpki(bits), format: 'der', type: 'spki' });
    const ours = new PublicKey(rsaSpki(bits));
    expect(ours.size).toBe(theirs.asymmetricKeyDetails!.modulusLength);
    expect(PublicKey.of(ours.keyObject).spki.equals(ours.spki)).toBe(true);
  });
  fc.assert(property, SEEDED);
});

test.each(['rsa-1024', 'dsa-1024', 'ec-p256', 'ec-p384', 'ec-p521'])(
  'a generated %s key has that label, and the identifier that OpenSSL derives',
  async (label) => {
    needs('openssl', 'openssl');
    const privateKey = await generatePrivateKey(label);
    const key = privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
    const { pem } = await newOutsideCa('/CN=a', { key, extensions: ['subjectKeyIdentifier=hash'] });
    const identifier = (await extensionsOf(pem))['Subject Key Identifier'].replaceAll(':', '');
    expect(PublicKey.of(privateKey).label).toBe(label);
    expect(PublicKey.of(privateKey).identifier).toEqual(Buffer.from(identifier, 'hex'));
  },
);

test('a key is recognized when its point is compressed', async () => {
  needs('openssl', 'openssl');
  const key = newKey();
  const { bytes } = await openssl('ec -pubout -conv_form compressed -outform DER', [], key);
  const [plain, compressed] = [PublicKey.of(createPrivateKey(key)), new PublicKey(bytes)];
  expect(compressed.spki).not.toEqual(plain.spki);
  expect(compressed.hash).toEqual(plain.hash);
  expect(compressed.equals(plain)).toBe(true);
  expect(compressed.equals(PublicKey.of(createPrivateKey(newKey())))).toBe(false);
});

test('a key has 8192 bits at most', () => {
  expect(new PublicKey(rsaSpki(8192)).label).toBe('rsa-8192');
  expect(thrownBy(() => new PublicKey(rsaSpki(8193)))).toMatchObject({
    code: 'keyNotAllowed',
    message: 'The key has 8193 bits, and the limit is 8192.',
  });
});

test('an RSA exponent is odd, above 1 and of 64 bits at most', () => {
  for (const exponent of [3n, 2n ** 64n - 1n]) {
    expect(new PublicKey(rsaSpki(2048, exponent)).size).toBe(2048);
  }
  for (const exponent of [0n, 1n, 65536n, 2n ** 64n + 1n]) {
    expect(() => new PublicKey(rsaSpki(2048, exponent))).toThrow('unusable public exponent');
  }
});

test('other algorithms and curves are refused by name', () => {
  expect(() => PublicKey.of(generateKeyPairSync('ed448').publicKey)).toThrow(
    '(Ed448) is not supported',
  );
  expect(() => PublicKey.of(createPrivateKey(newKey('secp256k1')))).toThrow(
    '(secp256k1) is not supported',
  );
});

test.each([
  ['RSA', 1024],
  ['ECDSA', 'P-256'],
])('a damaged %s key fails with our own error', (_, kind) => {
  const { spki } = PublicKey.of(createPrivateKey(newKey(kind)));
  const property = fc.property(damaged(spki), (bytes) => {
    const error = thrownBy(() => new PublicKey(bytes).keyObject);
    if (error) expect(error).toBeInstanceOf(PkilabError);
  });
  fc.assert(property, SEEDED);
});
