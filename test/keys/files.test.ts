// The newer kinds of key, without a server: their files, their signatures and their rules.
import { createPrivateKey, generateKeyPairSync, sign } from 'node:crypto';
import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { readAlgorithm } from '../../lib/pkix/algorithms.js';
import { checkKeyCertifiable } from '../../lib/pkix/certifiable.js';
import {
  parseCertificateRequest,
  signCertificateRequest,
  verifyCertificateRequest,
} from '../../lib/pkix/certificate-request.js';
import { decode } from '../../lib/pkix/der/reader.js';
import * as der from '../../lib/pkix/der/writer.js';
import { encodePkcs8, readPrivateKey } from '../../lib/pkix/key-files/private-keys.js';
import { readKeyFiles } from '../../lib/pkix/key-files/read.js';
import { KEY_KINDS, readKeyLabel } from '../../lib/pkix/key-kinds.js';
import { generatePrivateKey, PublicKey } from '../../lib/pkix/keys.js';
import { implementationOf, PARAMETER_SETS } from '../../lib/pkix/ml-dsa/parameters.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { encodePssAlgorithm, usualPss } from '../../lib/pkix/rsa-pss.js';
import { findSignatureScheme, softwareSigner, verifyBytes } from '../../lib/pkix/signatures.js';
import { withLastBitFlipped } from '../../lib/pkix/spoil.js';
import {
  allowsNoMoreKeys,
  checkKeyAllowed,
  checkStrength,
} from '../../services/ca/issuance/policy-keys.js';
import { needs } from '../support/programs.js';
import { needsOpensslFor, workshop } from './openssl.js';

needs('openssl', 'openssl');

const subject = parseNameText('CN=device');
const ML_DSA_44 = der.sequence(der.oid(KEY_KINDS['ml-dsa-44'].oid));

describe('an ML-DSA private key', () => {
  test.for([
    ['ml-dsa-44', 'seed-only', 'seed-only'],
    ['ml-dsa-65', 'priv-only', 'priv-only'],
    ['ml-dsa-87', 'seed-priv', 'seed-only'],
  ])('%s as %s is read plain, encrypted and in PKCS#12', async ([label, form, kept], context) => {
    needsOpensslFor(context, label);
    const { openssl, newKey, read, write } = workshop();
    const as = (name: string) => `-provparam ml-dsa.output_formats=${name}`;
    await newKey('key', label, as(form));
    await openssl(`pkey -in key ${as(form)} -aes128 -passout pass:sesame -out encrypted`);
    await openssl('req -x509 -key key -subj /CN=ca -out cert');
    await openssl(`pkcs12 -export -in cert -inkey key ${as(form)} -passout pass:sesame -out p12`);
    await openssl(`pkey -in key ${as(kept)} -outform DER -out kept`);

    const material = await readKeyFiles(['key', 'encrypted', 'p12'].map(read), 'sesame');
    expect(material.privateKeys.map(encodePkcs8)).toEqual(Array(3).fill(read('kept')));
    const signer = softwareSigner(material.privateKeys[0]);
    expect(signer.publicKey.spki).toEqual(material.certificates[0].publicKey.spki);
    write('csr', await signCertificateRequest({ subject }, signer, 'sha256'));
    expect(await openssl('req -in csr -inform DER -verify -noout')).toContain('verify OK');
    await expect(readKeyFiles([read('encrypted')], 'wrong')).rejects.toThrow('does not open');
  });

  const seed = Buffer.alloc(32, 1);
  const expanded = Buffer.from(implementationOf(PARAMETER_SETS[44]).keygen(seed).secretKey);
  const overwritten = (start: number, end: number) => Buffer.from(expanded).fill(0, start, end);
  const both = (key: Buffer) => der.sequence(der.octetString(seed), der.octetString(key));

  test.each([
    ['a short seed', der.element(0x80, [seed.subarray(1)]), 'seed is not of 32 bytes'],
    ['a seed of another key', both(withLastBitFlipped(expanded)), 'do not match'],
    ['a short expanded key', der.octetString(expanded.subarray(1)), 'do not fit'],
    ["another key's hash", der.octetString(overwritten(64, 128)), 'do not fit'],
    ['a wrong t0', der.octetString(overwritten(896, 2560)), 'do not fit'],
  ])('is refused with %s', (_, form, problem) => {
    const pkcs8 = der.sequence(der.integer(0), ML_DSA_44, der.octetString(form));
    expect(() => readPrivateKey(pkcs8, 'pkcs8')).toThrow(problem);
  });

  test('shows no secret when it is printed', async () => {
    const key = await generatePrivateKey('ml-dsa-44');
    expect(inspect(key, { depth: 9 }) + JSON.stringify(key)).not.toMatch(/seed|secret|Buffer/i);
  });

  test('signs on another thread, and gives each caller its own signature', async () => {
    const signer = softwareSigner(await generatePrivateKey('ml-dsa-44'));
    const messages = Array.from({ length: 9 }, (_, index) => Buffer.of(index));
    let isDone = false;
    const signing = Promise.all(messages.map((each) => signer.sign(each, 'sha256')));
    void signing.then(() => (isDone = true));
    // Work on this thread would be over without a turn of the event loop.
    for (let turn = 0; turn < 1000; turn++) await Promise.resolve();
    expect(isDone).toBe(false);

    const signatures = await signing;
    const verifies = (message: Buffer, signature: Buffer) =>
      verifyBytes(message, signature, signer.publicKey, { keyType: 'ml-dsa-44' });
    expect(messages.every((each, index) => verifies(each, signatures[index]))).toBe(true);
    const wrong = [signatures[1], signatures[0].subarray(1), Buffer.alloc(0)];
    expect(wrong.map((each) => verifies(messages[0], each))).toEqual([false, false, false]);
  });
});

