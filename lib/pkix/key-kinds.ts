// Every kind of key that pkilab knows, in one table. The rest of the code asks the table.
import { generateKeyPair, type KeyObject } from 'node:crypto';
import { promisify } from 'node:util';
import { PkilabError } from '../base/errors.js';
import { decode, malformed, type Element } from './der/reader.js';
import { Tag } from './der/tags.js';
import { readOid, readUnsigned } from './der/values.js';
import * as der from './der/writer.js';
import type { Digest } from './digests.js';
import type { KeyUsage } from './extensions.js';

export interface KeyKind {
  /** As people write it, in messages. */
  name: string;
  /** The algorithm of its SubjectPublicKeyInfo. */
  oid: string;
  /** A key's label is this prefix and its size, as in `rsa-2048` and `ec-p256`. */
  labelPrefix: string;
  /** A regular expression for the sizes that a profile may name. */
  sizePattern: string;
  /** Whether floors such as "at least 2048 bits" apply. They count the bits of a modulus. */
  hasModulus: boolean;
  /** What an end entity's key may be certified for (RFC 3279 §2.3, RFC 8813 §3). */
  usages: readonly KeyUsage[];
  /** The signature algorithm for each digest, and the parameters that go with all of them. */
  signatures: Partial<Record<Digest, string>>;
  signatureParameters?: Buffer;
  /** The keys that pkilab makes for authorities, each with a digest of the same strength. */
  authorityKeys: Record<string, AuthorityDigest>;
  read(parameters: Element | undefined, key: Buffer): KeyFacts;
  generate(size: number): Promise<{ privateKey: KeyObject }>;
}

export type AuthorityDigest = 'sha256' | 'sha384' | 'sha512';

export interface KeyFacts {
  /** In bits. */
  size: number;
  /** The modulus or coordinate that tells this key from all others, however it is encoded. */
  keyNumber: Buffer;
}

const generate = promisify(generateKeyPair);

const KINDS = {
  rsa: {
    name: 'RSA',
    oid: '1.2.840.113549.1.1.1',
    labelPrefix: 'rsa-',
    sizePattern: '[1-9]\\d{2,3}',
    hasModulus: true,
    usages: ['digitalSignature', 'nonRepudiation', 'keyEncipherment', 'dataEncipherment'],
    signatures: {
      md5: '1.2.840.113549.1.1.4',
      sha1: '1.2.840.113549.1.1.5',
      sha224: '1.2.840.113549.1.1.14',
      sha256: '1.2.840.113549.1.1.11',
      sha384: '1.2.840.113549.1.1.12',
      sha512: '1.2.840.113549.1.1.13',
    },
    // RFC 4055 §5. DSA and ECDSA have none (RFC 5758 §3).
    signatureParameters: der.NULL,
    authorityKeys: { 'rsa-2048': 'sha256', 'rsa-3072': 'sha256', 'rsa-4096': 'sha256' },
    read: readRsaFacts,
    generate: (size) => generate('rsa', { modulusLength: size }),
  },
  ec: {
    name: 'ECDSA',
    oid: '1.2.840.10045.2.1',
    labelPrefix: 'ec-p',
    sizePattern: '256|384|521',
    hasModulus: false,
    usages: ['digitalSignature', 'nonRepudiation', 'keyAgreement'],
    signatures: {
      sha1: '1.2.840.10045.4.1',
      sha224: '1.2.840.10045.4.3.1',
      sha256: '1.2.840.10045.4.3.2',
      sha384: '1.2.840.10045.4.3.3',
      sha512: '1.2.840.10045.4.3.4',
    },
    // RFC 5480 §4.
    authorityKeys: { 'ec-p256': 'sha256', 'ec-p384': 'sha384', 'ec-p521': 'sha512' },
    read: readEcFacts,
    generate: (size) => generate('ec', { namedCurve: `P-${size}` }),
  },
  dsa: {
    name: 'DSA',
    oid: '1.2.840.10040.4.1',
    labelPrefix: 'dsa-',
    sizePattern: '[1-9]\\d{2,3}',
    hasModulus: true,
    usages: ['digitalSignature', 'nonRepudiation'],
    signatures: {
      sha1: '1.2.840.10040.4.3',
      sha224: '2.16.840.1.101.3.4.3.1',
      sha256: '2.16.840.1.101.3.4.3.2',
      sha384: '2.16.840.1.101.3.4.3.3',
      sha512: '2.16.840.1.101.3.4.3.4',
    },
    authorityKeys: {},
    read: readDsaFacts,
    generate: (size) =>
      generate('dsa', { modulusLength: size, divisorLength: size > 1024 ? 256 : 160 }),
  },
} satisfies Record<string, KeyKind>;

