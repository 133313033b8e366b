import { memoize } from '../../base/memoize.js';
import { malformed, type Element } from './reader.js';
import { CONSTRUCTED, Tag } from './tags.js';

const MAX_OID_BYTES = 64;

export function readBoolean(element: Element): boolean {
  return element.expect(Tag.boolean, 'a BOOLEAN').content.some((byte) => byte !== 0);
}

/** A small INTEGER or ENUMERATED, under any tag. */
export function readInteger(element: Element): number {
  const { content } = element;
  if (element.isConstructed || content.length === 0 || content.length > 6) {
    throw malformed(`Expected a small integer at byte ${element.start}.`);
  }
  return content.readIntBE(0, content.length);
}

/** A large INTEGER's magnitude, without leading zeros. Serial numbers are kept in this form. */
export function readUnsigned(element: Element): Buffer {
  if (element.isConstructed || element.content.length === 0) {
    throw malformed(`Expected an integer at byte ${element.start}.`);
  }
  return withoutLeadingZeros(element.content);
}

export function withoutLeadingZeros(bytes: Buffer): Buffer {
  let start = 0;
  while (start < bytes.length - 1 && bytes[start] === 0) start++;
  return bytes.subarray(start);
}

export function readOid(element: Element, tag: number = Tag.oid): string {
  const { content } = element.expect(tag, 'an object identifier');
  const dotted = content.length <= MAX_OID_BYTES && decodeOid(content.toString('latin1'));
  if (!dotted) throw damagedOid(element);
  return dotted;
}

const decodeOid = memoize((latin1): string | undefined => {
  const content = Buffer.from(latin1, 'latin1');
  if ((content.at(-1) ?? 0x80) >= 0x80) return undefined;
  const arcs: bigint[] = [];
  let arc = 0n;
  for (const byte of content) {
    // X.690 §8.19.2: padding would give one identifier many spellings.
    if (arc === 0n && byte === 0x80) return undefined;
    arc = (arc << 7n) | BigInt(byte & 0x7f);
    if (byte >= 0x80) continue;
    if (arcs.length > 0) arcs.push(arc);
    else if (arc < 80n) arcs.push(arc / 40n, arc % 40n);
    else arcs.push(2n, arc - 80n);
    arc = 0n;
  }
  return arcs.join('.');
});

function damagedOid({ start }: Element): Error {
  return malformed(`The object identifier at byte ${start} is damaged.`);
}

/** An OCTET STRING, put together again where BER sent it in pieces. */
export function readOctets(element: Element, tag: number = Tag.octetString): Buffer {
  if (element.tag === (tag | CONSTRUCTED)) {
    return Buffer.concat(element.children().map((piece) => readOctets(piece)));
  }
  return element.expect(tag, 'an OCTET STRING').content;
}

/** A BIT STRING's bytes, without the count of unused bits. */
export function readBitString(element: Element, tag: number = Tag.bitString): Buffer {
  const { content } = element.expect(tag, 'a BIT STRING');
  if ((content[0] ?? 8) > 7) throw malformed(`The BIT STRING at byte ${element.start} is damaged.`);
  return content.subarray(1);
}

/** The names of the bits that are set, where `names[0]` is bit 0. */
export function readNamedBits<Name>(element: Element, names: readonly Name[]): Name[] {
  const bytes = readBitString(element);
  return names.filter((_, bit) => ((bytes[bit >> 3] ?? 0) & (0x80 >> (bit & 7))) !== 0);
}

const TIME = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?(\.\d+)?(Z|[+-]\d{4})$/;

export function readTime(element: Element): Date {
  let text = element.content.toString('latin1');
  // RFC 5280 §4.1.2.5.1: two-digit years run from 1950 to 2049.
  if (element.tag === Tag.utcTime) text = (text < '50' ? '20' : '19') + text;
  else element.expect(Tag.generalizedTime, 'a time');

  const [, year, month, day, hour, minute, second = '00', fraction = '', zone] =
    TIME.exec(text) ?? [];
  const time = new Date(`${year}-${month}-${day}T${hour}:${minute}:${second}${fraction}${zone}`);
  // Date would take 30 February for a day in March.
  const isRealDay = new Date(`${year}-${month}-${day}`).getUTCDate() === Number(day);
  if (!isRealDay || Number.isNaN(time.getTime())) {
    throw malformed(`The time at byte ${element.start} is damaged.`);
  }
  return time;
}

/** The text of any ASN.1 string type, or undefined for something else. */
export function textOf(element: Element): string | undefined {
  const { content } = element;
  switch (element.tag) {
    case Tag.utf8String:
      return content.toString('utf8');
    case Tag.printableString:
    case Tag.ia5String:
    case Tag.teletexString:
    case Tag.numericString:
    case Tag.visibleString:
      return content.toString('latin1');
    case Tag.bmpString:
      return content.length % 2 === 0
        ? Buffer.from(content).swap16().toString('utf16le')
        : undefined;
    case Tag.universalString:
      return content.length % 4 === 0 ? utf32(content) : undefined;
    default:
      return undefined;
  }
}

export function readText(element: Element): string {
  const text = textOf(element);
  if (text === undefined) throw malformed(`Expected a string at byte ${element.start}.`);
  return text;
}

function utf32(bytes: Buffer): string {
  let text = '';
  for (let offset = 0; offset < bytes.length; offset += 4) {
    const point = bytes.readUInt32BE(offset);
    text += point <= 0x10ffff ? String.fromCodePoint(point) : '\ufffd';
  }
  return text;
}
