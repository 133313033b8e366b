// The AUTH payload: by RFC 7427, and by the older methods of RFC 7296 §3.8 and RFC 4754.
import { constants, sign, verify, type KeyObject } from 'node:crypto';
import { PkilabError } from '../../../lib/base/errors.js';
import { encodeSignatureAlgorithm, readAlgorithm } from '../../../lib/pkix/algorithms.js';
import { decode } from '../../../lib/pkix/der/reader.js';
import * as der from '../../../lib/pkix/der/writer.js';
import type { Digest } from '../../../lib/pkix/digests.js';
import { KEY_KINDS, type KeyType } from '../../../lib/pkix/key-kinds.js';
import { PublicKey } from '../../../lib/pkix/keys.js';
import { encodePssAlgorithm, usualPss } from '../../../lib/pkix/rsa-pss.js';
import { fitsKey, signatureScheme, verifyBytes } from '../../../lib/pkix/signatures.js';
import { HASHES, type Hash } from './algorithms.js';
import { AuthMethod } from './numbers.js';
import { Cursor, uint16 } from './octets.js';
import { encodeKindAndData, readKindAndData } from './payloads.js';

export const IKE_SIGNATURES = ['rfc7427', 'rfc7427-pss', 'classic'] as const;
export type IkeSignature = (typeof IKE_SIGNATURES)[number];

/** RFC 7427 §7. */
const HASH_IDS = { sha1: 1, sha256: 2, sha384: 3, sha512: 4 } as const;
/** RFC 8420 §2: no hash at all, which is how a peer says that it takes Ed25519. */
const IDENTITY_HASH_ID = 5;

interface ClassicMethod {
  method: number;
  keyType: KeyType;
  /** In bits. */
  curveSize?: number;
  digest: Digest;
}

const CLASSIC_METHODS: ClassicMethod[] = [
  { method: AuthMethod.rsa, keyType: 'rsa', digest: 'sha1' },
  { method: AuthMethod.dsa, keyType: 'dsa', digest: 'sha1' },
  { method: AuthMethod.ecdsa256, keyType: 'ec', curveSize: 256, digest: 'sha256' },
  { method: AuthMethod.ecdsa384, keyType: 'ec', curveSize: 384, digest: 'sha384' },
  { method: AuthMethod.ecdsa521, keyType: 'ec', curveSize: 521, digest: 'sha512' },
];

/** RFC 8017 §9.2: the least padding, and the DigestInfo around a SHA-2 hash. */
const PKCS1_OVERHEAD = 11 + 19;

/** The older methods write r and s side by side, and not as ASN.1. */
const SIDE_BY_SIDE = { dsaEncoding: 'ieee-p1363' } as const;

/** The data of a SIGNATURE_HASH_ALGORITHMS notification. */
export function encodeSignatureHashes(hashes: readonly Hash[]): Buffer {
  const ids = [...hashes.map(({ name }) => HASH_IDS[name]), IDENTITY_HASH_ID];
  return Buffer.concat(ids.map((id) => uint16(id)));
}

export type SignatureHash = Hash | 'identity';

export function readSignatureHashes(data: Buffer): SignatureHash[] {
  const cursor = new Cursor(data, 'the list of signature hashes');
  const ids = new Set<number>();
  while (cursor.remaining > 0) ids.add(cursor.uint16());
  const hashes = HASHES.filter(({ name }) => ids.has(HASH_IDS[name]));
  return ids.has(IDENTITY_HASH_ID) ? [...hashes, 'identity'] : hashes;
}

function classicMethodOf({ type, size, label }: PublicKey): ClassicMethod {
  const found = CLASSIC_METHODS.find(
    ({ keyType, curveSize = size }) => keyType === type && curveSize === size,
  );
  if (found) return found;
  throw new PkilabError('unsupportedAlgorithm', `IKEv2 has no classic method for ${label} keys.`);
}

/** The best of the peer's hashes for this key. A short RSA key has no room for a long one. */
function hashFor(key: PublicKey, hashes: readonly Hash[], isPss: boolean): Hash | undefined {
  if (key.type === 'rsa') {
    const needed = ({ length }: Hash) => (isPss ? 2 * length + 2 : length + PKCS1_OVERHEAD);
    return hashes.find((hash) => needed(hash) * 8 <= key.size);
  }
  if (key.type === 'dsa') return hashes[0];
  return hashes.find(({ name }) => name === classicMethodOf(key).digest) ?? hashes[0];
}

/**
 * Makes the body of an AUTH payload. Where the key or the peer's hashes do not allow what is
 * wanted, PSS gives way to PKCS#1, and RFC 7427 to the classic method.
 */
