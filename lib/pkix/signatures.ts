import { constants, sign, verify, type KeyObject } from 'node:crypto';
import { PkilabError } from '../base/errors.js';
import {
  encodeSignatureAlgorithm,
  findSignatureAlgorithm,
  readAlgorithm,
  type AlgorithmIdentifier,
} from './algorithms.js';
import type { Element } from './der/reader.js';
import { contextTag, Tag } from './der/tags.js';
import { readBitString } from './der/values.js';
import * as der from './der/writer.js';
import { findDigest, type Digest } from './digests.js';
import { KEY_KINDS, type KeyType } from './key-kinds.js';
import { PublicKey } from './keys.js';

const RSA_PSS = '1.2.840.113549.1.1.10';
const ECDSA_WITH_SPECIFIED = '1.2.840.10045.4.3';

/** Signs with a private key that it does not reveal. */
export interface Signer {
  readonly publicKey: PublicKey;
  sign(data: Buffer, digest: Digest): Promise<Buffer>;
}

/** Signs on the thread pool. */
export function softwareSigner(privateKey: KeyObject): Signer {
  return {
    publicKey: PublicKey.of(privateKey),
    sign: (data, digest) =>
      new Promise((resolve, reject) => {
        sign(digest, data, privateKey, (error, signature) =>
          error ? reject(error) : resolve(signature),
        );
      }),
  };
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
  digest: Digest;
  pss?: boolean;
}

export function signatureScheme(algorithm: AlgorithmIdentifier): SignatureScheme {
  const scheme = findSignatureScheme(algorithm);
  if (scheme) return scheme;
  const { oid } = algorithm;
  const namesDigest = oid === RSA_PSS || oid === ECDSA_WITH_SPECIFIED;
  const problem = namesDigest ? 'names no supported digest in its parameters' : 'is not supported';
  throw new PkilabError('unsupportedAlgorithm', `Signature algorithm ${oid} ${problem}.`, {
    hint: 'Sign with RSA, DSA or ECDSA and SHA-256.',
  });
}

export function findSignatureScheme(algorithm: AlgorithmIdentifier): SignatureScheme | undefined {
  const { oid, parameters } = algorithm;
  if (oid === RSA_PSS) return pssScheme(parameters);
  if (oid === ECDSA_WITH_SPECIFIED) return specifiedEcdsaScheme(parameters);
  return findSignatureAlgorithm(oid);
}

/** ANSI X9.62's form, which Windows writes with AlternateSignatureAlgorithm. */
function specifiedEcdsaScheme(parameters: Element | undefined): SignatureScheme | undefined {
  if (parameters?.tag !== Tag.sequence) return undefined;
  const digest = findDigest(readAlgorithm(parameters).oid);
  return digest && KEY_KINDS.ec.signatures[digest] ? { keyType: 'ec', digest } : undefined;
}

/** RFC 4055 §3.1: the digest is the first parameter, and SHA-1 where it is left out. */
function pssScheme(parameters: Element | undefined): SignatureScheme | undefined {
  const named = parameters?.fields('PSS parameters').optional(contextTag(0));
  const digest = named ? findDigest(readAlgorithm(named.inner()).oid) : 'sha1';
  return digest && { keyType: 'rsa', digest, pss: true };
}

export function verifyBytes(
  data: Buffer,
  signature: Buffer,
  publicKey: PublicKey,
  scheme: SignatureScheme,
): boolean {
  if (scheme.keyType !== publicKey.type) return false;
  const key = publicKey.keyObject;
  const padded = scheme.pss ? { key, padding: constants.RSA_PKCS1_PSS_PADDING } : key;
  try {
    return verify(scheme.digest, data, padded, signature);
  } catch {
    // OpenSSL throws for some bad signatures and returns false for others.
    return false;
  }
}

export function isSignedBy(signed: Signed, publicKey: PublicKey): boolean {
  const scheme = signatureScheme(signed.signatureAlgorithm);
  return verifyBytes(signed.signedBytes, signed.signature, publicKey, scheme);
}
