import { randomBytes } from 'node:crypto';
import { Tag } from '../der/tags.js';
import * as der from '../der/writer.js';

export const NONCE_OID = '1.3.6.1.5.5.7.48.1.2';
export const NONCE_OID_DER: Buffer = der.oid(NONCE_OID);

/** RFC 9654 §2.1. */
export const MAX_NONCE_BYTES = 128;

/** The value of a nonce extension. Throughout this folder, "nonce" means that value. */
export function randomNonce(size = 32): Buffer {
  return der.octetString(randomBytes(size));
}

/** The random bytes: RFC 9654 wraps them in an OCTET STRING, and older clients send them bare. */
export function unwrapNonce(nonce: Buffer): Buffer {
  const headerSize = nonce[1] === 0x81 ? 3 : 2;
  const isWrapped =
    nonce[0] === Tag.octetString && nonce[headerSize - 1] === nonce.length - headerSize;
  return isWrapped ? nonce.subarray(headerSize) : nonce;
}

/** A list of extensions that holds only the nonce. */
export function encodeNonceExtensions(nonce: Buffer): Buffer {
  return der.sequence(der.sequence(NONCE_OID_DER, der.octetString(nonce)));
}
