import { malformed, type Element } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readOid } from '../der/values.js';
import * as der from '../der/writer.js';
import { CONTENT_TYPES } from './content-info.js';

export const CmsAttribute = {
  contentType: '1.2.840.113549.1.9.3',
  messageDigest: '1.2.840.113549.1.9.4',
  signingTime: '1.2.840.113549.1.9.5',
} as const;

/** The first value of each attribute, by its object identifier. */
export type Attributes = ReadonlyMap<string, Element>;

export function readAttributes(set: Element | undefined): Attributes {
  const attributes = new Map<string, Element>();
  for (const attribute of set?.children() ?? []) {
    const fields = attribute.fields('an attribute');
    const type = readOid(fields.next('the type'));
    const [value] = fields.next('the values', Tag.set).children();
    if (attributes.has(type)) throw malformed(`The signed attribute ${type} appears twice.`);
    if (value) attributes.set(type, value);
  }
  return attributes;
}

/** Returns the encoder for one type of attribute, so that its identifier is encoded only once. */
export function attributeEncoder(oid: string): (value: Buffer) => Buffer {
  const type = der.oid(oid);
  return (value) => der.sequence(type, der.setOf([value]));
}

const CONTENT_IS_DATA = attributeEncoder(CmsAttribute.contentType)(CONTENT_TYPES.data);
const messageDigest = attributeEncoder(CmsAttribute.messageDigest);

/** What a signer signs (RFC 5652 §5.4): a SET, which no certificate, CRL or OCSP response is. */
export function encodeSignedAttributes(contentDigest: Buffer, others: Buffer[] = []): Buffer {
  return der.setOf([CONTENT_IS_DATA, messageDigest(der.octetString(contentDigest)), ...others]);
}
