// The password-based schemes of PKCS#5 (RFC 8018) and PKCS#12 (RFC 7292).
import { createCipheriv, createDecipheriv, pbkdf2, randomBytes } from 'node:crypto';
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { promisify } from 'node:util';
import { PkilabError } from '../../runtime/errors.js';
import { digestOf, readAlgorithm, type Digest } from '../algorithms.js';
import { malformed, type Element } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readInteger, readOctets, readOid } from '../der/values.js';
import * as der from '../der/writer.js';

/** What OpenSSL writes. Old Windows refuses files with many more. */
export const ITERATIONS = 2048;
/** Above what any tool writes by default; GnuTLS leads with 600,000. */
const MAX_ITERATIONS = 2_000_000;
const ROUNDS_BETWEEN_YIELDS = 5000;

const PBES2 = '1.2.840.113549.1.5.13';
const PBKDF2 = '1.2.840.113549.1.5.12';
const PKCS12_3DES = '1.2.840.113549.1.12.1.3';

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
  ['2.16.840.1.101.3.4.1.42', { name: 'aes-256-cbc', keyLength: 32 }],
]);

const HMACS = new Map<string, Digest>([
  ['1.2.840.113549.2.7', 'sha1'],
  ['1.2.840.113549.2.8', 'sha224'],
  ['1.2.840.113549.2.9', 'sha256'],
  ['1.2.840.113549.2.10', 'sha384'],
  ['1.2.840.113549.2.11', 'sha512'],
]);

/** RFC 7292 §B.3. */
const PURPOSES = { key: 1, iv: 2, mac: 3 };

export interface Stretching {
  salt: Buffer;
  iterations: number;
}

interface Keyed {
  cipher: Cipher;
  key: Buffer;
  iv: Buffer;
}

export function wrongPassword(password: string | undefined): PkilabError {
  const problem = password ? 'The password does not open the file.' : 'The file is encrypted.';
  return new PkilabError('invalidArgument', problem, {
    hint: 'Give the password that it was saved with.',
  });
}

export function readStretching(salt: Element, count: Element | undefined): Stretching {
  const iterations = count ? readInteger(count) : 1;
  if (iterations < 1 || iterations > MAX_ITERATIONS) {
    throw new PkilabError(
      'tooLarge',
      `The file stretches its password ${iterations} times, and 1 to ${MAX_ITERATIONS} are taken.`,
    );
  }
  return { salt: readOctets(salt), iterations };
}

export async function decrypt(
  algorithm: Element,
  ciphertext: Buffer,
  password: string | undefined,
): Promise<Buffer> {
  const { cipher, key, iv } = await keyFor(algorithm, password ?? '');
  try {
    if (cipher.name === 'rc2') return await decryptRc2(key, iv, ciphertext);
    const decipher = createDecipheriv(cipher.name, key, iv);
    return Buffer.concat([decipher.update(ciphertext), decipher.final()]);
  } catch {
    throw wrongPassword(password);
  }
}

/** An EncryptedPrivateKeyInfo in the scheme that every PKCS#12 reader knows: 3DES and SHA-1. */
export async function encryptKeyForOldClients(pkcs8: Buffer, password: string): Promise<Buffer> {
  const stretching = { salt: randomBytes(8), iterations: ITERATIONS };
  const { key, iv } = await pkcs12Key(TRIPLE_DES, password, stretching);
  const cipher = createCipheriv(TRIPLE_DES.name, key, iv);
  const parameters = der.sequence(der.octetString(stretching.salt), der.integer(ITERATIONS));
  return der.sequence(
    der.sequence(der.oid(PKCS12_3DES), parameters),
    der.octetString(Buffer.concat([cipher.update(pkcs8), cipher.final()])),
  );
}

function keyFor(algorithm: Element, password: string): Promise<Keyed> {
  const { oid, parameters } = readAlgorithm(algorithm);
  const cipher = PKCS12_CIPHERS.get(oid);
  if (!cipher && oid !== PBES2) throw unsupported(oid);
  if (!parameters) throw malformed('The encryption of the file has no parameters.');
  const fields = parameters.fields('the encryption parameters');
  if (!cipher) return pbes2Key(fields.next('the key derivation'), fields.next('the cipher'), password);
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

async function pkcs12Key(cipher: Cipher, password: string, stretching: Stretching): Promise<Keyed> {
  return {
    cipher,
    key: await derivePkcs12('key', cipher.keyLength, 'sha1', password, stretching),
    iv: await derivePkcs12('iv', 8, 'sha1', password, stretching),
  };
}

/** RFC 7292 §B.2. */
export async function derivePkcs12(
  purpose: keyof typeof PURPOSES,
  length: number,
  digest: Digest,
  password: string,
  { salt, iterations }: Stretching,
): Promise<Buffer> {
  const blockSize = digest === 'sha384' || digest === 'sha512' ? 128 : 64;
  const toBlocks = (bytes: Buffer) =>
    Buffer.alloc(Math.ceil(bytes.length / blockSize) * blockSize, bytes.length > 0 ? bytes : 0);
  const bmpPassword = Buffer.from(`${password}\0`, 'utf16le').swap16();
  const input = Buffer.concat([toBlocks(salt), toBlocks(bmpPassword)]);

  let output = Buffer.alloc(0);
  while (output.length < length) {
    let hash: Buffer = Buffer.concat([Buffer.alloc(blockSize, PURPOSES[purpose]), input]);
    for (let round = 1; round <= iterations; round++) {
      hash = digestOf(digest, hash);
      if (round % ROUNDS_BETWEEN_YIELDS === 0) await yieldToOthers();
    }
    output = Buffer.concat([output, hash]);
    for (let start = 0; start < input.length; start += blockSize) {
      addPlusOne(input.subarray(start, start + blockSize), toBlocks(hash));
    }
  }
  return output.subarray(0, length);
}

/** block = block + addend + 1, as big-endian numbers that wrap around. */
function addPlusOne(block: Buffer, addend: Buffer): void {
  let carry = 1;
  for (let index = block.length - 1; index >= 0; index--) {
    const sum = block.readUInt8(index) + addend.readUInt8(index) + carry;
    block[index] = sum & 0xff;
    carry = sum >> 8;
  }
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

function unsupported(oid: string): PkilabError {
  return new PkilabError('unsupportedAlgorithm', `The file's encryption (${oid}) is not supported.`, {
    hint: 'Save it again with AES, for example with: openssl pkey -aes256',
  });
}
