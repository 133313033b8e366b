// The bodies of payloads (RFC 7296 §3.3 to §3.13).
import { bodiesOf, type Payload } from './message.js';
import { CertificateEncoding, PayloadType, ProtocolId } from './numbers.js';
import { Cursor, NOTHING, uint16 } from './octets.js';

export interface Transform {
  type: number;
  id: number;
  keyBits?: number;
}

export interface Proposal {
  number: number;
  protocolId: number;
  spi: Buffer;
  transforms: Transform[];
}

export interface Notification {
  type: number;
  data: Buffer;
}

const MORE_PROPOSALS = 2;
const MORE_TRANSFORMS = 3;
const SHORT_ATTRIBUTE = 0x8000;
const KEY_LENGTH_ATTRIBUTE = SHORT_ATTRIBUTE | 14;

/** Proposals and transforms are listed alike: whether more follow, a length, and a body. */
function encodeList(bodies: Buffer[], more: number): Buffer {
  return Buffer.concat(
    bodies.flatMap((body, index) => [
      Buffer.of(index < bodies.length - 1 ? more : 0, 0),
      uint16(4 + body.length),
      body,
    ]),
  );
}

function readList(bytes: Buffer, what: string): Cursor[] {
  const cursor = new Cursor(bytes, what);
  const members: Cursor[] = [];
  while (cursor.remaining > 0) {
    cursor.take(2);
    members.push(new Cursor(cursor.take(cursor.uint16() - 4), what));
  }
  return members;
}

export function saPayload(proposals: readonly Proposal[]): Payload {
  const bodies = proposals.map(({ number, protocolId, spi, transforms }) =>
    Buffer.concat([
      Buffer.of(number, protocolId, spi.length, transforms.length),
      spi,
      encodeList(transforms.map(encodeTransform), MORE_TRANSFORMS),
    ]),
  );
  return { type: PayloadType.sa, body: encodeList(bodies, MORE_PROPOSALS) };
}

function encodeTransform({ type, id, keyBits }: Transform): Buffer {
  const attributes = keyBits ? [uint16(KEY_LENGTH_ATTRIBUTE), uint16(keyBits)] : [];
  return Buffer.concat([Buffer.of(type, 0), uint16(id), ...attributes]);
}

export function readProposals(body: Buffer): Proposal[] {
  return readList(body, 'a proposal').map((cursor) => {
    const number = cursor.uint8();
    const protocolId = cursor.uint8();
    const spiLength = cursor.uint8();
    // The count of transforms repeats what their lengths say.
    cursor.take(1);
    const spi = cursor.take(spiLength);
    const transforms = readList(cursor.rest(), 'a transform').map(readTransform);
    return { number, protocolId, spi, transforms };
  });
}

function readTransform(cursor: Cursor): Transform {
  const type = cursor.uint8();
  cursor.take(1);
  const transform: Transform = { type, id: cursor.uint16() };
  while (cursor.remaining > 0) {
    const attribute = cursor.uint16();
    const valueOrLength = cursor.uint16();
    if (attribute === KEY_LENGTH_ATTRIBUTE) transform.keyBits = valueOrLength;
    if (!(attribute & SHORT_ATTRIBUTE)) cursor.take(valueOrLength);
  }
  return transform;
}

export function keyExchangePayload(group: number, publicValue: Buffer): Payload {
  const body = Buffer.concat([uint16(group), uint16(0), publicValue]);
  return { type: PayloadType.keyExchange, body };
}

export function readKeyExchange(body: Buffer): { group: number; publicValue: Buffer } {
  const cursor = new Cursor(body, 'the KE payload');
  const group = cursor.uint16();
  cursor.take(2);
  return { group, publicValue: cursor.rest() };
}

export function notifyPayload(type: number, data: Buffer = NOTHING): Payload {
  return { type: PayloadType.notify, body: Buffer.concat([Buffer.of(0, 0), uint16(type), data]) };
}

export function readNotifications(payloads: readonly Payload[]): Notification[] {
  return bodiesOf(payloads, PayloadType.notify).map((body) => {
    const cursor = new Cursor(body, 'a notification');
    cursor.take(1);
    const spiLength = cursor.uint8();
    const type = cursor.uint16();
    cursor.take(spiLength);
    return { type, data: cursor.rest() };
  });
}

export function findNotification(
  notifications: readonly Notification[],
  type: number,
): Buffer | undefined {
  return notifications.find((notification) => notification.type === type)?.data;
}

/** The shape that ID and AUTH payloads share: one byte for the kind, three reserved, and data. */
export function encodeKindAndData(kind: number, data: Buffer): Buffer {
  return Buffer.concat([Buffer.of(kind, 0, 0, 0), data]);
}

export function readKindAndData(body: Buffer, what: string): { kind: number; data: Buffer } {
  const cursor = new Cursor(body, what);
  return { kind: cursor.take(4).readUInt8(), data: cursor.rest() };
}

export function certificatePayload(certificate: Buffer): Payload {
  const body = Buffer.concat([Buffer.of(CertificateEncoding.x509), certificate]);
  return { type: PayloadType.certificate, body };
}

export function readCertificates(
  payloads: readonly Payload[],
): { encoding: number; data: Buffer }[] {
  return bodiesOf(payloads, PayloadType.certificate).map((body) => {
    const cursor = new Cursor(body, 'a CERT payload');
    return { encoding: cursor.uint8(), data: cursor.rest() };
  });
}

/** With no hashes it asks for a certificate from any CA. */
export function certificateRequestPayload(keyHashes: readonly Buffer[]): Payload {
  const body = Buffer.concat([Buffer.of(CertificateEncoding.x509), ...keyHashes]);
  return { type: PayloadType.certificateRequest, body };
}

/** Deletes the IKE SA that carries it, and with it any child SA. */
export function deletePayload(): Payload {
  return { type: PayloadType.delete, body: Buffer.of(ProtocolId.ike, 0, 0, 0) };
}

export function deletesIkeSa(payloads: readonly Payload[]): boolean {
  return bodiesOf(payloads, PayloadType.delete).some((body) => body[0] === ProtocolId.ike);
}

const IPV4_RANGE = 7;
const IPV6_RANGE = 8;
const UDP = 17;

/** Selects one UDP port of one address. */
export function selectorPayload(type: number, address: Buffer, port: number): Payload {
  const selector = [
    Buffer.of(address.length === 4 ? IPV4_RANGE : IPV6_RANGE, UDP),
    uint16(8 + 2 * address.length),
    uint16(port),
    uint16(port),
    address,
    address,
  ];
  return { type, body: Buffer.concat([Buffer.of(1, 0, 0, 0), ...selector]) };
}
