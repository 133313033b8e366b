import { PkilabError } from '../base/errors.js';
import type { Element } from './der/reader.js';
import { readOid } from './der/values.js';
import * as der from './der/writer.js';
import { DIGESTS, type Digest } from './digests.js';
import { KEY_KINDS, KEY_TYPES, type KeyType } from './key-kinds.js';

export interface SignatureAlgorithm {
  oid: string;
  keyType: KeyType;
  digest: Digest;
}

const SIGNATURE_ALGORITHMS: readonly SignatureAlgorithm[] = [
  ...KEY_TYPES.flatMap((keyType) =>
    Object.entries(KEY_KINDS[keyType].signatures).map(([digest, oid]) => ({
      oid,
      keyType,
      digest: digest as Digest,
    })),
  ),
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
      `${KEY_KINDS[keyType].name} keys do not sign with ${DIGESTS[digest].label}.`,
    );
  }
  const { signatureParameters = false } = KEY_KINDS[keyType];
  return der.sequence(der.oid(algorithm.oid), signatureParameters);
}
