import { createPublicKey, KeyObject } from 'node:crypto';
import { PkilabError } from '../base/errors.js';
import { readAlgorithm } from './algorithms.js';
import { decode, malformed } from './der/reader.js';
import { readBitString } from './der/values.js';
import { digestOf } from './digests.js';
import {
  DEFAULT_KEY,
  KEY_KINDS,
  KEY_SPECS,
  keyTypeOf,
  readKeyLabel,
  type KeyKind,
  type KeyType,
  type PrivateKey,
} from './key-kinds.js';
import type { PssParameters } from './rsa-pss.js';

/** A public key of any kind in the table, with the SubjectPublicKeyInfo it came in. */
export class PublicKey {
  readonly type: KeyType;
  /** The number in its label. It counts bits only for a modulus or a named curve. */
  readonly size: number;
  /** How an RSA-PSS key must sign, if it says. */
  readonly pssLimits: PssParameters | undefined;
  /** The content of the subjectPublicKey BIT STRING. */
  readonly keyBytes: Buffer;
  private readonly keyNumber: Buffer;
  private knownHash: Buffer | undefined;
  private imported: KeyObject | undefined;

  constructor(readonly spki: Buffer) {
    const fields = decode(spki).fields('a public key');
    const { oid, parameters } = readAlgorithm(fields.next('the key algorithm'));
    this.keyBytes = readBitString(fields.next('the key'));
    fields.end();

    this.type = keyTypeOf(oid, parameters);
    const facts = this.kind.read(parameters, this.keyBytes);
    this.size = facts.size;
    this.pssLimits = facts.pssLimits;
    this.keyNumber = facts.keyNumber;
  }

  static of(key: PrivateKey): PublicKey {
    if (!(key instanceof KeyObject)) return new PublicKey(key.spki);
    const publicKey = key.type === 'public' ? key : createPublicKey(key);
    return new PublicKey(publicKey.export({ type: 'spki', format: 'der' }));
  }

  get kind(): KeyKind {
    return KEY_KINDS[this.type];
  }

  /** Whether a key can be encrypted to it, as SCEP needs. */
  get canEncrypt(): boolean {
    return this.kind.usages.includes('keyEncipherment');
  }

  /** `rsa-2048`, `dsa-1024`, `ec-p256`, `ed25519`, `ml-dsa-65`. */
  get label(): string {
    return `${this.kind.labelPrefix}${this.size}`;
  }

  /** The key identifier of RFC 5280 §4.2.1.2, method 1. */
  get identifier(): Buffer {
    return digestOf('sha1', this.keyBytes);
  }

  /** Recognizes the key however it is encoded, so that a compromised one cannot be respelled. */
  get hash(): Buffer {
    return (this.knownHash ??= digestOf('sha256', this.keyNumber));
  }

  /** Whether it is an RSA key, plain or for PSS alone. */
  get isRsa(): boolean {
    return this.type === 'rsa' || this.type === 'rsa-pss';
  }

  /** Not for a kind that is outside Node. An RSA-PSS key comes as plain RSA, without its limits. */
  get keyObject(): KeyObject {
    try {
      // Node imports an RSA key some 60 times faster as PKCS#1 than as SPKI.
      return (this.imported ??= this.isRsa
        ? createPublicKey({ key: this.keyBytes, format: 'der', type: 'pkcs1' })
        : createPublicKey({ key: this.spki, format: 'der', type: 'spki' }));
    } catch {
      throw malformed(`The ${this.label} public key is damaged.`);
    }
  }

  equals(other: PublicKey): boolean {
    return this.type === other.type && this.keyNumber.equals(other.keyNumber);
  }
}

/** Takes any `PublicKey.label`, such as `rsa-1024`, `dsa-2048` or `ec-p384`. */
export function generatePrivateKey(label: `${'rsa' | 'ec'}-${string}`): Promise<KeyObject>;
export function generatePrivateKey(label: string): Promise<PrivateKey>;
export async function generatePrivateKey(label: string): Promise<PrivateKey> {
  const shape = readKeyLabel(label);
  if (shape) return (await KEY_KINDS[shape.type].generate(shape.size)).privateKey;
  throw new PkilabError('invalidArgument', `"${label}" is not a kind of key.`, {
    hint: `Use one of ${KEY_SPECS.join(', ')}.`,
  });
}

/** The key to make for a responder or other agent: the authority's kind, at a size that is quick. */
export function agentKeyFor({ kind, label }: PublicKey): string {
  return kind.hasModulus ? DEFAULT_KEY : label;
}
