// The password-based schemes of PKCS#5 (RFC 8018) and PKCS#12 (RFC 7292).
import { createCipheriv, createDecipheriv, pbkdf2, randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import { PkilabError } from '../../base/errors.js';
import { readAlgorithm } from '../algorithms.js';
import { decode, malformed, type Element } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readOctets, readOid } from '../der/values.js';
import * as der from '../der/writer.js';
import type { Digest } from '../digests.js';
import {
  derivePkcs12,
  freshStretching,
  readStretching,
  type Password,
  type Stretching,
} from './stretching.js';

const PBES2 = '1.2.840.113549.1.5.13';
const PBKDF2 = '1.2.840.113549.1.5.12';
const PKCS12_3DES = '1.2.840.113549.1.12.1.3';
const AES_256_CBC = '2.16.840.1.101.3.4.1.42';
const HMAC_SHA256 = '1.2.840.113549.2.9';

interface Cipher {
  name: string;
  keyLength: number;
}
const TRIPLE_DES: Cipher = { name: 'des-ede3-cbc', keyLength: 24 };

const PKCS12_CIPHERS = new Map<string, Cipher>([
  [PKCS12_3DES, TRIPLE_DES],
  ['1.2.840.113549.1.12.1.4', { name: 'des-ede-cbc', keyLength: 16 }],
  ['1.2.840.113549.1.12.1.5', { name: 'rc2', keyLength: 16 }],
  ['1.2.840.113549.1.12.1.6', { name: 'rc2', keyLength: 5 }],
]);

const PBES2_CIPHERS = new Map<string, Cipher>([
  ['1.2.840.113549.3.7', TRIPLE_DES],
  ['2.16.840.1.101.3.4.1.2', { name: 'aes-128-cbc', keyLength: 16 }],
  ['2.16.840.1.101.3.4.1.22', { name: 'aes-192-cbc', keyLength: 24 }],
  [AES_256_CBC, { name: 'aes-256-cbc', keyLength: 32 }],
]);

const HMACS = new Map<string, Digest>([
  ['1.2.840.113549.2.7', 'sha1'],
  ['1.2.840.113549.2.8', 'sha224'],
  [HMAC_SHA256, 'sha256'],
  ['1.2.840.113549.2.10', 'sha384'],
  ['1.2.840.113549.2.11', 'sha512'],
]);

interface Keyed {
  cipher: Cipher;
  key: Buffer;
  iv: Buffer;
}

export function wrongPassword(password: Password): PkilabError {
  const problem = password ? 'The password does not open the file.' : 'The file is encrypted.';
  return new PkilabError('invalidArgument', problem, {
    hint: 'Give the password that it was saved with.',
  });
}

export async function decrypt(
  algorithm: Element,
  ciphertext: Buffer,
  password: Password,
): Promise<Buffer> {
  const { cipher, key, iv } = await keyFor(algorithm, password);
  try {
    if (cipher.name === 'rc2') return await decryptRc2(key, iv, ciphertext);
    const decipher = createDecipheriv(cipher.name, key, iv);
    return Buffer.concat([decipher.update(ciphertext), decipher.final()]);
  } catch {
    throw wrongPassword(password);
  }
}

/** `legacy` is 3DES and SHA-1, which every PKCS#12 reader knows; `modern` is AES-256 and SHA-256. */
export type Protection = 'modern' | 'legacy';

export async function encrypt(
  protection: Protection,
  plaintext: Buffer,
  password: string,
): Promise<{ algorithm: Buffer; ciphertext: Buffer }> {
  const algorithm = freshAlgorithm(protection);
  const { cipher, key, iv } = await keyFor(decode(algorithm), password);
  const encipher = createCipheriv(cipher.name, key, iv);
  return { algorithm, ciphertext: Buffer.concat([encipher.update(plaintext), encipher.final()]) };
}

function freshAlgorithm(protection: Protection): Buffer {
  const named = (oid: string, parameters: Buffer) => der.sequence(der.oid(oid), parameters);
  const { salt, iterations } = freshStretching();
  const stretching = [der.octetString(salt), der.integer(iterations)];
  if (protection === 'legacy') return named(PKCS12_3DES, der.sequence(...stretching));
  const derivation = named(PBKDF2, der.sequence(...stretching, named(HMAC_SHA256, der.NULL)));
  const cipher = named(AES_256_CBC, der.octetString(randomBytes(16)));
  return named(PBES2, der.sequence(derivation, cipher));
}

function keyFor(algorithm: Element, password: Password): Promise<Keyed> {
  const { oid, parameters } = readAlgorithm(algorithm);
  const cipher = PKCS12_CIPHERS.get(oid);
  if (!cipher && oid !== PBES2) throw unsupported(oid);
  if (!parameters) throw malformed('The encryption of the file has no parameters.');
  const fields = parameters.fields('the encryption parameters');
  if (!cipher)
    return pbes2Key(fields.next('the key derivation'), fields.next('the cipher'), password ?? '');
  return pkcs12Key(cipher, password, readStretching(fields.next('the salt'), fields.optional()));
}

async function pbes2Key(derivation: Element, scheme: Element, password: string): Promise<Keyed> {
  const kdf = readAlgorithm(derivation);
  if (kdf.oid !== PBKDF2 || !kdf.parameters) throw unsupported(kdf.oid);
  const fields = kdf.parameters.fields('PBKDF2 parameters');
  const { salt, iterations } = readStretching(fields.next('the salt'), fields.next('the count'));
  fields.optional(Tag.integer);
  const prf = fields.optional()?.fields('the PBKDF2 function').next('the algorithm');
  const digest = prf ? HMACS.get(readOid(prf)) : 'sha1';
  if (!digest) throw unsupported(prf ? readOid(prf) : PBKDF2);

  const { oid, parameters } = readAlgorithm(scheme);
  const cipher = PBES2_CIPHERS.get(oid);
  if (!cipher || !parameters) throw unsupported(oid);
  const key = await promisify(pbkdf2)(password, salt, iterations, cipher.keyLength, digest);
  return { cipher, key, iv: readOctets(parameters) };
}

async function pkcs12Key(
  cipher: Cipher,
  password: Password,
  stretching: Stretching,
): Promise<Keyed> {
  return {
    cipher,
    key: await derivePkcs12('key', cipher.keyLength, 'sha1', password, stretching),
    iv: await derivePkcs12('iv', 8, 'sha1', password, stretching),
  };
}

/** OpenSSL 1, Java 8 and Windows put certificates under RC2, which Node no longer has. */
async function decryptRc2(key: Buffer, iv: Buffer, ciphertext: Buffer): Promise<Buffer> {
  const { rc2, util } = (await import('node-forge')).default;
  const decipher = rc2.createDecryptionCipher(key.toString('binary'), key.length * 8);
  decipher.start(iv.toString('binary'));
  decipher.update(util.createBuffer(ciphertext.toString('binary')));
  if (!decipher.finish()) throw new Error('bad padding');
  return Buffer.from(decipher.output.getBytes(), 'binary');
}

export function unsupported(scheme: string): PkilabError {
  return new PkilabError(
    'unsupportedAlgorithm',
    `The file's encryption (${scheme}) is not supported.`,
    {
      hint: 'Save it again with AES, for example with: openssl pkey -aes256',
    },
  );
}
