import { PkilabError } from '../../base/errors.js';
import {
  encodeSignatureAlgorithm,
  findSignatureAlgorithm,
  readAlgorithm,
  type AlgorithmIdentifier,
} from '../algorithms.js';
import type { Certificate } from '../certificate.js';
import { decode, malformed, type Element } from '../der/reader.js';
import { CONSTRUCTED, contextTag, Tag } from '../der/tags.js';
import { readOctets } from '../der/values.js';
import * as der from '../der/writer.js';
import { digestOf, DIGESTS, findDigest, type Digest } from '../digests.js';
import { KEY_KINDS, type KeyType } from '../key-kinds.js';
import type { PublicKey } from '../keys.js';
import { signatureScheme, verifyBytes, type SignatureScheme, type Signer } from '../signatures.js';
import { readX509Members } from './bundle.js';
import { encodeContentInfo, readContentInfo } from './content-info.js';
import { encodeCertificateId, readCertificateId, type CertificateId } from './identifiers.js';
import {
  CmsAttribute,
  encodeSignedAttributes,
  readAttributes,
  type Attributes,
} from './signed-attributes.js';

/** Old SCEP clients know no other name for an RSA signature, such as sha256WithRSAEncryption. */
const PLAIN_RSA = der.sequence(der.oid(KEY_KINDS.rsa.oid), der.NULL);
const VERSION_1 = der.integer(1);

/** A SignedData (RFC 5652 §5) with signed attributes, and what its first signer says. */
export interface SignedData {
  /** Empty where there is none. */
  content: Buffer;
  certificates: Buffer[];
  signerId: CertificateId;
  digestOid: string;
  /** Undefined where the digest is not one we know. */
  digest: Digest | undefined;
  attributes: Attributes;
  /** The attributes as received, under the SET tag with which they were signed. */
  signedBytes: Buffer;
  signatureAlgorithm: AlgorithmIdentifier;
  signature: Buffer;
}

export function readSignedData(bytes: Buffer): SignedData {
  const fields = readContentInfo(bytes, 'signedData').fields('SignedData');
  fields.next('the version', Tag.integer);
  fields.next('the digest algorithms', Tag.set);
  const content = readContent(fields.next('the content', Tag.sequence));
  const certificates = readX509Members(fields.optional(contextTag(0)));
  fields.optional(contextTag(1));
  const [signerInfo] = fields.next('the signers', Tag.set).children();
  if (!signerInfo) throw malformed('The message has no signer.');

  const signer = signerInfo.fields('the signer');
  signer.next('the version', Tag.integer);
  const signerId = readCertificateId(signer.next('the identifier'));
  const digestOid = readAlgorithm(signer.next('the digest')).oid;
  const signedAttributes = signer.next('signed attributes', contextTag(0));
  return {
    content,
    certificates,
    signerId,
    digestOid,
    // Some old clients name the signature algorithm where the digest belongs.
    digest: findDigest(digestOid) ?? findSignatureAlgorithm(digestOid)?.digest,
    attributes: readAttributes(signedAttributes),
    signedBytes: der.retag(Tag.set, signedAttributes.bytes),
    signatureAlgorithm: readAlgorithm(signer.next('the signature algorithm')),
    signature: readOctets(signer.next('the signature')),
  };
}

export function readContent(contentInfo: Element): Buffer {
  const fields = contentInfo.fields('the signed content');
  fields.next('the content type', Tag.oid);
  const [content] = fields.optional(contextTag(0))?.children() ?? [];
  if (!content) return Buffer.alloc(0);
  const isOctets = (content.tag & ~CONSTRUCTED) === Tag.octetString;
  // PKCS#7 lets a structure stand here unwrapped.
  return isOctets ? readOctets(content) : content.bytes;
}

/** Throws unless this key signed both the attributes and the content. */
export function verifySignedData(signed: SignedData, publicKey: PublicKey): void {
  const { digest, digestOid, signedBytes, signature } = signed;
  if (!digest) {
    throw new PkilabError('unsupportedAlgorithm', `The digest ${digestOid} is not served.`, {
      hint: 'Sign with SHA-256.',
    });
  }
  if (!coversContent(signed, digest)) {
    throw new PkilabError('badSignature', 'The content is not what was signed.');
  }
  const scheme = schemeOf(signed.signatureAlgorithm, digest);
  const verifies = (bytes: Buffer) => verifyBytes(bytes, signature, publicKey, scheme);
  if (!verifies(signedBytes) && !verifies(inDerOrder(signedBytes))) {
    throw new PkilabError('badSignature', "The signature does not match the signer's key.");
  }
}

function coversContent({ attributes, content }: SignedData, digest: Digest): boolean {
  const attribute = attributes.get(CmsAttribute.messageDigest);
  if (!attribute) return false;
  const claimed = readOctets(attribute);
  if (claimed.equals(digestOf(digest, content))) return true;
  // RFC 2315 §9.3: an unwrapped structure is digested without its tag and length.
  return content[0] === Tag.sequence && claimed.equals(digestOf(digest, decode(content).content));
}

function schemeOf(algorithm: AlgorithmIdentifier, digest: Digest): SignatureScheme {
  if (algorithm.oid === KEY_KINDS.rsa.oid) return { keyType: 'rsa', digest };
  const scheme = signatureScheme(algorithm);
  return scheme.digest ? { ...scheme, digest } : scheme;
}

/** A BER encoder may send the attributes in another order than the DER that it signed. */
function inDerOrder(set: Buffer): Buffer {
  const members = decode(set).children();
  return der.setOf(members.map(({ bytes }) => bytes));
}

/** One signer's part, made wherever the private key is. */
export interface SignerInfo {
  /** An IssuerAndSerialNumber. */
  signerId: Buffer;
  keyType: KeyType;
  digest: Digest;
  signedAttributes: Buffer;
  signature: Buffer;
}

export function encodeSignedData(
  content: Buffer,
  certificates: readonly Buffer[],
  { signerId, keyType, digest, signedAttributes, signature }: SignerInfo,
): Buffer {
  const digestAlgorithm = der.sequence(der.oid(DIGESTS[digest].oid), der.NULL);
  const signerInfo = der.sequence(
    VERSION_1,
    signerId,
    digestAlgorithm,
    der.retag(contextTag(0), signedAttributes),
    keyType === 'rsa' ? PLAIN_RSA : encodeSignatureAlgorithm(keyType, digest),
    der.octetString(signature),
  );
  const signedData = der.sequence(
    VERSION_1,
    der.setOf([digestAlgorithm]),
    encodeContentInfo('data', der.octetString(content)),
    certificates.length > 0 && der.tagged(0, ...certificates),
    der.setOf([signerInfo]),
  );
  return encodeContentInfo('signedData', signedData);
}

export interface SigningOptions {
  signer: Signer;
  certificate: Certificate;
  digest: Digest;
  /** Encoded attributes to sign, besides the content's type and digest. */
  attributes?: Buffer[];
  /** To send along after the signer's own. */
  otherCertificates?: Buffer[];
}

export async function signContent(content: Buffer, options: SigningOptions): Promise<Buffer> {
  const { signer, certificate, digest, attributes, otherCertificates = [] } = options;
  const signedAttributes = encodeSignedAttributes(digestOf(digest, content), attributes);
  return encodeSignedData(content, [certificate.der, ...otherCertificates], {
    signerId: encodeCertificateId(certificate),
    keyType: signer.publicKey.type,
    digest,
    signedAttributes,
    signature: await signer.sign(signedAttributes, digest),
  });
}
