import { PkilabError } from '../../base/errors.js';
import { attributeEncoder, CmsAttribute, type Attributes } from '../cms/signed-attributes.js';
import { malformed, type Element } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readOctets, readTime, textOf } from '../der/values.js';
import * as der from '../der/writer.js';

export const NONCE_SIZE = 16;
export const MAX_NONCE_SIZE = 128;
export const MAX_TRANSACTION_ID_SIZE = 512;

/** RFC 8894 §3.2.1.2. The drafts call CertPoll GetCertInitial, and some had UpdateReq. */
const MESSAGE_TYPES = {
  CertRep: 3,
  RenewalReq: 17,
  UpdateReq: 18,
  PKCSReq: 19,
  CertPoll: 20,
  GetCert: 21,
  GetCRL: 22,
} as const;
export type MessageType = keyof typeof MESSAGE_TYPES;

/** RFC 8894 §3.2.1.3. */
const STATUSES = { SUCCESS: 0, FAILURE: 2, PENDING: 3 } as const;
export type PkiStatus = keyof typeof STATUSES;

/** RFC 8894 §3.2.1.4. */
const FAIL_INFOS = { badAlg: 0, badMessageCheck: 1, badRequest: 2, badTime: 3, badCertId: 4 };
export type FailInfo = keyof typeof FAIL_INFOS;

const ScepAttribute = {
  messageType: '2.16.840.1.113733.1.9.2',
  pkiStatus: '2.16.840.1.113733.1.9.3',
  failInfo: '2.16.840.1.113733.1.9.4',
  senderNonce: '2.16.840.1.113733.1.9.5',
  recipientNonce: '2.16.840.1.113733.1.9.6',
  transactionId: '2.16.840.1.113733.1.9.7',
  failInfoText: '1.3.6.1.5.5.7.24.1',
} as const;

/** The signed attributes of a pkiMessage. */
export interface Header {
  /** Undefined for a number that SCEP does not define. */
  messageType: MessageType | undefined;
  /** The bytes of the string, which a reply must echo. */
  transactionId: Buffer;
  senderNonce?: Buffer;
  recipientNonce?: Buffer;
  status?: PkiStatus;
  failInfo?: FailInfo;
  failInfoText?: string;
  signingTime?: Date;
}

export function readHeader(attributes: Attributes): Header {
  const read = <Value>(oid: string, reader: (element: Element) => Value) => {
    const element = attributes.get(oid);
    return element && reader(element);
  };
  const transactionId = read(ScepAttribute.transactionId, readTransactionId);
  if (!transactionId) throw malformed('The message is CMS, but it has no SCEP transactionID.');
  return {
    messageType: read(ScepAttribute.messageType, (value) => nameOf(value, MESSAGE_TYPES)),
    transactionId,
    senderNonce: read(ScepAttribute.senderNonce, readNonce),
    recipientNonce: read(ScepAttribute.recipientNonce, readNonce),
    status: read(ScepAttribute.pkiStatus, (value) => nameOf(value, STATUSES)),
    failInfo: read(ScepAttribute.failInfo, (value) => nameOf(value, FAIL_INFOS)),
    failInfoText: read(ScepAttribute.failInfoText, textOf),
    signingTime: read(CmsAttribute.signingTime, readSigningTime),
  };
}

/** SCEP writes its numbers as decimal text. */
function nameOf<Name extends string>(
  value: Element,
  numbers: Record<Name, number>,
): Name | undefined {
  const number = Number.parseInt(textOf(value) ?? '', 10);
  return (Object.keys(numbers) as Name[]).find((name) => numbers[name] === number);
}

function readTransactionId(value: Element): Buffer {
  if (value.isConstructed) throw malformed('The transactionID is not a string.');
  return limited(value.content, MAX_TRANSACTION_ID_SIZE, 'transactionID');
}

function readNonce(value: Element): Buffer {
  return limited(readOctets(value), MAX_NONCE_SIZE, 'nonce');
}

function limited(bytes: Buffer, most: number, what: string): Buffer {
  if (bytes.length <= most) return bytes;
  throw new PkilabError('tooLarge', `The ${what} has ${bytes.length} bytes; the limit is ${most}.`);
}

/** Only advice hangs on it, so a garbled one is no reason to refuse a message. */
function readSigningTime(value: Element): Date | undefined {
  try {
    return readTime(value);
  } catch {
    return undefined;
  }
}

const encode = {
  messageType: attributeEncoder(ScepAttribute.messageType),
  pkiStatus: attributeEncoder(ScepAttribute.pkiStatus),
  failInfo: attributeEncoder(ScepAttribute.failInfo),
  senderNonce: attributeEncoder(ScepAttribute.senderNonce),
  recipientNonce: attributeEncoder(ScepAttribute.recipientNonce),
  transactionId: attributeEncoder(ScepAttribute.transactionId),
  failInfoText: attributeEncoder(ScepAttribute.failInfoText),
  signingTime: attributeEncoder(CmsAttribute.signingTime),
};

/** The encoded attributes, to be signed along with the content's type and digest. */
export function encodeHeader(header: Header): Buffer[] {
  const { messageType, senderNonce, recipientNonce, status, failInfo, failInfoText } = header;
  const decimal = (number: number) => der.text(String(number), Tag.printableString);
  const attributes = [
    messageType && encode.messageType(decimal(MESSAGE_TYPES[messageType])),
    encode.transactionId(der.element(Tag.printableString, [header.transactionId])),
    senderNonce && encode.senderNonce(der.octetString(senderNonce)),
    recipientNonce && encode.recipientNonce(der.octetString(recipientNonce)),
    status && encode.pkiStatus(decimal(STATUSES[status])),
    failInfo && encode.failInfo(decimal(FAIL_INFOS[failInfo])),
    failInfoText === undefined ? undefined : encode.failInfoText(der.text(failInfoText)),
    header.signingTime && encode.signingTime(der.time(header.signingTime)),
  ];
  return attributes.filter((attribute) => attribute !== undefined);
}

/** A transactionID as text that is safe to store and print: itself, or else its hex. */
export function formatTransactionId(transactionId: Buffer): string {
  const text = transactionId.toString('latin1');
  return /^(?!#)[ -~]+$/.test(text) ? text : `#${transactionId.toString('hex')}`;
}
