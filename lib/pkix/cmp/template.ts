import type { Element } from '../der/reader.js';
import { contextTag, primitiveTag, Tag } from '../der/tags.js';
import { readTime, readUnsigned } from '../der/values.js';
import * as der from '../der/writer.js';
import { encodeExtensions, readExtensions, type Extension } from '../extensions.js';
import { EMPTY_NAME } from '../names.js';
import { directoryName, nameInside } from './header.js';

/** The fields of a CertTemplate (RFC 4211 §5) that a client gets to choose. Names are DER. */
export interface Template {
  serial?: Buffer;
  issuer?: Buffer;
  notBefore?: Date;
  notAfter?: Date;
  subject?: Buffer;
  /** A SubjectPublicKeyInfo. */
  publicKey?: Buffer;
  extensions?: Extension[];
}

export function readTemplate(element: Element): Template {
  const fields = element.expect(Tag.sequence, 'a certificate template').children();
  const field = (tag: number) => fields.find((each) => each.tag === tag);
  const name = (number: number) =>
    field(contextTag(number))?.inner().expect(Tag.sequence, 'a name').bytes;

  const serial = field(primitiveTag(1));
  const publicKey = field(contextTag(6));
  const extensions = field(contextTag(9));
  return {
    serial: serial && readUnsigned(serial),
    issuer: name(3),
    notBefore: readWish(field(contextTag(4)), 0),
    notAfter: readWish(field(contextTag(4)), 1),
    subject: name(5),
    publicKey: publicKey && der.sequence(publicKey.content),
    extensions: extensions && readExtensions(extensions),
  };
}

/** The profile sets the dates, so one that cannot be read is no reason to refuse the request. */
function readWish(validity: Element | undefined, number: number): Date | undefined {
  try {
    const time = validity?.children().find(({ tag }) => tag === contextTag(number));
    return time && readTime(time.inner());
  } catch {
    return undefined;
  }
}

export function encodeTemplate(template: Template): Buffer {
  const { serial, issuer, notBefore, notAfter, subject, publicKey, extensions = [] } = template;
  const dates = [notBefore, notAfter].flatMap((date, at) =>
    date ? [der.tagged(at, der.time(date))] : [],
  );
  return der.sequence(
    serial && der.retag(primitiveTag(1), der.unsigned(serial)),
    issuer && der.tagged(3, issuer),
    dates.length > 0 && der.tagged(4, ...dates),
    subject && der.tagged(5, subject),
    publicKey && der.retag(contextTag(6), publicKey),
    extensions.length > 0 && der.retag(contextTag(9), encodeExtensions(extensions)),
  );
}

/** A CertId (RFC 4211 §6.5). */
export interface CertificateId {
  issuer: Buffer;
  serial: Buffer;
}

export function readCertificateId(element: Element): CertificateId {
  const fields = element.fields('a certificate identifier');
  return {
    issuer: nameInside(fields.next('the issuer').bytes) ?? EMPTY_NAME,
    serial: readUnsigned(fields.next('the serial number', Tag.integer)),
  };
}

export function encodeCertificateId({ issuer, serial }: CertificateId): Buffer {
  return der.sequence(directoryName(issuer), der.unsigned(serial));
}
