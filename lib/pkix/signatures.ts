import {
  constants,
  createPublicKey,
  KeyObject,
  sign,
  verify,
  type VerifyKeyObjectInput,
} from 'node:crypto';
import { PkilabError } from '../base/errors.js';
import {
  encodeSignatureAlgorithm,
  findSignatureAlgorithm,
  readAlgorithm,
  type AlgorithmIdentifier,
} from './algorithms.js';
import type { Element } from './der/reader.js';
import { Tag } from './der/tags.js';
import { readBitString } from './der/values.js';
import * as der from './der/writer.js';
import { DIGESTS, findDigest, type Digest } from './digests.js';
import { KEY_KINDS, type KeyType, type PrivateKey } from './key-kinds.js';
import { PublicKey } from './keys.js';
import {
  describePss,
  encodePssAlgorithm,
  pssAllows,
  readPssParameters,
  RSA_PSS,
  usualPss,
  type PssParameters,
} from './rsa-pss.js';

const ECDSA_WITH_SPECIFIED = '1.2.840.10045.4.3';

/** Signs with a private key that it does not reveal. */
export interface Signer {
  readonly publicKey: PublicKey;
  /** A kind that signs the message itself takes no notice of the digest. */
  sign(data: Buffer, digest: Digest): Promise<Buffer>;
}

/** Signs off the main thread. */
export function softwareSigner(privateKey: PrivateKey): Signer {
  const publicKey = PublicKey.of(privateKey);
  if (!(privateKey instanceof KeyObject))
    return { publicKey, sign: (data) => privateKey.sign(data) };
  return {
    publicKey,
    sign: (data, digest) =>
      new Promise((resolve, reject) => {
        const key = { key: privateKey, saltLength: saltLengthFor(publicKey, digest) };
        sign(publicKey.kind.pure ? null : digest, data, key, (error, signature) =>
          error ? reject(error) : resolve(signature),
        );
      }),
  };
}

/** An RSA-PSS key signs as `encodeSignatureAlgorithm` says that it does, if its limits let it. */
function saltLengthFor({ type, pssLimits }: PublicKey, digest: Digest): number | undefined {
  if (type !== 'rsa-pss') return undefined;
  const usual = usualPss(digest);
  if (!pssLimits || pssAllows(pssLimits, usual)) return usual.saltLength;
  throw new PkilabError(
    'unsupportedAlgorithm',
    `The RSA-PSS key is bound to ${describePss(pssLimits)}, and cannot sign with ${describePss(usual)}.`,
    { hint: 'Sign with its own digest, or use a key without parameters.' },
  );
}

/** The shape that certificates, CRLs and certificate requests share. */
export interface Signed {
  /** What was signed, as received. */
  signedBytes: Buffer;
  signatureAlgorithm: AlgorithmIdentifier;
  signature: Buffer;
}

export function readSigned(element: Element, what: string): Signed & { body: Element } {
  const fields = element.fields(what);
  const body = fields.next('the signed part', Tag.sequence);
  const signatureAlgorithm = readAlgorithm(fields.next('the signature algorithm'));
  const signature = readBitString(fields.next('the signature'));
  fields.end();
  return { body, signedBytes: body.bytes, signatureAlgorithm, signature };
}

export async function encodeSigned(body: Buffer, signer: Signer, digest: Digest): Promise<Buffer> {
  const algorithm = encodeSignatureAlgorithm(signer.publicKey.type, digest);
  return der.sequence(body, algorithm, der.bitString(await signer.sign(body, digest)));
}

export interface SignatureScheme {
  keyType: KeyType;
  /** Undefined for a kind that signs the message itself. */
  digest?: Digest;
  pss?: PssParameters;
}

export function signatureScheme(algorithm: AlgorithmIdentifier): SignatureScheme {
  const scheme = findSignatureScheme(algorithm);
  if (scheme) return scheme;
  const { oid } = algorithm;
  const namesDigest = oid === RSA_PSS || oid === ECDSA_WITH_SPECIFIED;
  const problem = namesDigest ? 'names no supported digest in its parameters' : 'is not supported';
  throw new PkilabError('unsupportedAlgorithm', `Signature algorithm ${oid} ${problem}.`, {
    hint: 'Sign with RSA, DSA or ECDSA and SHA-256, or with Ed25519 or ML-DSA and no parameters.',
  });
}

