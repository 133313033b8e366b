import { PkilabError } from '../base/errors.js';
import type { Element } from './der/reader.js';
import { readOid } from './der/values.js';
import * as der from './der/writer.js';
import { DIGESTS, type Digest } from './digests.js';
import { KEY_KINDS, KEY_TYPES, type KeyType } from './key-kinds.js';
import { encodePssAlgorithm, usualPss } from './rsa-pss.js';

export interface SignatureAlgorithm {
  oid: string;
  keyType: KeyType;
  /** Undefined for a kind that signs the message itself. */
  digest?: Digest;
}

const SIGNATURE_ALGORITHMS: readonly SignatureAlgorithm[] = [
  ...KEY_TYPES.flatMap((keyType) =>
    Object.entries(KEY_KINDS[keyType].signatures).map(([digest, oid]) => ({
      oid,
      keyType,
      digest: digest as Digest,
    })),
  ),
  ...KEY_TYPES.filter((keyType) => KEY_KINDS[keyType].pure).map((keyType) => ({
    oid: KEY_KINDS[keyType].oid,
    keyType,
  })),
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

/** Where kinds share an algorithm, as all curves do, it is given for the first of them. */
export function findSignatureAlgorithm(oid: string): SignatureAlgorithm | undefined {
  return SIGNATURE_ALGORITHMS.find((algorithm) => algorithm.oid === oid);
}

/** A kind that signs the message itself takes no notice of the digest. */
export function encodeSignatureAlgorithm(keyType: KeyType, digest: Digest): Buffer {
  if (keyType === 'rsa-pss') return encodePssAlgorithm(usualPss(digest));
  const { name, oid, pure, signatures, signatureParameters } = KEY_KINDS[keyType];
  const algorithm = pure ? oid : signatures[digest];
  if (algorithm) return der.sequence(der.oid(algorithm), signatureParameters);
  throw new PkilabError(
    'unsupportedAlgorithm',
    `${name} keys do not sign with ${DIGESTS[digest].label}.`,
  );
}
