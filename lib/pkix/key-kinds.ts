// Every kind of key that pkilab knows, in one table. The rest of the code asks the table.
import { generateKeyPair, type KeyObject } from 'node:crypto';
import { promisify } from 'node:util';
import type { Element } from './der/reader.js';
import * as der from './der/writer.js';
import type { Digest } from './digests.js';
import type { KeyUsage } from './extensions.js';
import {
  checkBareKey,
  curveOf,
  DSA,
  readDsaFacts,
  readEcFacts,
  readEd25519Facts,
  readRsaFacts,
  readRsaPssFacts,
  unsupportedKeyAlgorithm,
  type Curves,
  type KeyFacts,
} from './key-facts.js';
import { implementationOf, PARAMETER_SETS } from './ml-dsa/parameters.js';
import { MlDsaKey } from './ml-dsa/private-key.js';
import { RSA_PSS } from './rsa-pss.js';

export type PrivateKey = KeyObject | MlDsaKey;

export interface KeyKind {
  /** As people write it, in messages. */
  name: string;
  /** The algorithm of its SubjectPublicKeyInfo. */
  oid: string;
  /** They tell apart the kinds that share that algorithm. */
  curves?: Curves;
  /** What a profile calls this kind and its relatives together. */
  family?: string;
  /** A key's label is this prefix and its size, as in `rsa-2048`, `ec-p256` and `ml-dsa-65`. */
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
  /** Set for a kind that signs the message itself, with no digest, under the OID of its keys. */
  pure?: {
    /** What hashes a certificate in CMP's certConf. Without one, the sender must name its own. */
    confirmationDigest?: Digest;
  };
  /** The keys that pkilab makes for authorities, each with a digest of the same strength. */
  authorityKeys: Record<string, AuthorityDigest | undefined>;
  read(parameters: Element | undefined, key: Buffer): KeyFacts;
  generate(size: number): Promise<{ privateKey: PrivateKey }>;
  /** Set for a kind that `node:crypto` lacks. */
  outsideNode?: {
    /** Takes the content of PKCS#8's privateKey. */
    readPrivateKey(content: Buffer): PrivateKey;
    verify(data: Buffer, signature: Buffer, key: Buffer): boolean;
  };
}

export type AuthorityDigest = 'sha256' | 'sha384' | 'sha512';

const generate = promisify(generateKeyPair);

const SIGNING_ONLY: readonly KeyUsage[] = ['digitalSignature', 'nonRepudiation'];

const NIST_CURVES: Curves = new Map([
  ['1.2.840.10045.3.1.7', 256],
  ['1.3.132.0.34', 384],
  ['1.3.132.0.35', 521],
]);
/** RFC 5639 §4.1. */
const BRAINPOOL_CURVES: Curves = new Map([
  ['1.3.36.3.3.2.8.1.1.7', 256],
  ['1.3.36.3.3.2.8.1.1.11', 384],
  ['1.3.36.3.3.2.8.1.1.13', 512],
]);

function ecdsaOn(curves: Curves) {
  return {
    oid: '1.2.840.10045.2.1',
    curves,
    sizePattern: [...curves.values()].join('|'),
    hasModulus: false,
    usages: [...SIGNING_ONLY, 'keyAgreement'],
    signatures: {
      sha1: '1.2.840.10045.4.1',
      sha224: '1.2.840.10045.4.3.1',
      sha256: '1.2.840.10045.4.3.2',
      sha384: '1.2.840.10045.4.3.3',
      sha512: '1.2.840.10045.4.3.4',
    },
    read: (parameters, point) => readEcFacts(curves, parameters, point),
  } satisfies Partial<KeyKind>;
}

/** RFC 9881. Each parameter set has its own OID, and so is a kind of its own. */
function mlDsa(size: keyof typeof PARAMETER_SETS): Omit<KeyKind, 'authorityKeys'> {
  const set = PARAMETER_SETS[size];
  return {
    name: set.name,
    oid: set.oid,
    family: 'ml-dsa',
    labelPrefix: 'ml-dsa-',
    sizePattern: String(size),
    hasModulus: false,
    usages: SIGNING_ONLY,
    signatures: {},
    pure: {},
    read(parameters, key) {
      checkBareKey(set.name, set.publicKeyBytes, parameters, key);
      return { size, keyNumber: key };
    },
    generate: async () => ({ privateKey: await MlDsaKey.generate(set) }),
    outsideNode: {
      readPrivateKey: (content) => MlDsaKey.read(set, content),
      verify: (data, signature, key) =>
        signature.length === set.signatureBytes &&
        implementationOf(set).verify(signature, data, key),
    },
  };
}

