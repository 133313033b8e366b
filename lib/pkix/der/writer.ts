import { PkilabError } from '../../base/errors.js';
import { memoize } from '../../base/memoize.js';
import { contextTag, Tag } from './tags.js';
import { withoutLeadingZeros } from './values.js';

/** An encoded element. `undefined` and `false` stand for an optional field that is left out. */
export type Part = Buffer | undefined | false;

export function element(tag: number, parts: readonly Part[]): Buffer {
  let length = 0;
  for (const part of parts) if (part) length += part.length;

  const bytes = header(tag, length, length);
  let offset = bytes.length - length;
  for (const part of parts) {
    if (!part) continue;
    bytes.set(part, offset);
    offset += part.length;
  }
  return bytes;
}

/** An element as a list of pieces, for content that is too large to copy. */
export function inPieces(tag: number, pieces: readonly Buffer[]): Buffer[] {
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  return [header(tag, length, 0), ...pieces];
}

/** A tag and a length, followed by `room` bytes for the caller to fill. */
function header(tag: number, length: number, room: number): Buffer {
  const lengthSize = length < 0x80 ? 0 : Math.ceil((32 - Math.clz32(length)) / 8);
  const bytes = Buffer.allocUnsafe(2 + lengthSize + room);
  bytes[0] = tag;
  bytes[1] = lengthSize === 0 ? length : 0x80 | lengthSize;
  if (lengthSize > 0) bytes.writeUIntBE(length, 2, lengthSize);
  return bytes;
}

export function sequence(...parts: Part[]): Buffer {
  return element(Tag.sequence, parts);
}

/** X.690 §11.6: DER sorts the members of a SET OF. */
export function setOf(members: readonly Buffer[]): Buffer {
  return element(
    Tag.set,
    members.toSorted((a, b) => a.compare(b)),
  );
}

/** `[number]` around the parts. */
export function tagged(number: number, ...parts: Part[]): Buffer {
  return element(contextTag(number), parts);
}

/** The same element under another tag, for IMPLICIT fields. */
export function retag(tag: number, encoded: Buffer): Buffer {
  const copy = Buffer.from(encoded);
  copy[0] = tag;
  return copy;
}

export const NULL: Buffer = Buffer.of(Tag.null, 0);
export const TRUE: Buffer = Buffer.of(Tag.boolean, 1, 0xff);

export function integer(value: number, tag: number = Tag.integer): Buffer {
  let size = 1;
  while (value >= 2 ** (8 * size - 1) || value < -(2 ** (8 * size - 1))) size++;
  const content = Buffer.allocUnsafe(size);
  content.writeIntBE(value, 0, size);
  return element(tag, [content]);
}

/** A non-negative INTEGER from its magnitude. */
export function unsigned(magnitude: Buffer): Buffer {
  const digits = withoutLeadingZeros(magnitude);
  return element(Tag.integer, [(digits[0] ?? 0x80) >= 0x80 && Buffer.of(0), digits]);
}

export function isOid(text: string): boolean {
  return text.length <= 128 && /^([01]\.[1-3]?\d|2\.(0|[1-9]\d*))(\.(0|[1-9]\d*))*$/.test(text);
}

/** Callers share the result, and must not change it. */
export const oid: (dotted: string) => Buffer = memoize(encodeOid);

function encodeOid(dotted: string): Buffer {
  if (!isOid(dotted)) {
    throw new PkilabError('invalidArgument', `"${dotted}" is not an object identifier.`);
  }
  const [first = 0n, second = 0n, ...rest] = dotted.split('.').map(BigInt);
  const content = [first * 40n + second, ...rest].flatMap((arc) => {
    const digits = [Number(arc & 0x7fn)];
    for (let high = arc >> 7n; high > 0n; high >>= 7n) digits.unshift(Number(high & 0x7fn) | 0x80);
    return digits;
  });
  return element(Tag.oid, [Buffer.from(content)]);
}

export function octetString(bytes: Buffer): Buffer {
  return element(Tag.octetString, [bytes]);
}

export function bitString(bytes: Buffer): Buffer {
  return element(Tag.bitString, [Buffer.of(0), bytes]);
}

/** A BIT STRING with the chosen bits set, where `names[0]` is bit 0. */
export function namedBits<Name>(chosen: readonly Name[], names: readonly Name[]): Buffer {
  const bits = chosen.map((name) => names.indexOf(name));
  const count = Math.max(-1, ...bits) + 1;
  const bytes = Buffer.alloc(Math.ceil(count / 8));
  for (const bit of bits) bytes[bit >> 3] = bytes.readUInt8(bit >> 3) | (0x80 >> (bit & 7));
  return element(Tag.bitString, [Buffer.of(bytes.length * 8 - count), bytes]);
}

export function text(value: string, tag: number = Tag.utf8String): Buffer {
  return element(tag, [Buffer.from(value, 'utf8')]);
}

export function generalizedTime(date: Date): Buffer {
  return text(timeDigits(date), Tag.generalizedTime);
}

/** RFC 5280 §4.1.2.5: UTCTime through 2049, GeneralizedTime after. */
export function time(date: Date): Buffer {
  const year = date.getUTCFullYear();
  if (year < 1950 || year > 2049) return generalizedTime(date);
  return text(timeDigits(date).slice(2), Tag.utcTime);
}

function timeDigits(date: Date): string {
  return `${date.toISOString().slice(0, 19).replace(/\D/g, '')}Z`;
}