test('an Ed25519 private key may come with its public key, as PKCS#8 version 2 has it', () => {
  const { privateKey } = generateKeyPairSync('ed25519');
  const publicKey = PublicKey.of(privateKey);
  const [, algorithm, key] = decode(encodePkcs8(privateKey)).children();
  const withPublic = der.retag(0x81, der.bitString(publicKey.keyBytes));
  const pkcs8 = der.sequence(der.integer(1), algorithm.bytes, key.bytes, withPublic);
  expect(PublicKey.of(readPrivateKey(pkcs8, 'pkcs8')).spki).toEqual(publicKey.spki);
});

test('a public key or a signature algorithm in the wrong shape is refused', () => {
  const { oid } = KEY_KINDS['ml-dsa-44'];
  const withNull = der.sequence(der.oid(oid), der.NULL);
  const keyOf = (algorithm: Buffer, bytes: Buffer) => () =>
    new PublicKey(der.sequence(algorithm, der.bitString(bytes)));
  expect(keyOf(ML_DSA_44, Buffer.alloc(1952))).toThrow('has 1952 bytes, and must have 1312');
  expect(keyOf(withNull, Buffer.alloc(1312))).toThrow('has parameters');
  const neutralPoint = Buffer.concat([Buffer.of(1), Buffer.alloc(31)]);
  expect(keyOf(der.sequence(der.oid('1.3.101.112')), neutralPoint)).toThrow('anybody can sign');
  expect(findSignatureScheme(readAlgorithm(decode(withNull)))).toBeUndefined();

  const unusedBits = der.element(0x03, [Buffer.of(3), Buffer.alloc(1312)]);
  const key = new PublicKey(der.sequence(ML_DSA_44, unusedBits));
  expect(() => checkKeyCertifiable(key)).toThrow('damaged');
});

