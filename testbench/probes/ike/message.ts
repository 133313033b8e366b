// The frame of an IKE message: its header, and its chain of payloads (RFC 7296 §3.1, §3.2).
import { PayloadType } from './numbers.js';
import { Cursor, malformedReply, uint16, uint32 } from './octets.js';

export const HEADER_LENGTH = 28;
export const PAYLOAD_HEADER_LENGTH = 4;

const VERSION_2 = 0x20;
const INITIATOR_FLAG = 0x08;
const RESPONSE_FLAG = 0x20;
const CRITICAL_FLAG = 0x80;
const MAX_PAYLOADS = 256;
const KNOWN_PAYLOADS = new Set<number>(Object.values(PayloadType));

export interface Header {
  initiatorSpi: Buffer;
  responderSpi: Buffer;
  exchange: number;
  /** Whether the side that began the SA sent it. */
  isFromInitiator: boolean;
  isResponse: boolean;
  messageId: number;
}

/** A message of which only the header has been read. */
export interface Message extends Header {
  majorVersion: number;
  firstPayload: number;
  /** All of it, as received. */
  bytes: Buffer;
}

export interface Payload {
  type: number;
  body: Buffer;
  /** In an encrypted payload or a fragment: the type of the first payload inside. */
  firstInside?: number;
}

export function readMessage(bytes: Buffer): Message {
  const cursor = new Cursor(bytes, 'the IKE header');
  const initiatorSpi = cursor.take(8);
  const responderSpi = cursor.take(8);
  const firstPayload = cursor.uint8();
  const majorVersion = cursor.uint8() >> 4;
  const exchange = cursor.uint8();
  const flags = cursor.uint8();
  const messageId = cursor.uint32();
  const length = cursor.uint32();
  if (length !== bytes.length) {
    throw malformedReply(`it has ${bytes.length} bytes, and its header says ${length}`);
  }
  return {
    initiatorSpi,
    responderSpi,
    firstPayload,
    majorVersion,
    exchange,
    isFromInitiator: (flags & INITIATOR_FLAG) !== 0,
    isResponse: (flags & RESPONSE_FLAG) !== 0,
    messageId,
    bytes,
  };
}

export function payloadsOf({ firstPayload, bytes }: Message): Payload[] {
  return readPayloads(firstPayload, bytes.subarray(HEADER_LENGTH));
}

export function readPayloads(firstType: number, bytes: Buffer): Payload[] {
  const cursor = new Cursor(bytes, 'a payload');
  const payloads: Payload[] = [];
  for (let type = firstType; type !== PayloadType.none;) {
    if (payloads.length === MAX_PAYLOADS) {
      throw malformedReply(`it has more than ${MAX_PAYLOADS} payloads`);
    }
    const next = cursor.uint8();
    const isCritical = (cursor.uint8() & CRITICAL_FLAG) !== 0;
    const body = cursor.take(cursor.uint16() - PAYLOAD_HEADER_LENGTH);
    if (isCritical && !KNOWN_PAYLOADS.has(type)) {
      throw malformedReply(`it has a critical payload of the unknown type ${type}`);
    }
    if (isEncrypted(type)) {
      // It is the last, and its "next payload" points inside it.
      payloads.push({ type, body, firstInside: next });
      break;
    }
    payloads.push({ type, body });
    type = next;
  }
  cursor.end();
  return payloads;
}

export function isEncrypted(payloadType: number): boolean {
  return payloadType === PayloadType.encrypted || payloadType === PayloadType.fragment;
}

export function encodePayloads(payloads: readonly Payload[]): Buffer {
  return Buffer.concat(
    payloads.flatMap(({ body, firstInside }, index) => {
      const next = firstInside ?? payloads[index + 1]?.type ?? PayloadType.none;
      return [Buffer.of(next, 0), uint16(PAYLOAD_HEADER_LENGTH + body.length), body];
    }),
  );
}

export function firstTypeOf(payloads: readonly Payload[]): number {
  return payloads[0]?.type ?? PayloadType.none;
}

export function encodeMessage(header: Header, payloads: readonly Payload[]): Buffer {
  const body = encodePayloads(payloads);
  const flags =
    (header.isFromInitiator ? INITIATOR_FLAG : 0) | (header.isResponse ? RESPONSE_FLAG : 0);
  return Buffer.concat([
    header.initiatorSpi,
    header.responderSpi,
    Buffer.of(firstTypeOf(payloads), VERSION_2, header.exchange, flags),
    uint32(header.messageId),
    uint32(HEADER_LENGTH + body.length),
    body,
  ]);
}

export function bodiesOf(payloads: readonly Payload[], type: number): Buffer[] {
  return payloads.filter((payload) => payload.type === type).map(({ body }) => body);
}

/** The body of a payload that must be there once. */
export function onlyBody(payloads: readonly Payload[], type: number, name: string): Buffer {
  const [body, second] = bodiesOf(payloads, type);
  if (!body) throw malformedReply(`it has no ${name} payload`);
  if (second) throw malformedReply(`it has more than one ${name} payload`);
  return body;
}
