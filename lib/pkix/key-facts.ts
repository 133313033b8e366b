// Reads each kind of public key, for the table in key-kinds.ts.
import { PkilabError } from '../base/errors.js';
import { decode, malformed, type Element } from './der/reader.js';
import { Tag } from './der/tags.js';
import { readOid, readUnsigned } from './der/values.js';
import { readPssParameters, type PssParameters } from './rsa-pss.js';

export interface KeyFacts {
  /**
   * The number in its label: the bits of a modulus or a curve, or the name of a parameter set, as
   * 65 is. It compares only with that of a label with the same prefix.
   */
  size: number;
  /** The modulus or coordinate that tells this key from all others, however it is encoded. */
  keyNumber: Buffer;
  /** How an RSA-PSS key must sign, if it says. */
  pssLimits?: PssParameters;
}

/** Named curves, with their sizes in bits. */
export type Curves = ReadonlyMap<string, number>;

/** What people do generate and we do not take, so that a refusal can name it. */
const UNSUPPORTED = new Map([
  ['1.3.101.110', 'X25519'],
  ['1.3.101.111', 'X448'],
  ['1.3.101.113', 'Ed448'],
  ['1.2.840.10045.3.1.1', 'P-192'],
  ['1.3.132.0.33', 'P-224'],
  ['1.3.132.0.10', 'secp256k1'],
  ['1.3.36.3.3.2.8.1.1.5', 'brainpoolP224r1'],
  ['1.3.36.3.3.2.8.1.1.9', 'brainpoolP320r1'],
  ['2.16.840.1.101.3.4.4.1', 'ML-KEM-512'],
  ['2.16.840.1.101.3.4.4.2', 'ML-KEM-768'],
  ['2.16.840.1.101.3.4.4.3', 'ML-KEM-1024'],
]);

/** Checking a signature costs more than linearly in these two, so they are bounded. */
const MAX_MODULUS_BITS = 8192;
const MAX_RSA_EXPONENT_BYTES = 8;

const ED25519_BYTES = 32;
/** The y of each point of small order, in either spelling. Anybody can sign for such a key. */
const SMALL_ORDER = [
  '00'.repeat(32),
  `01${'00'.repeat(31)}`,
  ...['ec', 'ed', 'ee'].map((low) => `${low}${'ff'.repeat(30)}7f`),
  '26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05',
  'c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac037a',
];

export function unsupportedKeyAlgorithm(oid: string): PkilabError {
  return unsupported('algorithm', oid, 'Use an RSA, DSA, ECDSA, Ed25519 or ML-DSA key.');
}

function unsupported(what: string, oid: string, hint: string): PkilabError {
  const message = `The key's ${what} (${UNSUPPORTED.get(oid) ?? oid}) is not supported.`;
  return new PkilabError('unsupportedAlgorithm', message, { hint });
}

export const NAME_THE_CURVE =
  'Name the curve, and have the key certified again. For a key in a file: openssl ec -in KEY ' +
  '-param_enc named_curve -out NEW. On a token, set CKA_EC_PARAMS to the OID of the curve.';

/** Spelled-out parameters can pass one curve off as another. */
function explicitCurveRefusal(): PkilabError {
  return new PkilabError(
    'unsupportedAlgorithm',
    "The ECDSA key spells out its curve's parameters, where RFC 5480 wants a named curve.",
    { hint: NAME_THE_CURVE },
  );
}

export function readRsaFacts(_: Element | undefined, key: Buffer): KeyFacts {
  const fields = decode(key).fields('an RSA key');
  const modulus = readUnsigned(fields.next('the modulus', Tag.integer));
  const exponent = readUnsigned(fields.next('the exponent', Tag.integer));
  const isOdd = (exponent.at(-1) ?? 0) % 2 === 1;
  if (!isOdd || bitLength(exponent) < 2 || exponent.length > MAX_RSA_EXPONENT_BYTES) {
    throw new PkilabError('keyNotAllowed', 'The RSA key has an unusable public exponent.', {
      hint: 'Generate a new key with the usual exponent, 65537.',
    });
  }
  return { size: modulusBits(modulus), keyNumber: modulus };
}

/** Its number is that of the same modulus as plain RSA, so that a compromise holds for both. */
export function readRsaPssFacts(parameters: Element | undefined, key: Buffer): KeyFacts {
  const pssLimits = parameters && readPssParameters(parameters);
  if (parameters && !pssLimits) {
    throw new PkilabError(
      'unsupportedAlgorithm',
      'The RSA-PSS key is bound to a digest or a mask that is not supported.',
      { hint: 'Generate one for SHA-256 with MGF1, or one without parameters.' },
    );
  }
  return { ...readRsaFacts(undefined, key), pssLimits };
}

export function curveOf(parameters: Element | undefined): string {
  return parameters?.tag === Tag.oid ? readOid(parameters) : 'unnamed';
}

export function readEcFacts(
  curves: Curves,
  parameters: Element | undefined,
  point: Buffer,
): KeyFacts {
  if (parameters?.tag === Tag.sequence) throw explicitCurveRefusal();
  const curve = curveOf(parameters);
  const size = curves.get(curve);
  if (!size) {
    const hint = 'Use P-256, P-384 or P-521, or brainpoolP256r1, P384r1 or P512r1.';
    throw unsupported('curve', curve, hint);
  }
  // The x coordinate alone, which a compressed and an uncompressed point share.
  const keyNumber = point.subarray(1, 1 + Math.ceil(size / 8));
  if (keyNumber.length * 8 < size) throw malformed('The ECDSA public key is cut short.');
  return { size, keyNumber };
}

export const DSA = '1.2.840.10040.4.1';

export function readDsaFacts(parameters: Element | undefined, key: Buffer): KeyFacts {
  if (parameters?.tag !== Tag.sequence) throw unsupportedKeyAlgorithm(DSA);
  const prime = readUnsigned(parameters.fields('DSA parameters').next('the prime'));
  return { size: modulusBits(prime), keyNumber: readUnsigned(decode(key)) };
}

export function readEd25519Facts(parameters: Element | undefined, key: Buffer): KeyFacts {
  checkBareKey('Ed25519', ED25519_BYTES, parameters, key);
  // The last bit is the sign of x.
  const y = Buffer.concat([key.subarray(0, -1), Buffer.of((key.at(-1) ?? 0) & 0x7f)]);
  if (SMALL_ORDER.includes(y.toString('hex'))) {
    throw new PkilabError('keyNotAllowed', 'The Ed25519 key is one for which anybody can sign.', {
      hint: 'Generate a new key.',
    });
  }
  return { size: 25519, keyNumber: key };
}

/** For a key that is a string of one length, with no parameters (RFC 8410 §3, RFC 9881 §2). */
export function checkBareKey(
  name: string,
  length: number,
  parameters: Element | undefined,
  key: Buffer,
): void {
  if (parameters) throw malformed(`The ${name} public key has parameters, and must have none.`);
  if (key.length === length) return;
  throw malformed(`The ${name} public key has ${key.length} bytes, and must have ${length}.`);
}

function modulusBits(modulus: Buffer): number {
  const bits = bitLength(modulus);
  if (bits <= MAX_MODULUS_BITS) return bits;
  const message = `The key has ${bits} bits, and the limit is ${MAX_MODULUS_BITS}.`;
  throw new PkilabError('keyNotAllowed', message);
}

function bitLength(magnitude: Buffer): number {
  return magnitude.length * 8 - (Math.clz32(magnitude[0] ?? 0) - 24);
}
