import { PkilabError } from '../../base/errors.js';
import { CONSTRUCTED, Tag } from './tags.js';

export const MAX_DEPTH = 32;
const MAX_CHILDREN = 1000;

export function malformed(message: string): PkilabError {
  return new PkilabError('malformed', message);
}

/**
 * A view of one BER element inside the bytes received. Children are read on demand, and the
 * inside of an OCTET STRING is never guessed at.
 */
export class Element {
  readonly tag: number;
  /** Offset in the source just past this element. */
  readonly end: number;
  private readonly contentStart: number;
  private readonly contentEnd: number;

  constructor(
    private readonly source: Buffer,
    /** Offset of this element in the source. */
    readonly start: number,
    limit: number,
    private readonly depth: number,
  ) {
    if (depth > MAX_DEPTH) {
      throw new PkilabError('tooLarge', `The ASN.1 data nests deeper than ${MAX_DEPTH} levels.`);
    }
    if (start + 2 > limit) throw truncated(start);
    this.tag = source.readUInt8(start);
    if (this.tag === 0 || (this.tag & 0x1f) === 0x1f) {
      throw malformed(`The ASN.1 data has an unusable tag at byte ${start}.`);
    }

    const lengthByte = source.readUInt8(start + 1);
    const lengthSize = lengthByte > 0x80 ? lengthByte & 0x7f : 0;
    this.contentStart = start + 2 + lengthSize;
    if (lengthSize > 6 || this.contentStart > limit) throw truncated(start);

    if (lengthByte === 0x80) {
      this.contentEnd = this.findEndOfContents(limit);
      this.end = this.contentEnd + 2;
    } else {
      const length = lengthSize === 0 ? lengthByte : source.readUIntBE(start + 2, lengthSize);
      this.contentEnd = this.end = this.contentStart + length;
      if (this.end > limit) throw truncated(start);
    }
  }

  /** The whole element, exactly as received. */
  get bytes(): Buffer {
    return this.source.subarray(this.start, this.end);
  }

  get content(): Buffer {
    return this.source.subarray(this.contentStart, this.contentEnd);
  }

  get isConstructed(): boolean {
    return (this.tag & CONSTRUCTED) !== 0;
  }

  expect(tag: number, what: string): this {
    if (this.tag !== tag) {
      throw malformed(`Expected ${what} at byte ${this.start}, found tag 0x${hex(this.tag)}.`);
    }
    return this;
  }

  children(most: number = MAX_CHILDREN, what = 'elements in one ASN.1 structure'): Element[] {
    if (!this.isConstructed) throw malformed(`Expected a structure at byte ${this.start}.`);
    const children: Element[] = [];
    for (let offset = this.contentStart; offset < this.contentEnd;) {
      if (children.length === most) {
        throw new PkilabError('tooLarge', `There are more than ${most} ${what}.`);
      }
      const child = new Element(this.source, offset, this.contentEnd, this.depth + 1);
      children.push(child);
      offset = child.end;
    }
    return children;
  }

  /** Reads a SEQUENCE (or, given its tag, an implicitly tagged one) field by field. */
  fields(what: string, tag: number = Tag.sequence): Fields {
    return new Fields(this.expect(tag, what).children(), what);
  }

  /** The one element inside an EXPLICIT tag. */
  inner(): Element {
    const [only, extra] = this.children();
    if (!only || extra) throw malformed(`Expected one element in the tag at byte ${this.start}.`);
    return only;
  }

  private findEndOfContents(limit: number): number {
    if (!this.isConstructed) throw malformed(`The value at byte ${this.start} has no length.`);
    let offset = this.contentStart;
    while (offset + 2 > limit || this.source.readUInt16BE(offset) !== 0) {
      offset = new Element(this.source, offset, limit, this.depth + 1).end;
    }
    return offset;
  }
}

/** A cursor over the fields of a structure. */
export class Fields {
  private index = 0;

  constructor(
    private readonly elements: Element[],
    private readonly structure: string,
  ) {}

  next(name: string, tag?: number): Element {
    const element = this.elements[this.index];
    if (!element || (tag !== undefined && element.tag !== tag)) {
      throw malformed(`Expected ${name} in ${this.structure}.`);
    }
    this.index++;
    return element;
  }

  /** The next field if it has this tag; with no tag, the next field if there is one. */
  optional(tag?: number): Element | undefined {
    const element = this.elements[this.index];
    if (!element || (tag !== undefined && element.tag !== tag)) return undefined;
    this.index++;
    return element;
  }

  rest(): Element[] {
    const rest = this.elements.slice(this.index);
    this.index = this.elements.length;
    return rest;
  }

  end(): void {
    if (this.index < this.elements.length) {
      throw malformed(`Found an unexpected field in ${this.structure}.`);
    }
  }
}

/** The first element, whatever follows it: some clients pad or end a body with a newline. */
export function decodePrefix(bytes: Buffer): Element {
  return new Element(bytes, 0, bytes.length, 0);
}

/** Exactly one element. */
export function decode(bytes: Buffer): Element {
  const element = decodePrefix(bytes);
  if (element.end < bytes.length) {
    throw malformed(`${bytes.length - element.end} stray bytes follow the ASN.1 data.`);
  }
  return element;
}

function truncated(offset: number): PkilabError {
  return malformed(`The ASN.1 element at byte ${offset} is cut short.`);
}

function hex(byte: number): string {
  return byte.toString(16).padStart(2, '0');
}
