import { decode, type Element, type Fields } from '../der/reader.js';
import { contextTag, Tag } from '../der/tags.js';
import { readInteger, readOctets, readTime } from '../der/values.js';
import * as der from '../der/writer.js';
import { encodeInfoList, InfoType, readInfoList, type Info } from './information.js';

export const NONCE_BYTES = 16;
const DIRECTORY_NAME = 4;

/** A PKIHeader (RFC 4210 §5.1.1). */
export interface Header {
  version: number;
  /** A GeneralName, as DER. */
  sender: Buffer;
  /** A GeneralName, as DER. */
  recipient: Buffer;
  time?: Date;
  /** An AlgorithmIdentifier, as DER. */
  protectionAlgorithm?: Buffer;
  /** The reference of a shared secret, or the key identifier of a signer. */
  senderKeyId?: Buffer;
  recipientKeyId?: Buffer;
  transactionId?: Buffer;
  senderNonce?: Buffer;
  recipientNonce?: Buffer;
  generalInfo?: Info[];
}

/** In a request it asks to leave certConf out, and in a reply it agrees. */
export const IMPLICIT_CONFIRM: Info = { type: InfoType.implicitConfirm, value: der.NULL };

export function hasImplicitConfirm({ generalInfo = [] }: Header): boolean {
  return generalInfo.some(({ type }) => type === InfoType.implicitConfirm);
}

/** A Name as a GeneralName. */
export function directoryName(name: Buffer): Buffer {
  return der.tagged(DIRECTORY_NAME, name);
}

/** The Name inside a GeneralName, or undefined for another kind, such as an email address. */
export function nameInside(generalName: Buffer): Buffer | undefined {
  const element = decode(generalName);
  return element.tag === contextTag(DIRECTORY_NAME) ? element.inner().bytes : undefined;
}

export function readHeader(element: Element): Header {
  const fields = element.fields('a CMP header');
  const header = {
    version: readInteger(fields.next('the version', Tag.integer)),
    sender: fields.next('the sender').bytes,
    recipient: fields.next('the recipient').bytes,
    time: readTagged(fields, 0, readTime),
    protectionAlgorithm: readTagged(fields, 1, (algorithm) => algorithm.bytes),
    senderKeyId: readTagged(fields, 2, readOctets),
    recipientKeyId: readTagged(fields, 3, readOctets),
    transactionId: readTagged(fields, 4, readOctets),
    senderNonce: readTagged(fields, 5, readOctets),
    recipientNonce: readTagged(fields, 6, readOctets),
  };
  fields.optional(contextTag(7));
  const generalInfo = readTagged(fields, 8, readInfoList);
  fields.end();
  return { ...header, generalInfo };
}

function readTagged<Value>(
  fields: Fields,
  number: number,
  read: (element: Element) => Value,
): Value | undefined {
  const field = fields.optional(contextTag(number));
  return field && read(field.inner());
}

export function encodeHeader(header: Header): Buffer {
  const octets = (number: number, value: Buffer | undefined) =>
    value && der.tagged(number, der.octetString(value));
  return der.sequence(
    der.integer(header.version),
    header.sender,
    header.recipient,
    header.time && der.tagged(0, der.generalizedTime(header.time)),
    header.protectionAlgorithm && der.tagged(1, header.protectionAlgorithm),
    octets(2, header.senderKeyId),
    octets(3, header.recipientKeyId),
    octets(4, header.transactionId),
    octets(5, header.senderNonce),
    octets(6, header.recipientNonce),
    header.generalInfo && der.tagged(8, encodeInfoList(header.generalInfo)),
  );
}
