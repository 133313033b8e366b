// The parameters of RSASSA-PSS (RFC 4055 §3.1). They say how a signature was made, and in a key,
// how all of its signatures must be.
import type { Element } from './der/reader.js';
import { contextTag, Tag } from './der/tags.js';
import { readInteger, readOid } from './der/values.js';
import * as der from './der/writer.js';
import { digestOf, DIGESTS, findDigest, type Digest } from './digests.js';

export const RSA_PSS = '1.2.840.113549.1.1.10';
const MGF1 = '1.2.840.113549.1.1.8';

export interface PssParameters {
  digest: Digest;
  /** The digest of MGF1. */
  maskDigest: Digest;
  /** In bytes. In a key, the least that a signature may have. */
  saltLength: number;
}

const DEFAULTS: PssParameters = { digest: 'sha1', maskDigest: 'sha1', saltLength: 20 };
const ONLY_TRAILER = 1;

/** Undefined if they name a digest, a mask or a trailer that is not known here. */
export function readPssParameters(parameters: Element | undefined): PssParameters | undefined {
  if (!parameters) return DEFAULTS;
  const fields = parameters.fields('PSS parameters');
  const [hash, mask, salt, trailer] = [0, 1, 2, 3].map((number) =>
    fields.optional(contextTag(number))?.inner(),
  );
  fields.end();
  const digest = hash ? readDigest(hash) : DEFAULTS.digest;
  const maskDigest = mask ? readMaskDigest(mask) : DEFAULTS.maskDigest;
  const saltLength = salt ? readInteger(salt) : DEFAULTS.saltLength;
  const isKnown = saltLength >= 0 && (!trailer || readInteger(trailer) === ONLY_TRAILER);
  return digest && maskDigest && isKnown ? { digest, maskDigest, saltLength } : undefined;
}

function readDigest(algorithm: Element): Digest | undefined {
  return findDigest(readOid(algorithm.fields('a digest').next('the algorithm')));
}

function readMaskDigest(algorithm: Element): Digest | undefined {
  const fields = algorithm.fields('a mask generation function');
  if (readOid(fields.next('the algorithm')) !== MGF1) return undefined;
  return readDigest(fields.next('the digest', Tag.sequence));
}

/** One digest throughout, and a salt as long as it. */
export function usualPss(digest: Digest): PssParameters {
  return { digest, maskDigest: digest, saltLength: digestOf(digest, '').length };
}

/** The whole AlgorithmIdentifier. DER leaves out the defaults. */
export function encodePssAlgorithm({ digest, maskDigest, saltLength }: PssParameters): Buffer {
  const hash = (name: Digest) => der.sequence(der.oid(DIGESTS[name].oid), der.NULL);
  const parameters = der.sequence(
    digest !== DEFAULTS.digest && der.tagged(0, hash(digest)),
    maskDigest !== DEFAULTS.maskDigest &&
      der.tagged(1, der.sequence(der.oid(MGF1), hash(maskDigest))),
    saltLength !== DEFAULTS.saltLength && der.tagged(2, der.integer(saltLength)),
  );
  return der.sequence(der.oid(RSA_PSS), parameters);
}

/** RFC 4055 §3.3. A key without parameters allows any. */
export function pssAllows(limits: PssParameters | undefined, used: PssParameters): boolean {
  return (
    !limits ||
    (used.digest === limits.digest &&
      used.maskDigest === limits.maskDigest &&
      used.saltLength >= limits.saltLength)
  );
}

export function describePss({ digest, maskDigest, saltLength }: PssParameters): string {
  return `${DIGESTS[digest].label}, MGF1 with ${DIGESTS[maskDigest].label} and a salt of ${saltLength} bytes`;
}
