import {
  constants,
  createHmac,
  privateDecrypt,
  publicEncrypt,
  randomBytes,
  type KeyObject,
} from 'node:crypto';
import type { Digest } from '../digests.js';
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
  // Some clients drop the leading zeros of the ciphertext.
  const missing = Math.max(0, modulusSize - wrapped.encryptedKey.length);
  const ciphertext = Buffer.concat([Buffer.alloc(missing), wrapped.encryptedKey]);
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

  const isGood = maskIfZero(flaws);
  const key = Buffer.alloc(substitute.length);
  for (let index = 0; index < key.length; index++) {
    const sent = block.readUInt8(separator + 1 + index);
    key[index] = (sent & isGood) | (substitute.readUInt8(index) & ~isGood);
  }
  return key;
}

/** 0xff for a byte that is zero, and 0 for any other. */
function maskIfZero(byte: number): number {
  return ((byte - 1) >> 8) & 0xff;
}
