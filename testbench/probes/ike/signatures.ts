// The AUTH payload: by RFC 7427, and by the older methods of RFC 7296 §3.8 and RFC 4754.
import { constants, sign, verify, type KeyObject } from 'node:crypto';
import { PkilabError } from '../../../lib/base/errors.js';
import { encodeSignatureAlgorithm, readAlgorithm } from '../../../lib/pkix/algorithms.js';
import { decode } from '../../../lib/pkix/der/reader.js';
import * as der from '../../../lib/pkix/der/writer.js';
import { DIGESTS, type Digest } from '../../../lib/pkix/digests.js';
import { KEY_KINDS, type KeyType } from '../../../lib/pkix/key-kinds.js';
import { PublicKey } from '../../../lib/pkix/keys.js';
import { signatureScheme, verifyBytes } from '../../../lib/pkix/signatures.js';
import { HASHES, type Hash } from './algorithms.js';
import { AuthMethod } from './numbers.js';
import { Cursor, uint16 } from './octets.js';
import { encodeKindAndData, readKindAndData } from './payloads.js';

export const IKE_SIGNATURES = ['rfc7427', 'rfc7427-pss', 'classic'] as const;
export type IkeSignature = (typeof IKE_SIGNATURES)[number];

/** RFC 7427 §7. */
const HASH_IDS = { sha1: 1, sha256: 2, sha384: 3, sha512: 4 } as const;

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

const RSA_PSS = '1.2.840.113549.1.1.10';
const MGF1 = '1.2.840.113549.1.1.8';

/** RFC 8017 §9.2: the least padding, and the DigestInfo around a SHA-2 hash. */
const PKCS1_OVERHEAD = 11 + 19;

/** The older methods write r and s side by side, and not as ASN.1. */
const SIDE_BY_SIDE = { dsaEncoding: 'ieee-p1363' } as const;

/** The data of a SIGNATURE_HASH_ALGORITHMS notification. */
export function encodeSignatureHashes(hashes: readonly Hash[]): Buffer {
  return Buffer.concat(hashes.map(({ name }) => uint16(HASH_IDS[name])));
}

export function readSignatureHashes(data: Buffer): Hash[] {
  const cursor = new Cursor(data, 'the list of signature hashes');
  const ids = new Set<number>();
  while (cursor.remaining > 0) ids.add(cursor.uint16());
  return HASHES.filter(({ name }) => ids.has(HASH_IDS[name]));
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
  peerHashes: readonly Hash[],
): { body: Buffer; signature: IkeSignature } {
  const publicKey = PublicKey.of(key);

  const mayUsePss = wanted === 'rfc7427-pss' && publicKey.type === 'rsa';
  const pssHash = mayUsePss && hashFor(publicKey, peerHashes, true);
  if (pssHash) {
    const padded = { key, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: pssHash.length };
    const body = digitalSignature(pssAlgorithm(pssHash), sign(pssHash.name, octets, padded));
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

/** RFC 7427 §3. */
function digitalSignature(algorithm: Buffer, value: Buffer): Buffer {
  const data = Buffer.concat([Buffer.of(algorithm.length), algorithm, value]);
  return encodeKindAndData(AuthMethod.digitalSignature, data);
}

/** RFC 4055 §3.1, with a salt as long as the hash. DER leaves out SHA-1's, which are the defaults. */
function pssAlgorithm({ name, length }: Hash): Buffer {
  const hash = der.sequence(der.oid(DIGESTS[name].oid), der.NULL);
  const parameters = [
    der.tagged(0, hash),
    der.tagged(1, der.sequence(der.oid(MGF1), hash)),
    der.tagged(2, der.integer(length)),
  ];
  return der.sequence(der.oid(RSA_PSS), der.sequence(...(name === 'sha1' ? [] : parameters)));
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
  if (claimed === key.type) return;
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
