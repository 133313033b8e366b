import { PkilabError } from '../../base/errors.js';
import { decode, decodePrefix, malformed, type Element } from '../der/reader.js';
import { contextTag, Tag } from '../der/tags.js';
import { readBitString } from '../der/values.js';
import * as der from '../der/writer.js';
import { digestOf } from '../digests.js';
import { NONCE_BYTES, readHeader, type Header } from './header.js';

export const CMP_CONTENT_TYPE = 'application/pkixcmp';
export const MAX_EXTRA_CERTIFICATES = 50;

/** In the order of their tags (RFC 4210 §5.1.2). */
// prettier-ignore
export const BODY_TYPES = [
  'ir', 'ip', 'cr', 'cp', 'p10cr', 'popdecc', 'popdecr', 'kur', 'kup', 'krr', 'krp', 'rr', 'rp',
  'ccr', 'ccp', 'ckuann', 'cann', 'rann', 'crlann', 'pkiConf', 'nested', 'genm', 'genp', 'error',
  'certConf', 'pollReq', 'pollRep',
] as const;
export type BodyType = (typeof BODY_TYPES)[number];

/** The requests for a certificate, and what answers each. */
export const ENROLLMENT_REPLIES = { ir: 'ip', cr: 'cp', p10cr: 'cp', kur: 'kup' } as const;
export type EnrollmentType = keyof typeof ENROLLMENT_REPLIES;

export function isEnrollment(type: string): type is EnrollmentType {
  return Object.hasOwn(ENROLLMENT_REPLIES, type);
}

/** Whether a client sends this body in a transaction that is already under way. */
export function isFollowUp(type: string): boolean {
  return type === 'certConf' || type === 'pollReq' || type === 'error';
}

export interface ProtectedPart {
  header: Header;
  type: BodyType | 'unknown';
  /** The inside of the body, which the reader for its type takes. */
  content: Element;
}

/** A PKIMessage (RFC 4210 §5.1). */
export interface Message extends ProtectedPart {
  /** What the protection covers: the header and body as received. */
  protectedBytes: Buffer;
  /** A view into the bytes received. */
  protection: Buffer | undefined;
  extraCertificates: Buffer[];
}

export function parseMessage(bytes: Buffer): Message {
  const fields = decodePrefix(bytes).fields('a CMP message');
  const header = fields.next('the header', Tag.sequence);
  const body = fields.next('the body');
  const protection = fields.optional(contextTag(0))?.inner();
  const extraCertificates = readCertificates(fields.optional(contextTag(1))?.inner());
  fields.end();
  return {
    ...readParts(header, body),
    protectedBytes: der.sequence(header.bytes, body.bytes),
    protection: protection && readBitString(protection),
    extraCertificates,
  };
}

/** Takes a header and a body, with nothing before, between or after them. */
export function parseProtectedPart(bytes: Buffer): ProtectedPart {
  const fields = decode(bytes).fields('a protected part');
  const parts = readParts(fields.next('the header'), fields.next('the body'));
  fields.end();
  return parts;
}

function readParts(header: Element, body: Element): ProtectedPart {
  const number = body.tag - contextTag(0);
  if (number < 0 || number > 30) throw malformed('Expected the body in a CMP message.');
  return {
    header: readHeader(header),
    type: BODY_TYPES[number] ?? 'unknown',
    content: body.inner(),
  };
}

/** The header of a message that is damaged further on, so that the error can still echo it. */
export function salvageHeader(bytes: Buffer): Header | undefined {
  const lengthByte = bytes[1] ?? 0;
  const contentStart = 2 + (lengthByte > 0x80 ? lengthByte & 0x7f : 0);
  try {
    return readHeader(decodePrefix(bytes.subarray(contentStart)));
  } catch {
    return undefined;
  }
}

/**
 * RFC 4210 §5.1.1 lets a client leave the choice to the server. Deriving it from the message
 * means that a replay is still recognized.
 */
export function transactionIdOf({ header, protectedBytes }: Message): Buffer {
  if (header.transactionId?.length) return header.transactionId;
  return digestOf('sha256', protectedBytes).subarray(0, NONCE_BYTES);
}

export function encodeBody(type: BodyType, content: Buffer): Buffer {
  return der.tagged(BODY_TYPES.indexOf(type), content);
}

export interface MessageParts {
  header: Buffer;
  body: Buffer;
  protection?: Buffer;
  extraCertificates?: readonly Buffer[];
}

export function encodeMessage(parts: MessageParts): Buffer {
  const { header, body, protection, extraCertificates = [] } = parts;
  return der.sequence(
    header,
    body,
    protection && der.tagged(0, der.bitString(protection)),
    extraCertificates.length > 0 && der.tagged(1, der.sequence(...extraCertificates)),
  );
}

export function readCertificates(list: Element | undefined): Buffer[] {
  const certificates = list?.expect(Tag.sequence, 'certificates').children(MAX_EXTRA_CERTIFICATES);
  return (certificates ?? []).map((certificate) => certificate.bytes);
}

/** RFC 9483 §4 narrows the lists in a body to one entry. */
export function onlyEntry(list: Element, what: string): Element {
  const entries = list.expect(Tag.sequence, `a list with ${what}`).children();
  const [entry] = entries;
  if (entry && entries.length === 1) return entry;
  throw new PkilabError(
    'unsupportedMessage',
    `Expected ${what} in the message, and found ${entries.length}.`,
    { hint: 'Send exactly one in each message.' },
  );
}