export function signAuth(
  octets: Buffer,
  key: KeyObject,
  wanted: IkeSignature,
  offered: readonly SignatureHash[],
): { body: Buffer; signature: IkeSignature } {
  const publicKey = PublicKey.of(key);
  if (publicKey.kind.pure) {
    if (wanted === 'classic' || !offered.includes('identity')) throw noWayToSign(publicKey, wanted);
    const algorithm = der.sequence(der.oid(publicKey.kind.oid));
    return { body: digitalSignature(algorithm, sign(null, octets, key)), signature: 'rfc7427' };
  }
  const peerHashes = offered.filter((hash) => hash !== 'identity');

  const mayUsePss = wanted === 'rfc7427-pss' && publicKey.type === 'rsa';
  const pssHash = mayUsePss && hashFor(publicKey, peerHashes, true);
  if (pssHash) {
    const padded = { key, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: pssHash.length };
    const algorithm = encodePssAlgorithm(usualPss(pssHash.name));
    const body = digitalSignature(algorithm, sign(pssHash.name, octets, padded));
    return { body, signature: 'rfc7427-pss' };
  }

  const hash = wanted !== 'classic' && hashFor(publicKey, peerHashes, false);
  if (hash) {
    const algorithm = encodeSignatureAlgorithm(publicKey.type, hash.name);
    const body = digitalSignature(algorithm, sign(hash.name, octets, key));
    return { body, signature: 'rfc7427' };
  }

  const { method, digest } = classicMethodOf(publicKey);
  const body = encodeKindAndData(method, sign(digest, octets, { key, ...SIDE_BY_SIDE }));
  return { body, signature: 'classic' };
}

function noWayToSign({ kind }: PublicKey, wanted: IkeSignature): PkilabError {
  const why =
    wanted === 'classic'
      ? 'IKEv2 has no classic method for it'
      : 'the gateway does not offer the Identity hash of RFC 8420';
  return new PkilabError(
    'unsupportedAlgorithm',
    `The probe cannot sign with ${kind.name}: ${why}.`,
    {
      hint: 'Probe with an RSA or ECDSA key.',
    },
  );
}

/** RFC 7427 §3. */
function digitalSignature(algorithm: Buffer, value: Buffer): Buffer {
  const data = Buffer.concat([Buffer.of(algorithm.length), algorithm, value]);
  return encodeKindAndData(AuthMethod.digitalSignature, data);
}

/** Checks the body of an AUTH payload, and tells how it was signed. */
export function verifyAuth(body: Buffer, octets: Buffer, key: PublicKey): IkeSignature {
  const { kind: method, data } = readKindAndData(body, 'the AUTH payload');
  if (method !== AuthMethod.digitalSignature) {
    if (!isClassicSignature(method, data, octets, key)) throw badSignature();
    return 'classic';
  }
  const cursor = new Cursor(data, 'the AUTH payload');
  const scheme = signatureScheme(readAlgorithm(decode(cursor.take(cursor.uint8()))));
  checkKeyType(scheme.keyType, key);
  if (!verifyBytes(octets, cursor.rest(), key, scheme)) throw badSignature();
  return scheme.pss ? 'rfc7427-pss' : 'rfc7427';
}

/** The curve need not be the method's: Libreswan 4 signs by method 11 with any. */
function isClassicSignature(method: number, value: Buffer, octets: Buffer, key: PublicKey) {
  const classic = CLASSIC_METHODS.find((each) => each.method === method);
  if (!classic) {
    throw new PkilabError('unsupportedAlgorithm', `AUTH method ${method} is not supported.`);
  }
  checkKeyType(classic.keyType, key);
  if (!fitsKey(classic, key)) return false;
  // Method 1 names no hash. SHA-1 is only its default.
  const digests = key.type === 'rsa' ? HASHES.map(({ name }) => name) : [classic.digest];
  const options = { key: key.keyObject, ...SIDE_BY_SIDE };
  try {
    return digests.some((digest) => verify(digest, octets, options, value));
  } catch {
    // Node throws if r and s have the wrong length.
    return false;
  }
}

function checkKeyType(claimed: KeyType, key: PublicKey): void {
  if (KEY_KINDS[claimed].oid === key.kind.oid || (claimed === 'rsa' && key.isRsa)) return;
  const message = `The gateway calls its signature ${KEY_KINDS[claimed].name}, but its key is ${key.kind.name}.`;
  throw new PkilabError('badSignature', message, {
    hint: 'Set its authentication method to the kind of key that its certificate has.',
  });
}

function badSignature(): PkilabError {
  const message = "The gateway's signature does not verify with the certificate that it sent.";
  return new PkilabError('badSignature', message, {
    hint: 'Check that its certificate belongs to its key pair, and that nothing on the path alters IKE.',
  });
}
