// How a password is salted and hashed into a key.
import { createHmac, randomBytes } from 'node:crypto';
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { PkilabError } from '../../base/errors.js';
import type { Element } from '../der/reader.js';
import { readInteger, readOctets } from '../der/values.js';
import { digestOf, type Digest } from '../digests.js';

/** What OpenSSL writes. Old Windows refuses files with many more. */
const ITERATIONS = 2048;
/** Above what any tool writes by default; GnuTLS leads with 600,000. */
const MAX_ITERATIONS = 2_000_000;
const ROUNDS_BETWEEN_YIELDS = 5000;

/** RFC 7292 §B.3. */
const PURPOSES = { key: 1, iv: 2, mac: 3 };

/** PKCS#12 tells an empty password from none at all, and tools write either for a blank one. */
export type Password = string | null;

export interface Stretching {
  salt: Buffer;
  iterations: number;
}

export function freshStretching(): Stretching {
  return { salt: randomBytes(16), iterations: ITERATIONS };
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

/** RFC 7292 §B.4. */
export async function pkcs12Mac(
  data: Buffer,
  digest: Digest,
  password: Password,
  stretching: Stretching,
): Promise<Buffer> {
  const key = await derivePkcs12('mac', digestOf(digest, '').length, digest, password, stretching);
  return createHmac(digest, key).update(data).digest();
}

/** RFC 7292 §B.2. */
export async function derivePkcs12(
  purpose: keyof typeof PURPOSES,
  length: number,
  digest: Digest,
  password: Password,
  { salt, iterations }: Stretching,
): Promise<Buffer> {
  const blockSize = digest === 'sha384' || digest === 'sha512' ? 128 : 64;
  const toBlocks = (bytes: Buffer) =>
    Buffer.alloc(Math.ceil(bytes.length / blockSize) * blockSize, bytes.length > 0 ? bytes : 0);
  const bmpPassword = Buffer.from(password === null ? '' : `${password}\0`, 'utf16le').swap16();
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
