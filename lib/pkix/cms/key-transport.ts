import {
  constants,
  createHmac,
  privateDecrypt,
  publicEncrypt,
  randomBytes,
  type KeyObject,
} from 'node:crypto';
import { decode } from '../der/reader.js';
import { readUnsigned } from '../der/values.js';
import { digestOf, type Digest } from '../digests.js';
import type { PublicKey } from '../keys.js';

/** A content key as it travels, encrypted with RSA. */
export interface WrappedKey {
  encryptedKey: Buffer;
  /** Set for RSAES-OAEP. Without it the padding is PKCS#1 v1.5. */
  oaepDigest?: Digest;
}

/** Will do for a client, whose key no other process answers for. */
const SECRET_OF_PROCESS = randomBytes(32);

export function wrapKey(contentKey: Buffer, recipient: PublicKey): Buffer {
  const padding = constants.RSA_PKCS1_PADDING;
  return publicEncrypt({ key: recipient.keyObject, padding }, contentKey);
}

/**
 * Always returns a key of the size asked for. Where the padding is wrong it is a substitute that
 * looks as good as any other, so that nobody can use the outcome to break the padding
 * (RFC 3218 §2.3.2). Node refuses to do this for PKCS#1 v1.5, so the padding is removed here.
 */
export function unwrapKey(
  wrapped: WrappedKey,
  privateKey: KeyObject,
  size: number,
  substituteSecret: Buffer = SECRET_OF_PROCESS,
): Buffer {
  const modulusSize = Math.ceil((privateKey.asymmetricKeyDetails?.modulusLength ?? 0) / 8);
  const ciphertext = withLeadingZeros(wrapped.encryptedKey, modulusSize);
  const { oaepDigest } = wrapped;
  const substitute = substituteKey(substituteSecret, ciphertext, size, oaepDigest);

  try {
    if (oaepDigest) {
      const padding = constants.RSA_PKCS1_OAEP_PADDING;
      const key = privateDecrypt({ key: privateKey, padding, oaepHash: oaepDigest }, ciphertext);
      return key.length === size ? key : substitute;
    }
    const padding = constants.RSA_NO_PADDING;
    return unpadOr(substitute, privateDecrypt({ key: privateKey, padding }, ciphertext));
  } catch {
    // Bad OAEP padding, or a ciphertext above the modulus, which the sender can see for itself.
    return substitute;
  }
}

/**
 * As `unwrapKey`, for a private key that is elsewhere and does only the bare RSA operation. So
 * whatever holds it never judges a padding. `decrypt` gives undefined for a ciphertext it refuses.
 */
export async function unwrapKeyByRawRsa(
  { encryptedKey, oaepDigest }: WrappedKey,
  publicKey: PublicKey,
  size: number,
  substituteSecret: Buffer,
  decrypt: (ciphertext: Buffer) => Promise<Buffer | undefined>,
): Promise<Buffer> {
  const modulus = readUnsigned(decode(publicKey.keyBytes).fields('an RSA key').next('the modulus'));
  const ciphertext = withLeadingZeros(encryptedKey, modulus.length);
  const substitute = substituteKey(substituteSecret, ciphertext, size, oaepDigest);
  // The sender can see this for itself. A token might answer it with an error that means an outage.
  const isInRange = ciphertext.length === modulus.length && ciphertext.compare(modulus) < 0;
  const output = isInRange ? await decrypt(ciphertext) : undefined;
  if (!output) return substitute;
  const block = withLeadingZeros(output, modulus.length);
  return oaepDigest ? unpadOaepOr(substitute, block, oaepDigest) : unpadOr(substitute, block);
}

/** Some clients drop them from a ciphertext, and some tokens from what they have decrypted. */
function withLeadingZeros(number: Buffer, size: number): Buffer {
  return Buffer.concat([Buffer.alloc(Math.max(0, size - number.length)), number]);
}

/** The same ciphertext always gets the same substitute, as it would a real key. */
function substituteKey(secret: Buffer, ciphertext: Buffer, size: number, scheme = ''): Buffer {
  const mac = createHmac('sha256', secret).update(`${size} ${scheme} `).update(ciphertext);
  return mac.digest().subarray(0, size);
}

/** Reads `00 02 non-zero bytes 00 key` (RFC 8017 §7.2.2), with no branch on any byte of it. */
function unpadOr(substitute: Buffer, block: Buffer): Buffer {
  const separator = block.length - substitute.length - 1;
  let flaws = block.readUInt8(0) | (block.readUInt8(1) ^ 2) | block.readUInt8(separator);
  for (let index = 2; index < separator; index++) flaws |= maskIfZero(block.readUInt8(index));
  return keyUnless(flaws, block.subarray(separator + 1), substitute);
}

/** Reads `00 seed, hash of the label, zeros, 01, key` (RFC 8017 §7.1.2), likewise with no branch. */
function unpadOaepOr(substitute: Buffer, block: Buffer, digest: Digest): Buffer {
  const labelHash = digestOf(digest, '');
  const maskedData = block.subarray(1 + labelHash.length);
  const separator = maskedData.length - substitute.length - 1;
  if (separator < labelHash.length) return substitute;
  const seed = unmasked(block.subarray(1, 1 + labelHash.length), maskedData, digest);
  const data = unmasked(maskedData, seed, digest);

  let flaws = block.readUInt8(0) | (data.readUInt8(separator) ^ 1);
  for (let index = 0; index < separator; index++) {
    flaws |= data.readUInt8(index) ^ (labelHash[index] ?? 0);
  }
  return keyUnless(flaws, data.subarray(separator + 1), substitute);
}

/** With MGF1 (RFC 8017 §B.2.1). No key is so large that its counter passes one byte. */
function unmasked(masked: Buffer, seed: Buffer, digest: Digest): Buffer {
  let mask = Buffer.alloc(0);
  for (let counter = 0; mask.length < masked.length; counter++) {
    const more = digestOf(digest, Buffer.concat([seed, Buffer.of(0, 0, 0, counter)]));
    mask = Buffer.concat([mask, more]);
  }
  return Buffer.from(masked.map((byte, index) => byte ^ mask.readUInt8(index)));
}

function keyUnless(flaws: number, sent: Buffer, substitute: Buffer): Buffer {
  const isGood = maskIfZero(flaws);
  const key = Buffer.alloc(substitute.length);
  for (let index = 0; index < key.length; index++) {
    key[index] = (sent.readUInt8(index) & isGood) | (substitute.readUInt8(index) & ~isGood);
  }
  return key;
}

/** 0xff for a byte that is zero, and 0 for any other. */
function maskIfZero(byte: number): number {
  return ((byte - 1) >> 8) & 0xff;
}
