import { decodePrefix, malformed, type Element } from '../der/reader.js';
import { contextTag } from '../der/tags.js';
import { readOid } from '../der/values.js';
import * as der from '../der/writer.js';

const OIDS = {
  data: '1.2.840.113549.1.7.1',
  signedData: '1.2.840.113549.1.7.2',
  envelopedData: '1.2.840.113549.1.7.3',
} as const;
export type ContentType = keyof typeof OIDS;

/** Each content type's object identifier, encoded. */
export const CONTENT_TYPES: Readonly<Record<ContentType, Buffer>> = {
  data: der.oid(OIDS.data),
  signedData: der.oid(OIDS.signedData),
  envelopedData: der.oid(OIDS.envelopedData),
};

/** The content of a ContentInfo (RFC 5652 §3), which must be of this type. */
export function readContentInfo(bytes: Buffer, type: ContentType): Element {
  const fields = decodePrefix(bytes).fields('a CMS message');
  const found = readOid(fields.next('the content type'));
  if (found !== OIDS[type]) throw malformed(`Expected CMS ${type}, found content type ${found}.`);
  return fields.next('the content', contextTag(0)).inner();
}

export function encodeContentInfo(type: ContentType, content?: Buffer): Buffer {
  return der.sequence(CONTENT_TYPES[type], content && der.tagged(0, content));
}
