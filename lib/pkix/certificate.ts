import { encodeSignatureAlgorithm } from './algorithms.js';
import { decode } from './der/reader.js';
import { contextTag, primitiveTag, Tag } from './der/tags.js';
import { readTime, readUnsigned } from './der/values.js';
import * as der from './der/writer.js';
import type { Digest } from './digests.js';
import {
  encodeExtensions,
  ExtensionOid,
  findExtension,
  readBasicConstraints,
  readExtensions,
  readSubjectKeyIdentifier,
  type Extension,
} from './extensions.js';
import { PublicKey } from './keys.js';
import { isSameName } from './names.js';
import { encodeSigned, isSignedBy, readSigned, type Signed, type Signer } from './signatures.js';

/** What an issuer vouches for. Names are DER. */
export interface CertificateContent<Key = PublicKey> {
  /** The magnitude, without leading zeros. */
  serial: Buffer;
  issuer: Buffer;
  subject: Buffer;
  notBefore: Date;
  notAfter: Date;
  publicKey: Key;
  extensions: Extension[];
}

export interface Certificate extends CertificateContent, Signed {
  der: Buffer;
  /** The serialNumber INTEGER as received, for IssuerAndSerialNumber. */
  serialDer: Buffer;
  /** The value of the subjectAltName extension. */
  altNames: Buffer | undefined;
}

/** A certificate whose key is not yet read, and so may be of any kind. */
export type CertificateFields = Omit<Certificate, 'publicKey'> & { spki: Buffer };

export function parseCertificate(bytes: Buffer): Certificate {
  const { spki, ...fields } = parseCertificateFields(bytes);
  return { ...fields, publicKey: new PublicKey(spki) };
}

export function parseCertificateFields(bytes: Buffer): CertificateFields {
  const { body, ...signed } = readSigned(decode(bytes), 'a certificate');
  const fields = body.fields('a certificate');
  fields.optional(contextTag(0));
  const serial = fields.next('the serial number', Tag.integer);
  fields.next('the signature algorithm', Tag.sequence);
  const issuer = fields.next('the issuer', Tag.sequence).bytes;
  const validity = fields.next('the validity').fields('the validity');
  const subject = fields.next('the subject', Tag.sequence).bytes;
  const spki = fields.next('the public key', Tag.sequence).bytes;
  fields.optional(primitiveTag(1));
  fields.optional(primitiveTag(2));
  const extensions = readExtensions(fields.optional(contextTag(3))?.inner());

  return {
    ...signed,
    der: bytes,
    serial: readUnsigned(serial),
    serialDer: serial.bytes,
    issuer,
    subject,
    notBefore: readTime(validity.next('notBefore')),
    notAfter: readTime(validity.next('notAfter')),
    spki,
    extensions,
    altNames: findExtension(extensions, ExtensionOid.subjectAltName),
  };
}

export function signCertificate(
  content: CertificateContent<Pick<PublicKey, 'spki'>>,
  signer: Signer,
  digest: Digest,
): Promise<Buffer> {
  const version3 = der.tagged(0, der.integer(2));
  const body = der.sequence(
    version3,
    der.unsigned(content.serial),
    encodeSignatureAlgorithm(signer.publicKey.type, digest),
    content.issuer,
    der.sequence(der.time(content.notBefore), der.time(content.notAfter)),
    content.subject,
    content.publicKey.spki,
    content.extensions.length > 0 && der.tagged(3, encodeExtensions(content.extensions)),
  );
  return encodeSigned(body, signer, digest);
}

/** An imported CA may have derived its identifier another way, so its own word comes first. */
export function keyIdentifierOf(certificate: Certificate): Buffer {
  return readSubjectKeyIdentifier(certificate.extensions) ?? certificate.publicKey.identifier;
}

export function isSelfSigned(certificate: Certificate): boolean {
  return (
    certificate.issuer.equals(certificate.subject) && isSignedBy(certificate, certificate.publicKey)
  );
}

/** A version 1 root has no extensions with which to say what it is. */
export function isCa(certificate: Certificate): boolean {
  const { extensions } = certificate;
  return extensions.length === 0
    ? isSelfSigned(certificate)
    : readBasicConstraints(extensions).isCa;
}

/** For a certificate or a CRL. */
export function isIssuerOf(signed: Signed & { issuer: Buffer }, issuer: Certificate): boolean {
  return isSameName(issuer.subject, signed.issuer) && isSignedBy(signed, issuer.publicKey);
}
