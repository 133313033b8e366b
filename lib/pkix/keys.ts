import { createPublicKey, generateKeyPair, type KeyObject } from 'node:crypto';
import { promisify } from 'node:util';
import { PkilabError } from '../runtime/errors.js';
import { digestOf, readAlgorithm, type KeyType } from './algorithms.js';
import { decode, malformed, type Element } from './der/reader.js';
import { Tag } from './der/tags.js';
import { readBitString, readOid, readUnsigned } from './der/values.js';

export const RSA_ENCRYPTION = '1.2.840.113549.1.1.1';
const EC_PUBLIC_KEY = '1.2.840.10045.2.1';
const DSA = '1.2.840.10040.4.1';

/** Checking a signature costs more than linearly in these, so they are bounded. */
const MAX_KEY_BITS = 8192;
const MAX_RSA_EXPONENT_BYTES = 8;

const CURVE_BITS = new Map([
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

export const KEY_SPECS = [
  'rsa-2048',
  'rsa-3072',
  'rsa-4096',
  'ec-p256',
  'ec-p384',
  'ec-p521',
] as const;
export type KeySpec = (typeof KEY_SPECS)[number];

interface KeyFacts {
  type: KeyType;
  size: number;
  /** The number that is the key, the same in every encoding of it. */
  essence: Buffer;
}

/** An RSA, DSA or ECDSA public key, with the SubjectPublicKeyInfo it came in. */
export class PublicKey {
  readonly type: KeyType;
  /** In bits. */
  readonly size: number;
  /** The content of the subjectPublicKey BIT STRING. */
  readonly keyBytes: Buffer;
  private readonly essence: Buffer;
  private imported: KeyObject | undefined;

  constructor(readonly spki: Buffer) {
    const fields = decode(spki).fields('a public key');
    const { oid, parameters } = readAlgorithm(fields.next('the key algorithm'));
    this.keyBytes = readBitString(fields.next('the key'));
    fields.end();

    const facts = readKeyFacts(oid, parameters, this.keyBytes);
    if (facts.size > MAX_KEY_BITS) {
      throw new PkilabError(
        'keyNotAllowed',
        `The key has ${facts.size} bits, and the limit is ${MAX_KEY_BITS}.`,
      );
    }
    this.type = facts.type;
    this.size = facts.size;
    this.essence = facts.essence;
  }

  static of(key: KeyObject): PublicKey {
    const publicKey = key.type === 'public' ? key : createPublicKey(key);
    return new PublicKey(publicKey.export({ type: 'spki', format: 'der' }));
  }

  /** `rsa-2048`, `dsa-1024`, `ec-p256`. */
  get label(): string {
    return this.type === 'ec' ? `ec-p${this.size}` : `${this.type}-${this.size}`;
  }

  /** The key identifier of RFC 5280 §4.2.1.2, method 1. */
  get identifier(): Buffer {
    return digestOf('sha1', this.keyBytes);
  }

  /** Recognizes the key however it is encoded, so that a compromised one cannot be respelled. */
  get hash(): Buffer {
    return digestOf('sha256', this.essence);
  }

  get keyObject(): KeyObject {
    try {
      // Node imports an RSA key some 60 times faster as PKCS#1 than as SPKI.
      return (this.imported ??=
        this.type === 'rsa'
          ? createPublicKey({ key: this.keyBytes, format: 'der', type: 'pkcs1' })
          : createPublicKey({ key: this.spki, format: 'der', type: 'spki' }));
    } catch {
      throw malformed(`The ${this.label} public key is damaged.`);
    }
  }

  equals(other: PublicKey): boolean {
    return this.type === other.type && this.essence.equals(other.essence);
  }
}

function readKeyFacts(oid: string, parameters: Element | undefined, key: Buffer): KeyFacts {
  if (oid === RSA_ENCRYPTION) return readRsaFacts(key);
  if (oid === EC_PUBLIC_KEY) return readEcFacts(parameters, key);
  if (oid === DSA && parameters?.tag === Tag.sequence) {
    const prime = readUnsigned(parameters.fields('DSA parameters').next('the prime'));
    return { type: 'dsa', size: bitLength(prime), essence: readUnsigned(decode(key)) };
  }
  throw unsupported('algorithm', oid, 'Use an RSA, DSA or ECDSA key.');
}

function unsupported(what: string, oid: string, hint: string): PkilabError {
  const message = `The key's ${what} (${UNSUPPORTED.get(oid) ?? oid}) is not supported.`;
  return new PkilabError('unsupportedAlgorithm', message, { hint });
}

function readRsaFacts(key: Buffer): KeyFacts {
  const fields = decode(key).fields('an RSA key');
  const modulus = readUnsigned(fields.next('the modulus', Tag.integer));
  const exponent = readUnsigned(fields.next('the exponent', Tag.integer));
  const isOdd = (exponent.at(-1) ?? 0) % 2 === 1;
  if (!isOdd || bitLength(exponent) < 2 || exponent.length > MAX_RSA_EXPONENT_BYTES) {
    throw new PkilabError('keyNotAllowed', 'The RSA key has an unusable public exponent.', {
      hint: 'Generate a new key with the usual exponent, 65537.',
    });
  }
  return { type: 'rsa', size: bitLength(modulus), essence: modulus };
}

function readEcFacts(parameters: Element | undefined, point: Buffer): KeyFacts {
  const curve = parameters?.tag === Tag.oid ? readOid(parameters) : 'unnamed';
  const size = CURVE_BITS.get(curve);
  if (!size) throw unsupported('curve', curve, 'Use P-256, P-384 or P-521.');
  // The x coordinate alone, which a compressed and an uncompressed point share.
  const essence = point.subarray(1, 1 + Math.ceil(size / 8));
  if (essence.length * 8 < size) throw malformed('The ECDSA public key is cut short.');
  return { type: 'ec', size, essence };
}

function bitLength(magnitude: Buffer): number {
  return magnitude.length * 8 - (Math.clz32(magnitude[0] ?? 0) - 24);
}

const generate = promisify(generateKeyPair);

/** Takes any `PublicKey.label`, such as `rsa-1024`, `dsa-2048` or `ec-p384`. */
export async function generatePrivateKey(label: string): Promise<KeyObject> {
  const [, type, digits] = /^(rsa-|dsa-|ec-p)(\d+)$/.exec(label) ?? [];
  const size = Number(digits);
  if (type === 'rsa-') return (await generate('rsa', { modulusLength: size })).privateKey;
  if (type === 'ec-p') return (await generate('ec', { namedCurve: `P-${size}` })).privateKey;
  if (type === 'dsa-') {
    const divisorLength = size > 1024 ? 256 : 160;
    return (await generate('dsa', { modulusLength: size, divisorLength })).privateKey;
  }
  throw new PkilabError('invalidArgument', `"${label}" is not a kind of key.`, {
    hint: `Use one of ${KEY_SPECS.join(', ')}.`,
  });
}
