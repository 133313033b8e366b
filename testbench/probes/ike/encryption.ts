// The encrypted payload (RFC 7296 §3.14, RFC 5282), and its fragments (RFC 7383 §2.5).
import { createCipheriv, createDecipheriv, randomBytes, timingSafeEqual } from 'node:crypto';
import type { CipherGCMTypes } from 'node:crypto';
import { GCM_SALT_LENGTH, GCM_TAG_LENGTH, type Hash, type Suite } from './algorithms.js';
import { hmac, type SideKeys } from './keys.js';
import { encodeMessage, HEADER_LENGTH, PAYLOAD_HEADER_LENGTH } from './message.js';
import type { Header, Message, Payload } from './message.js';
import { PayloadType } from './numbers.js';
import { malformedReply, uint16 } from './octets.js';

/** What one encrypted message holds: a chain of payloads, or a piece of one. */
export interface Piece {
  /** The type of the chain's first payload. Only the first piece tells it. */
  firstType: number;
  bytes: Buffer;
  /** Counted from 1. */
  fragment?: { number: number; total: number };
}

const NUMBERING_LENGTH = 4;

function checksumLength({ integrity }: Suite): number {
  return integrity?.checksumLength ?? GCM_TAG_LENGTH;
}

/** The most that a fragment can be longer than the bytes that it holds. */
export function overheadOf(suite: Suite): number {
  const { ivLength, blockLength } = suite.cipher;
  const headers = HEADER_LENGTH + PAYLOAD_HEADER_LENGTH + NUMBERING_LENGTH;
  return headers + ivLength + blockLength + checksumLength(suite);
}

export function seal(header: Header, piece: Piece, keys: SideKeys): Buffer {
  const { cipher, integrity } = keys.suite;
  const { firstType, bytes, fragment } = piece;
  const padLength = cipher.blockLength - 1 - (bytes.length % cipher.blockLength);
  const plain = Buffer.concat([bytes, Buffer.alloc(padLength), Buffer.of(padLength)]);
  const iv = randomBytes(cipher.ivLength);

  // The headers are protected too, and they hold the length of what follows them.
  const room = Buffer.alloc(iv.length + plain.length + checksumLength(keys.suite));
  const numbering = fragment ? [uint16(fragment.number), uint16(fragment.total)] : [];
  const type = fragment ? PayloadType.fragment : PayloadType.encrypted;
  const payload = { type, body: Buffer.concat([...numbering, room]), firstInside: firstType };
  const headers = encodeMessage(header, [payload]).subarray(0, -room.length);

  if (integrity) {
    const cbc = createCipheriv(cipher.nodeName, keys.encryptionKey, iv).setAutoPadding(false);
    const covered = Buffer.concat([headers, iv, cbc.update(plain), cbc.final()]);
    return Buffer.concat([covered, checksumOf(covered, integrity, keys)]);
  }
  const gcm = createCipheriv(...gcmArguments(keys, iv)).setAAD(headers);
  return Buffer.concat([headers, iv, gcm.update(plain), gcm.final(), gcm.getAuthTag()]);
}

/** Opens the payload that ends a message. Undefined unless these keys protected it. */
export function unseal(message: Message, payload: Payload, keys: SideKeys): Piece | undefined {
  const { body, firstInside: firstType = PayloadType.none } = payload;
  const isFragment = payload.type === PayloadType.fragment;
  const sealed = body.subarray(isFragment ? NUMBERING_LENGTH : 0);
  const plain = decrypt(message.bytes, sealed, keys);
  if (!plain) return undefined;

  const length = plain.length - 1 - plain.readUInt8(plain.length - 1);
  if (length < 0) throw malformedReply('its padding is longer than its content');
  const bytes = plain.subarray(0, length);
  if (!isFragment) return { firstType, bytes };
  return {
    firstType,
    bytes,
    fragment: { number: body.readUInt16BE(0), total: body.readUInt16BE(2) },
  };
}

/** `sealed` is the end of `message`: the IV, the ciphertext and the checksum. */
function decrypt(message: Buffer, sealed: Buffer, keys: SideKeys): Buffer | undefined {
  const { cipher, integrity } = keys.suite;
  const iv = sealed.subarray(0, cipher.ivLength);
  const ciphertext = sealed.subarray(cipher.ivLength, -checksumLength(keys.suite));
  const checksum = sealed.subarray(-checksumLength(keys.suite));
  if (ciphertext.length === 0 || ciphertext.length % cipher.blockLength !== 0) return undefined;

  if (integrity) {
    const expected = checksumOf(message.subarray(0, -checksum.length), integrity, keys);
    if (!timingSafeEqual(checksum, expected)) return undefined;
    const cbc = createDecipheriv(cipher.nodeName, keys.encryptionKey, iv).setAutoPadding(false);
    return Buffer.concat([cbc.update(ciphertext), cbc.final()]);
  }
  const gcm = createDecipheriv(...gcmArguments(keys, iv));
  gcm.setAAD(message.subarray(0, -sealed.length)).setAuthTag(checksum);
  try {
    return Buffer.concat([gcm.update(ciphertext), gcm.final()]);
  } catch {
    return undefined;
  }
}

function checksumOf(covered: Buffer, integrity: Hash, keys: SideKeys): Buffer {
  return hmac(integrity, keys.integrityKey, covered).subarray(0, integrity.checksumLength);
}

/** The key ends in a salt, with which each nonce begins. */
function gcmArguments(keys: SideKeys, iv: Buffer): [CipherGCMTypes, Buffer, Buffer] {
  const key = keys.encryptionKey.subarray(0, -GCM_SALT_LENGTH);
  const salt = keys.encryptionKey.subarray(-GCM_SALT_LENGTH);
  return [keys.suite.cipher.nodeName as CipherGCMTypes, key, Buffer.concat([salt, iv])];
}
