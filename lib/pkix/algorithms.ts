import { hash } from 'node:crypto';
import { PkilabError } from '../runtime/errors.js';
import type { Element } from './der/reader.js';
import { readOid } from './der/values.js';
import * as der from './der/writer.js';

/** Keyed by the names that `node:crypto` uses. */
export const DIGESTS = {
  md5: { oid: '1.2.840.113549.2.5', label: 'MD5' },
  sha1: { oid: '1.3.14.3.2.26', label: 'SHA-1' },
  sha224: { oid: '2.16.840.1.101.3.4.2.4', label: 'SHA-224' },
  sha256: { oid: '2.16.840.1.101.3.4.2.1', label: 'SHA-256' },
  sha384: { oid: '2.16.840.1.101.3.4.2.2', label: 'SHA-384' },
  sha512: { oid: '2.16.840.1.101.3.4.2.3', label: 'SHA-512' },
} as const;
export type Digest = keyof typeof DIGESTS;

export type KeyType = 'rsa' | 'ec' | 'dsa';

export interface SignatureAlgorithm {
  oid: string;
  keyType: KeyType;
  digest: Digest;
}

const SIGNATURE_ALGORITHMS: readonly SignatureAlgorithm[] = [
  { oid: '1.2.840.113549.1.1.4', keyType: 'rsa', digest: 'md5' },
  { oid: '1.2.840.113549.1.1.5', keyType: 'rsa', digest: 'sha1' },
  { oid: '1.2.840.113549.1.1.14', keyType: 'rsa', digest: 'sha224' },
  { oid: '1.2.840.113549.1.1.11', keyType: 'rsa', digest: 'sha256' },
  { oid: '1.2.840.113549.1.1.12', keyType: 'rsa', digest: 'sha384' },
  { oid: '1.2.840.113549.1.1.13', keyType: 'rsa', digest: 'sha512' },
  { oid: '1.2.840.10045.4.1', keyType: 'ec', digest: 'sha1' },
  { oid: '1.2.840.10045.4.3.1', keyType: 'ec', digest: 'sha224' },
  { oid: '1.2.840.10045.4.3.2', keyType: 'ec', digest: 'sha256' },
  { oid: '1.2.840.10045.4.3.3', keyType: 'ec', digest: 'sha384' },
  { oid: '1.2.840.10045.4.3.4', keyType: 'ec', digest: 'sha512' },
  { oid: '1.2.840.10040.4.3', keyType: 'dsa', digest: 'sha1' },
  { oid: '2.16.840.1.101.3.4.3.1', keyType: 'dsa', digest: 'sha224' },
  { oid: '2.16.840.1.101.3.4.3.2', keyType: 'dsa', digest: 'sha256' },
  { oid: '2.16.840.1.101.3.4.3.3', keyType: 'dsa', digest: 'sha384' },
  { oid: '2.16.840.1.101.3.4.3.4', keyType: 'dsa', digest: 'sha512' },
  // The OIW spelling, which old Windows tools write.
  { oid: '1.3.14.3.2.29', keyType: 'rsa', digest: 'sha1' },
];

export interface AlgorithmIdentifier {
  oid: string;
  parameters: Element | undefined;
}

export function readAlgorithm(element: Element): AlgorithmIdentifier {
  const fields = element.fields('an algorithm identifier');
  return { oid: readOid(fields.next('the algorithm')), parameters: fields.optional() };
}

export function findDigest(oid: string): Digest | undefined {
  return (Object.keys(DIGESTS) as Digest[]).find((name) => DIGESTS[name].oid === oid);
}

export function findSignatureAlgorithm(oid: string): SignatureAlgorithm | undefined {
  return SIGNATURE_ALGORITHMS.find((algorithm) => algorithm.oid === oid);
}

export function encodeSignatureAlgorithm(keyType: KeyType, digest: Digest): Buffer {
  const algorithm = SIGNATURE_ALGORITHMS.find(
    (candidate) => candidate.keyType === keyType && candidate.digest === digest,
  );
  if (!algorithm) {
    throw new PkilabError(
      'unsupportedAlgorithm',
      `${keyType.toUpperCase()} keys do not sign with ${DIGESTS[digest].label}.`,
    );
  }
  // RFC 4055 §5 wants NULL parameters for RSA; RFC 5758 §3 wants none for DSA and ECDSA.
  return der.sequence(der.oid(algorithm.oid), keyType === 'rsa' && der.NULL);
}

export function digestOf(digest: Digest, data: Buffer | string): Buffer {
  return hash(digest, data, 'buffer');
}

/** Lower-case hex with colons, as Junos shows it. */
export function fingerprint(digest: Digest, data: Buffer): string {
  return hash(digest, data, 'hex').replace(/..(?!$)/g, '$&:');
}

/** Junos asks the operator to confirm the last two. */
export function fingerprintsOf(data: Buffer): Record<'sha256' | 'sha1' | 'md5', string> {
  return {
    sha256: fingerprint('sha256', data),
    sha1: fingerprint('sha1', data),
    md5: fingerprint('md5', data),
  };
}