export type KeyType = keyof typeof KINDS;
export const KEY_KINDS: Record<KeyType, KeyKind> = KINDS;
export const KEY_TYPES = Object.keys(KINDS) as KeyType[];

/** The label of a key that pkilab makes for an authority. */
export type KeySpec = { [Type in KeyType]: keyof (typeof KINDS)[Type]['authorityKeys'] }[KeyType];
export const KEY_SPECS = KEY_TYPES.flatMap((type) =>
  Object.keys(KINDS[type].authorityKeys),
) as KeySpec[];
export const DEFAULT_KEY: KeySpec = 'rsa-2048';

/** A shorter modulus is weak. */
export const MODERN_BITS = 2048;

/** The named curves that are served, with their sizes in bits. */
export const CURVE_BITS: ReadonlyMap<string, number> = new Map([
  ['1.2.840.10045.3.1.7', 256],
  ['1.3.132.0.34', 384],
  ['1.3.132.0.35', 521],
]);

/** What people do generate and we do not take, so that a refusal can name it. */
const UNSUPPORTED = new Map([
  ['1.2.840.113549.1.1.10', 'RSA-PSS'],
  ['1.3.101.112', 'Ed25519'],
  ['1.3.101.113', 'Ed448'],
  ['1.2.840.10045.3.1.1', 'P-192'],
  ['1.3.132.0.33', 'P-224'],
  ['1.3.132.0.10', 'secp256k1'],
  ['1.3.36.3.3.2.8.1.1.7', 'brainpoolP256r1'],
  ['1.3.36.3.3.2.8.1.1.11', 'brainpoolP384r1'],
  ['1.3.36.3.3.2.8.1.1.13', 'brainpoolP512r1'],
]);

/** A longer exponent would make checking a signature costly. */
const MAX_RSA_EXPONENT_BYTES = 8;

/** The type of key that a SubjectPublicKeyInfo's algorithm stands for. */
export function keyTypeOf(oid: string): KeyType {
  const type = KEY_TYPES.find((each) => KINDS[each].oid === oid);
  if (type) return type;
  throw unsupportedAlgorithm(oid);
}

function unsupportedAlgorithm(oid: string): PkilabError {
  return unsupported('algorithm', oid, 'Use an RSA, DSA or ECDSA key.');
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

function readRsaFacts(_: Element | undefined, key: Buffer): KeyFacts {
  const fields = decode(key).fields('an RSA key');
  const modulus = readUnsigned(fields.next('the modulus', Tag.integer));
  const exponent = readUnsigned(fields.next('the exponent', Tag.integer));
  const isOdd = (exponent.at(-1) ?? 0) % 2 === 1;
  if (!isOdd || bitLength(exponent) < 2 || exponent.length > MAX_RSA_EXPONENT_BYTES) {
    throw new PkilabError('keyNotAllowed', 'The RSA key has an unusable public exponent.', {
      hint: 'Generate a new key with the usual exponent, 65537.',
    });
  }
  return { size: bitLength(modulus), keyNumber: modulus };
}

function readEcFacts(parameters: Element | undefined, point: Buffer): KeyFacts {
  if (parameters?.tag === Tag.sequence) throw explicitCurveRefusal();
  const curve = parameters?.tag === Tag.oid ? readOid(parameters) : 'unnamed';
  const size = CURVE_BITS.get(curve);
  if (!size) throw unsupported('curve', curve, 'Use P-256, P-384 or P-521.');
  // The x coordinate alone, which a compressed and an uncompressed point share.
  const keyNumber = point.subarray(1, 1 + Math.ceil(size / 8));
  if (keyNumber.length * 8 < size) throw malformed('The ECDSA public key is cut short.');
  return { size, keyNumber };
}

function readDsaFacts(parameters: Element | undefined, key: Buffer): KeyFacts {
  if (parameters?.tag !== Tag.sequence) throw unsupportedAlgorithm(KEY_KINDS.dsa.oid);
  const prime = readUnsigned(parameters.fields('DSA parameters').next('the prime'));
  return { size: bitLength(prime), keyNumber: readUnsigned(decode(key)) };
}

function bitLength(magnitude: Buffer): number {
  return magnitude.length * 8 - (Math.clz32(magnitude[0] ?? 0) - 24);
}
