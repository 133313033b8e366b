import { createPrivateKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { PkilabError } from '../../lib/base/errors.js';
import { encodePkcs12 } from '../../lib/pkix/key-files/pkcs12-writer.js';
import { readKeyFiles } from '../../lib/pkix/key-files/read.js';
import { PublicKey } from '../../lib/pkix/keys.js';
import { needs } from '../support/programs.js';
import { save } from '../support/scratch.js';
import { derOf, newKey, newOutsideCa, openssl, type OutsideCa } from './openssl.js';
import { damaged, SEEDED } from './properties.js';

const PASSWORD = 'Grüße 1';
const VECTORS = '/usr/lib/python3/dist-packages/cryptography_vectors';
let root: OutsideCa;
let ca: OutsideCa;

if (needs('openssl', 'openssl')) {
  beforeAll(async () => {
    root = await newOutsideCa('/CN=Root');
    ca = await newOutsideCa('/CN=Issuing', { parent: root, key: newKey(1024) });
  });
}

/** Certificates as DER and keys as PEM, to compare with what OpenSSL was given. */
async function contentOf(file: Buffer | string, password?: string) {
  const { certificates, privateKeys } = await readKeyFiles([file], password);
  return [
    ...certificates.map(({ der }) => der),
    ...privateKeys.map((key) => key.export({ type: 'pkcs8', format: 'pem' })),
  ];
}

const everything = () => [derOf(ca.pem), derOf(root.pem), ca.key];

async function pkcs12(flags: string, password = PASSWORD) {
  const files = ['-in', save(ca.pem + root.pem), '-inkey', save(ca.key)];
  return (
    await openssl(`pkcs12 -export ${flags}`.trim(), [...files, '-passout', `pass:${password}`])
  ).bytes;
}

describe('private keys', () => {
  test.each([
    'pkey -traditional',
    'pkey -outform DER',
    'pkcs8 -topk8 -nocrypt -outform DER',
    'pkey -aes256',
    'pkey -traditional -aes128',
    'pkey -traditional -des3',
    'pkcs8 -topk8 -v2 des3 -v2prf hmacWithSHA1 -outform DER',
    'pkcs8 -topk8 -v1 PBE-SHA1-3DES',
  ])('RSA and ECDSA keys are read from openssl %s', async (command) => {
    for (const key of [ca.key, root.key]) {
      const { bytes } = await openssl(command, ['-passout', `pass:${PASSWORD}`], key);
      expect(await contentOf(bytes, PASSWORD)).toEqual([key]);
    }
  });

  test.each(['pkey -aes256', 'pkey -traditional -aes256'])(
    'a missing password is told from a wrong one after openssl %s',
    async (command) => {
      const { bytes } = await openssl(command, ['-passout', 'pass:right'], ca.key);
      await expect(contentOf(bytes)).rejects.toThrow('The file is encrypted.');
      await expect(contentOf(bytes, 'wrong')).rejects.toThrow('password does not open');
    },
  );

  test.each(['pkcs8 -topk8 -scrypt', 'pkey -traditional -des -provider legacy -provider default'])(
    'the encryption of openssl %s is refused as such, and not as a wrong password',
    async (command) => {
      const { bytes } = await openssl(command, ['-passout', 'pass:right'], ca.key);
      await expect(contentOf(bytes, 'right')).rejects.toMatchObject({
        code: 'unsupportedAlgorithm',
      });
    },
  );

  test('an encrypted key survives being saved on Windows', async () => {
    const { stdout } = await openssl('pkey -traditional -aes256 -passout pass:right', [], ca.key);
    const saved = Buffer.from(`\ufeff${stdout.replaceAll('\n', '\r\n')}`, 'utf16le');
    expect(await contentOf(saved, 'right')).toEqual([ca.key]);
  });
});

describe('certificates', () => {
  test.each(['x509 -outform DER', 'x509 -text', 'x509 -trustout -addtrust serverAuth'])(
    'one is read from openssl %s',
    async (command) => {
      expect(await contentOf((await openssl(command, [], ca.pem)).bytes)).toEqual([derOf(ca.pem)]);
    },
  );

  test.each(['PEM', 'DER'])('a chain is read from PKCS#7 as %s', async (form) => {
    const { bytes } = await openssl(`crl2pkcs7 -nocrl -outform ${form} -certfile`, [
      save(ca.pem + root.pem),
    ]);
    expect(await contentOf(bytes)).toEqual([derOf(ca.pem), derOf(root.pem)]);
  });

  test('several are read from DER, or bare base64, put end to end', async () => {
    const chain = [derOf(ca.pem), derOf(root.pem)];
    expect(await contentOf(Buffer.concat(chain))).toEqual(chain);
    expect(await contentOf(chain.map((der) => der.toString('base64')).join('\n'))).toEqual(chain);
  });

  test('a Java key store is refused with the way to convert it', async () => {
    await expect(contentOf(Buffer.from('feedfeed00000002', 'hex'))).rejects.toMatchObject({
      hint: expect.stringContaining('keytool -importkeystore'),
    });
  });
});

describe('PKCS#12', () => {
  test.each([
    '',
    '-legacy',
    '-keypbe PBE-SHA1-2DES -certpbe PBE-SHA1-3DES -macalg sha512',
    '-keypbe NONE -certpbe NONE',
    '-nomac -certpbe AES-128-CBC',
  ])('a file is read from openssl pkcs12 -export %s', async (flags) => {
    const file = await pkcs12(flags);
    expect(await contentOf(file, PASSWORD)).toEqual(everything());
    await expect(contentOf(file, 'wrong')).rejects.toThrow('password does not open');
  });

  test('a file is read with a blank password, as base64, and after conversion to PEM', async () => {
    const file = await pkcs12('', '');
    expect(await contentOf(file)).toEqual(everything());
    expect(await contentOf(file.toString('base64'))).toEqual(everything());
    const { stdout } = await openssl('pkcs12 -nodes -passin pass:', [], file);
    expect(await contentOf(stdout)).toEqual(everything());
  });

  test.each([
    ['cert-key-aes256cbc.p12', 'cryptography'],
    ['cert-rc2-key-3des.p12', 'cryptography'],
    ['no-password.p12', undefined],
  ])("pyca/cryptography's %s is read", async (name, password) => {
    needs(VECTORS, 'python3-cryptography-vectors');
    const { certificates, privateKeys } = await readKeyFiles(
      [readFileSync(`${VECTORS}/pkcs12/${name}`)],
      password,
    );
    expect(certificates[0].publicKey.equals(PublicKey.of(privateKeys[0]))).toBe(true);
  });

  test('a file that would take too long to open is refused', async () => {
    const file = await pkcs12('-iter 65536 -certpbe NONE -keypbe NONE');
    file.writeUIntBE(2_000_001, file.length - 3, 3);
    await expect(contentOf(file, PASSWORD)).rejects.toMatchObject({ code: 'tooLarge' });
  });

  test('what we write is read back, by us and by OpenSSL, whatever the password', async () => {
    const passwords = fc.string({ unit: 'grapheme', minLength: 1, maxLength: 80, size: 'max' });
    const protections = fc.constantFrom('modern' as const, 'legacy' as const);
    const property = fc.asyncProperty(passwords, protections, async (password, protection) => {
      const identity = {
        privateKey: createPrivateKey(ca.key),
        certificate: derOf(ca.pem),
        chain: [derOf(root.pem)],
        friendlyName: password,
      };
      const file = await encodePkcs12(identity, password, protection);
      expect(await contentOf(file, password)).toEqual(everything());
      const { stdout } = await openssl('pkcs12 -nodes', ['-passin', `pass:${password}`], file);
      for (const pem of [ca.key, ca.pem, root.pem]) expect(stdout).toContain(pem);
    });
    await fc.assert(property, { ...SEEDED, numRuns: 12 });
  });

  test('a damaged file fails with our own error', async () => {
    const file = await pkcs12('-nomac -iter 1 -certpbe NONE');
    const property = fc.asyncProperty(damaged(file), async (bytes) => {
      await contentOf(bytes, PASSWORD).catch((error) => expect(error).toBeInstanceOf(PkilabError));
    });
    await fc.assert(property, SEEDED);
  });
});