describe('an RSA-PSS key', () => {
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
  const plain = PublicKey.of(privateKey);
  const limits = usualPss('sha256');
  const spki = der.sequence(encodePssAlgorithm(limits), der.bitString(plain.keyBytes));
  const body = der.sequence(der.integer(0), subject, spki, der.tagged(0));
  const verifying = (algorithm: Buffer, signature: Buffer) => () =>
    verifyCertificateRequest(
      parseCertificateRequest(der.sequence(body, algorithm, der.bitString(signature))),
    );
  const signedWith = (digest: 'sha256' | 'sha384', saltLength: number, claimed = saltLength) =>
    verifying(
      encodePssAlgorithm({ ...usualPss(digest), saltLength: claimed }),
      sign(digest, body, { key: privateKey, padding: 6, saltLength }),
    );

  test('must sign as its parameters say', () => {
    expect([signedWith('sha256', 32)(), signedWith('sha256', 40)()]).toEqual(['sha256', 'sha256']);
    expect(signedWith('sha256', 20)).toThrow(/bound to SHA-256.*32 bytes, and .* salt of 20 bytes/);
    expect(signedWith('sha384', 48)).toThrow('is signed with SHA-384');
    expect(signedWith('sha256', 20, 32)).toThrow('does not match its key');
    const pkcs1 = der.sequence(der.oid('1.2.840.113549.1.1.11'), der.NULL);
    expect(verifying(pkcs1, sign('sha256', body, privateKey))).toThrow('with RSA with SHA-256');
  });

  test('signs only within them', async () => {
    const content = der.octetString(privateKey.export({ type: 'pkcs1', format: 'der' }));
    const key = der.sequence(der.integer(0), encodePssAlgorithm(limits), content);
    const signer = softwareSigner(createPrivateKey({ key, type: 'pkcs8', format: 'der' }));
    const request = await signCertificateRequest({ subject }, signer, 'sha256');
    expect(verifyCertificateRequest(parseCertificateRequest(request))).toBe('sha256');
    await expect(signer.sign(body, 'sha384')).rejects.toThrow('cannot sign with SHA-384');
  });
});

describe('the rules of a profile', () => {
  const LABELS = ['rsa-2048', 'rsa-pss-512', 'rsa-pss-2048', 'dsa-2048', 'ec-p256'].concat([
    'brainpool-p256',
    'brainpool-p512',
    'ed25519',
    'ml-dsa-44',
    'ml-dsa-65',
    'ml-dsa-87',
  ]);
  const profile = (...allowedKeys: string[]) => ({ name: 'p', settings: { allowedKeys } });
  const passing = (check: (key) => unknown) =>
    LABELS.filter((label) => {
      try {
        check({ label, ...readKeyLabel(label) });
        return true;
      } catch {
        return false;
      }
    });

  test.each([
    ['rsa', ['rsa-2048']],
    ['dsa', ['dsa-2048']],
    ['ec-p256+', ['ec-p256']],
    ['rsa-pss', ['rsa-pss-2048']],
    ['brainpool-p384+', ['brainpool-p512']],
    ['ed25519+', ['ed25519']],
    ['ml-dsa', ['ml-dsa-44', 'ml-dsa-65', 'ml-dsa-87']],
    ['ml-dsa-65', ['ml-dsa-65']],
    ['ml-dsa-65+', ['ml-dsa-65', 'ml-dsa-87']],
  ])('%s allows %j', (rule, allowed) => {
    expect(passing((key) => checkKeyAllowed(key, profile(rule)))).toEqual(allowed);
  });

  test('floors in bits hold only for a modulus', () => {
    const sound = LABELS.filter((label) => label !== 'rsa-pss-512');
    const modern = { name: 'ca', settings: { algorithms: 'modern' } };
    expect(passing((key) => checkKeyAllowed(key, profile()))).toEqual(sound);
    expect(passing((key) => checkStrength(modern, key))).toEqual(sound);
    expect(allowsNoMoreKeys(profile('ml-dsa-44+'), profile())).toBe(true);
    expect(allowsNoMoreKeys(profile('rsa-pss-512'), profile())).toBe(false);
  });
});
