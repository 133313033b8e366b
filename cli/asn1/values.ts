// Tags and primitive values in words.
import { BaseStringBlock, fromBER, Integer, ObjectIdentifier } from 'asn1js';
import { messageOf } from '../../lib/base/errors.js';
import { OID_NAMES } from './oid-names.js';

/** As asn1js reads one. */
export interface Tag {
  tagClass: number;
  tagNumber: number;
  isConstructed: boolean;
  /** Its number is too large to be held as one. */
  isHexOnly: boolean;
}

export const Universal = { endOfContents: 0, boolean: 1, bitString: 3, octetString: 4 };

const UNIVERSAL_CLASS = 1;
/** By the numbers of asn1js. A context-specific tag is written bare. */
const CLASS_PREFIXES = ['', 'UNIVERSAL ', 'APPLICATION ', '', 'PRIVATE '];

const UNIVERSAL_TYPES: Record<number, string> = {
  1: 'BOOLEAN',
  2: 'INTEGER',
  3: 'BIT STRING',
  4: 'OCTET STRING',
  5: 'NULL',
  6: 'OBJECT IDENTIFIER',
  10: 'ENUMERATED',
  12: 'UTF8String',
  16: 'SEQUENCE',
  17: 'SET',
  18: 'NumericString',
  19: 'PrintableString',
  20: 'TeletexString',
  22: 'IA5String',
  23: 'UTCTime',
  24: 'GeneralizedTime',
  26: 'VisibleString',
  27: 'GeneralString',
  28: 'UniversalString',
  30: 'BMPString',
};

/** Longer integers are serials and keys, which everybody writes in hex. */
const LONGEST_DECIMAL = 4;
/** Fewer printable bytes than these could well be a number. */
const TEXT = /^[\x20-\x7e]{4,}$/;

export function isUniversal({ tagClass, tagNumber, isHexOnly }: Tag, number: number): boolean {
  return tagClass === UNIVERSAL_CLASS && !isHexOnly && tagNumber === number;
}

export function typeOf({ tagClass, tagNumber, isHexOnly }: Tag): string {
  const name = tagClass === UNIVERSAL_CLASS && !isHexOnly ? UNIVERSAL_TYPES[tagNumber] : undefined;
  return name ?? `[${CLASS_PREFIXES[tagClass] ?? ''}${isHexOnly ? 'huge' : tagNumber}]`;
}

interface Described {
  value?: string;
  name?: string;
  problem?: string;
}

/** `element` is the whole of it, and `content` what follows its length. Text is in quotes. */
export function describeValue(tag: Tag, element: Buffer, content: Buffer): Described {
  const hex = content.toString('hex') || undefined;
  if (isUniversal(tag, Universal.endOfContents)) {
    return { value: hex, problem: 'An end-of-contents marker has no place here.' };
  }
  if (tag.tagClass !== UNIVERSAL_CLASS || isUniversal(tag, Universal.octetString)) {
    const text = content.toString('latin1');
    return { value: TEXT.test(text) ? JSON.stringify(text) : hex };
  }
  try {
    return decodeUniversal(tag, element, content) ?? { value: hex };
  } catch (error) {
    return { value: hex, problem: `Its value cannot be read: ${messageOf(error)}.` };
  }
}

/** Undefined where hex says it best. asn1js reports some mistakes, and throws on others. */
function decodeUniversal(tag: Tag, element: Buffer, content: Buffer): Described | undefined {
  const { offset, result } = fromBER(element, { parseEmbedded: false });
  if (offset === -1) throw new Error(result.error || result.valueBlock.error);
  if (result instanceof ObjectIdentifier) {
    const value = result.getValue();
    return { value, name: OID_NAMES.get(value) };
  }
  if (result instanceof Integer) {
    const isSmall = content.length <= LONGEST_DECIMAL;
    return { value: isSmall ? String(result.toBigInt()) : `0x${content.toString('hex')}` };
  }
  if (isUniversal(tag, Universal.boolean)) return { value: String(content.some(Boolean)) };
  // Times are shown as they were written, since their form is often what is wrong.
  if (typeOf(tag).endsWith('Time')) return { value: JSON.stringify(content.toString('latin1')) };
  return result instanceof BaseStringBlock
    ? { value: JSON.stringify(result.getValue()) }
    : undefined;
}