export function findSignatureScheme(algorithm: AlgorithmIdentifier): SignatureScheme | undefined {
  const { oid, parameters } = algorithm;
  if (oid === RSA_PSS) return pssScheme(parameters);
  if (oid === ECDSA_WITH_SPECIFIED) return specifiedEcdsaScheme(parameters);
  const found = findSignatureAlgorithm(oid);
  // RFC 8410 §3 and RFC 9881 §2 allow none, not even a NULL.
  return parameters && !found?.digest ? undefined : found;
}

/** Such as "RSA with SHA-256" or "ML-DSA-65". */
export function describeScheme({ keyType, digest }: SignatureScheme): string {
  const { name } = KEY_KINDS[keyType];
  return digest ? `${name} with ${DIGESTS[digest].label}` : name;
}

/** Such as "SHA-256", or "Ed25519" for a signature that has no digest. */
export function digestOrKind({ keyType, digest }: SignatureScheme): string {
  return digest ? DIGESTS[digest].label : KEY_KINDS[keyType].name;
}

/** ANSI X9.62's form, which Windows writes with AlternateSignatureAlgorithm. */
function specifiedEcdsaScheme(parameters: Element | undefined): SignatureScheme | undefined {
  if (parameters?.tag !== Tag.sequence) return undefined;
  const digest = findDigest(readAlgorithm(parameters).oid);
  return digest && KEY_KINDS.ec.signatures[digest] ? { keyType: 'ec', digest } : undefined;
}

function pssScheme(parameters: Element | undefined): SignatureScheme | undefined {
  const pss = readPssParameters(parameters);
  return pss && { keyType: 'rsa', digest: pss.digest, pss };
}

/** Whether such a key makes such signatures. All curves share those of ECDSA. */
export function fitsKey({ keyType, pss }: SignatureScheme, key: PublicKey): boolean {
  if (pss) return key.isRsa && pssAllows(key.pssLimits, pss);
  return KEY_KINDS[keyType].oid === key.kind.oid;
}

export function verifyBytes(
  data: Buffer,
  signature: Buffer,
  publicKey: PublicKey,
  scheme: SignatureScheme,
): boolean {
  if (!fitsKey(scheme, publicKey)) return false;
  const { outsideNode } = publicKey.kind;
  if (outsideNode) return outsideNode.verify(data, signature, publicKey.keyBytes);
  const key = publicKey.keyObject;
  try {
    return verify(scheme.digest, data, scheme.pss ? pssKey(publicKey, scheme.pss) : key, signature);
  } catch {
    // OpenSSL throws for some bad signatures and returns false for others.
    return false;
  }
}

function pssKey({ keyObject, keyBytes }: PublicKey, pss: PssParameters): VerifyKeyObjectInput {
  const padded = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: pss.saltLength };
  if (pss.maskDigest === pss.digest) return { key: keyObject, ...padded };
  // Node takes another digest for the mask only from the parameters of a key.
  const spki = der.sequence(encodePssAlgorithm(pss), der.bitString(keyBytes));
  return { key: createPublicKey({ key: spki, format: 'der', type: 'spki' }), ...padded };
}

/** Refuses a request that an RSA-PSS key signed against its own parameters, and says how. */
export function checkPssLimits({ signatureAlgorithm }: Signed, key: PublicKey): void {
  if (key.type !== 'rsa-pss') return;
  const scheme = signatureScheme(signatureAlgorithm);
  if (fitsKey(scheme, key)) return;
  const allowed = key.pssLimits ? describePss(key.pssLimits) : 'PSS';
  const used = scheme.pss ? describePss(scheme.pss) : describeScheme(scheme);
  throw new PkilabError(
    'badProofOfPossession',
    `The RSA-PSS key is bound to ${allowed}, and the request is signed with ${used}.`,
    { hint: "Sign it as the key's parameters say, or use a plain RSA key." },
  );
}

export function isSignedBy(signed: Signed, publicKey: PublicKey): boolean {
  const scheme = signatureScheme(signed.signatureAlgorithm);
  return verifyBytes(signed.signedBytes, signed.signature, publicKey, scheme);
}
