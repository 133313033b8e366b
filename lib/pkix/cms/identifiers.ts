import { keyIdentifierOf, type Certificate } from '../certificate.js';
import type { Element } from '../der/reader.js';
import { primitiveTag, Tag } from '../der/tags.js';
import { readOctets, readUnsigned } from '../der/values.js';
import * as der from '../der/writer.js';
import { isSameName } from '../names.js';

export interface IssuerAndSerial {
  /** The name's DER. */
  issuer: Buffer;
  /** The magnitude, without leading zeros. */
  serial: Buffer;
}

/** How CMS names a signer or a recipient (RFC 5652 §5.3, §6.2.1). */
export type CertificateId = IssuerAndSerial | { keyIdentifier: Buffer };

export function readIssuerAndSerial(element: Element): IssuerAndSerial {
  const fields = element.fields('an issuer and serial number');
  const issuer = fields.next('the issuer', Tag.sequence).bytes;
  const serial = readUnsigned(fields.next('the serial number', Tag.integer));
  fields.end();
  return { issuer, serial };
}

export function readCertificateId(element: Element): CertificateId {
  if (element.tag === Tag.sequence) return readIssuerAndSerial(element);
  return { keyIdentifier: readOctets(element, primitiveTag(0)) };
}

export function encodeIssuerAndSerial({ issuer, serial }: IssuerAndSerial): Buffer {
  return der.sequence(issuer, der.unsigned(serial));
}

/** The IssuerAndSerialNumber of a certificate, in the certificate's own bytes. */
export function encodeCertificateId({ issuer, serialDer }: Certificate): Buffer {
  return der.sequence(issuer, serialDer);
}

export function identifies(id: CertificateId, certificate: Certificate): boolean {
  if ('keyIdentifier' in id) return id.keyIdentifier.equals(keyIdentifierOf(certificate));
  return id.serial.equals(certificate.serial) && isSameName(id.issuer, certificate.issuer);
}