const KINDS = {
  rsa: {
    name: 'RSA',
    oid: '1.2.840.113549.1.1.1',
    labelPrefix: 'rsa-',
    sizePattern: '[1-9]\\d{2,3}',
    hasModulus: true,
    usages: [...SIGNING_ONLY, 'keyEncipherment', 'dataEncipherment'],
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
    ...ecdsaOn(NIST_CURVES),
    name: 'ECDSA',
    labelPrefix: 'ec-p',
    // RFC 5480 §4.
    authorityKeys: { 'ec-p256': 'sha256', 'ec-p384': 'sha384', 'ec-p521': 'sha512' },
    generate: (size) => generate('ec', { namedCurve: `P-${size}` }),
  },
  dsa: {
    name: 'DSA',
    oid: DSA,
    labelPrefix: 'dsa-',
    sizePattern: '[1-9]\\d{2,3}',
    hasModulus: true,
    usages: SIGNING_ONLY,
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
  'rsa-pss': {
    name: 'RSA-PSS',
    oid: RSA_PSS,
    labelPrefix: 'rsa-pss-',
    sizePattern: '[1-9]\\d{2,3}',
    hasModulus: true,
    // RFC 4055 §1.2.
    usages: SIGNING_ONLY,
    // It has one algorithm, which names the digest in its parameters.
    signatures: {},
    authorityKeys: {},
    read: readRsaPssFacts,
    generate: (size) => generate('rsa-pss', { modulusLength: size }),
  },
  brainpool: {
    ...ecdsaOn(BRAINPOOL_CURVES),
    name: 'Brainpool ECDSA',
    labelPrefix: 'brainpool-p',
    authorityKeys: {},
    generate: (size) => generate('ec', { namedCurve: `brainpoolP${size}r1` }),
  },
  ed25519: {
    name: 'Ed25519',
    oid: '1.3.101.112',
    labelPrefix: 'ed',
    sizePattern: '25519',
    hasModulus: false,
    usages: SIGNING_ONLY,
    signatures: {},
    // RFC 9481 §3.3.
    pure: { confirmationDigest: 'sha512' },
    authorityKeys: { ed25519: undefined },
    read: readEd25519Facts,
    generate: () => generate('ed25519', {}),
  },
  'ml-dsa-44': { ...mlDsa(44), authorityKeys: { 'ml-dsa-44': undefined } },
  'ml-dsa-65': { ...mlDsa(65), authorityKeys: { 'ml-dsa-65': undefined } },
  'ml-dsa-87': { ...mlDsa(87), authorityKeys: { 'ml-dsa-87': undefined } },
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

/** The type of key that a SubjectPublicKeyInfo's algorithm stands for. */
export function keyTypeOf(oid: string, parameters?: Element): KeyType {
  const types = KEY_TYPES.filter((each) => KEY_KINDS[each].oid === oid);
  // Of a curve that is not served, the first kind says so when it reads the key.
  const type = types.find((each) => KEY_KINDS[each].curves?.has(curveOf(parameters))) ?? types[0];
  if (type) return type;
  throw unsupportedKeyAlgorithm(oid);
}

/** The kind with this algorithm, if it is one that `node:crypto` lacks. */
export function kindOutsideNode(oid: string): KeyKind | undefined {
  return Object.values(KEY_KINDS).find((kind) => kind.outsideNode && kind.oid === oid);
}

/** Whether a profile's word for a whole kind, such as `rsa` or `ml-dsa`, covers this type. */
export function isOfKind(type: KeyType, word: string): boolean {
  return word === type || word === KEY_KINDS[type].family;
}

/** The type and the size that a label such as `ec-p256` stands for. */
export function readKeyLabel(label: string): { type: KeyType; size: number } | undefined {
  const type = KEY_TYPES.find((each) => {
    const { labelPrefix, sizePattern } = KINDS[each];
    return new RegExp(`^${labelPrefix}(${sizePattern})$`).test(label);
  });
  return type && { type, size: Number(label.slice(KINDS[type].labelPrefix.length)) };
}
