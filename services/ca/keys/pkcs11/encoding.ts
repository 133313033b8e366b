// Between X.509's forms of keys and signatures, and those of PKCS#11.
import { PkilabError } from '../../../../lib/base/errors.js';
import { Tag } from '../../../../lib/pkix/der/tags.js';
import * as der from '../../../../lib/pkix/der/writer.js';
import { digestOf, DIGESTS, type Digest } from '../../../../lib/pkix/digests.js';
import { NAME_THE_CURVE } from '../../../../lib/pkix/key-facts.js';
import { KEY_KINDS } from '../../../../lib/pkix/key-kinds.js';
import { PublicKey } from '../../../../lib/pkix/keys.js';
import type { KeyFacts, KeyRecipe, KeyUse } from './messages.js';

/** `bytes` is the size of a coordinate. */
const CURVES = [
  { label: 'ec-p256', parameters: der.oid('1.2.840.10045.3.1.7'), bytes: 32 },
  { label: 'ec-p384', parameters: der.oid('1.3.132.0.34'), bytes: 48 },
  { label: 'ec-p521', parameters: der.oid('1.3.132.0.35'), bytes: 66 },
];

const KINDS_SERVED = 'In a token, a key is RSA, or ECDSA on P-256, P-384 or P-521.';

/** How to generate a key with a label such as `rsa-2048`. */
export function recipeFor(label: string): KeyRecipe {
  const bits = /^rsa-(\d+)$/.exec(label)?.[1];
  if (bits) return { bits: Number(bits) };
  const curve = CURVES.find((each) => each.label === label);
  if (curve) return { curve: curve.parameters };
  throw new PkilabError('unsupportedAlgorithm', `A PKCS#11 token cannot keep a key of ${label}.`, {
    hint: `${KINDS_SERVED} Choose one of those, or keep this key in the database.`,
  });
}

export function checkKindIsServed({ rsa, ec }: KeyFacts): void {
  if (rsa || curveOf(ec)) return;
  const isExplicit = ec?.curve?.[0] === Tag.sequence;
  const problem = ec ? 'is on a curve that is not supported' : 'is neither RSA nor ECDSA';
  throw new PkilabError('unsupportedAlgorithm', `The key in the token ${problem}.`, {
    hint: isExplicit ? NAME_THE_CURVE : KINDS_SERVED,
  });
}

/** Undefined if the token does not tell it. */
export function publicKeyIn({ rsa, ec }: KeyFacts): PublicKey | undefined {
  if (rsa?.modulus && rsa.exponent) {
    const numbers = der.sequence(der.unsigned(rsa.modulus), der.unsigned(rsa.exponent));
    return publicKeyOf(KEY_KINDS.rsa.oid, der.NULL, numbers);
  }
  const curve = curveOf(ec);
  if (!curve || !ec?.point) return undefined;
  // The standard wraps the point in an OCTET STRING, and some tokens do not.
  const point = ec.point.subarray(-(1 + 2 * curve.bytes));
  return point[0] === 4 ? publicKeyOf(KEY_KINDS.ec.oid, curve.parameters, point) : undefined;
}

function curveOf(ec: KeyFacts['ec']): (typeof CURVES)[number] | undefined {
  return CURVES.find(({ parameters }) => ec?.curve?.equals(parameters));
}

function publicKeyOf(algorithm: string, parameters: Buffer, key: Buffer): PublicKey {
  return new PublicKey(
    der.sequence(der.sequence(der.oid(algorithm), parameters), der.bitString(key)),
  );
}

/** The digest is made here: not every token hashes, and a CRL can have megabytes. */
export function signingInput(
  { type, size }: PublicKey,
  data: Buffer,
  digest: Digest,
): Omit<KeyUse, 'key'> {
  const hash = digestOf(digest, data);
  // ECDSA drops what is longer than the curve, and some tokens refuse to do that themselves.
  if (type === 'ec') return { use: 'signEcdsa', input: hash.subarray(0, Math.ceil(size / 8)) };
  const algorithm = der.sequence(der.oid(DIGESTS[digest].oid), der.NULL);
  return { use: 'signRsa', input: der.sequence(algorithm, der.octetString(hash)) };
}

/** A token gives ECDSA's r and s side by side. */
export function signatureFrom({ type }: PublicKey, output: Buffer): Buffer {
  if (type !== 'ec') return output;
  const half = output.length / 2;
  return der.sequence(der.unsigned(output.subarray(0, half)), der.unsigned(output.subarray(half)));
}
