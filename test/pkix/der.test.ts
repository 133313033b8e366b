import * as asn1js from 'asn1js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decode, decodePrefix, type Element } from '../../lib/pkix/der/reader.js';
import { Tag } from '../../lib/pkix/der/tags.js';
import * as read from '../../lib/pkix/der/values.js';
import * as der from '../../lib/pkix/der/writer.js';
import { bytes, oids, SEEDED, thrownBy, times } from './properties.js';

const encoded = (value: asn1js.BaseBlock) => Buffer.from(value.toBER());
const hex = (digits: string) => Buffer.from(digits.replaceAll(' ', ''), 'hex');

function holds<Value>(values: fc.Arbitrary<Value>, check: (value: Value) => void) {
  fc.assert(fc.property(values, check), SEEDED);
}

type Tree = Buffer | Tree[];
const trees = fc.letrec<{ tree: Tree }>((tie) => ({
  tree: fc.oneof(
    { maxDepth: 5 },
    bytes({ maxLength: 300, size: 'max' }),
    fc.array(tie('tree'), { maxLength: 4 }),
  ),
})).tree;

function ours(tree: Tree): Buffer {
  return Array.isArray(tree) ? der.sequence(...tree.map(ours)) : der.octetString(tree);
}

function theirs(tree: Tree, isIndefiniteForm = false): asn1js.BaseBlock {
  if (!Array.isArray(tree)) return new asn1js.OctetString({ valueHex: tree });
  const value = tree.map((child) => theirs(child, isIndefiniteForm));
  const sequence = new asn1js.Sequence({ value });
  sequence.lenBlock.isIndefiniteForm = isIndefiniteForm;
  return sequence;
}

function walk(element: Element): Tree {
  return element.isConstructed ? element.children().map(walk) : element.content;
}

describe('values are written as asn1js writes them, and read back', () => {
  test('small integers', () => {
    holds(fc.integer({ min: -(2 ** 47), max: 2 ** 47 - 1 }), (value) => {
      expect(read.readInteger(decode(der.integer(value)))).toBe(value);
      const parsed = asn1js.fromBER(der.integer(value)).result as asn1js.Integer;
      expect(parsed.toBigInt()).toBe(BigInt(value));
    });
    const edges = [0, 127, 128, -128, -129].map((value) => der.integer(value).toString('hex'));
    expect(edges).toEqual(['020100', '02017f', '02020080', '020180', '0202ff7f']);
  });

  test('large integers', () => {
    holds(bytes({ minLength: 1, maxLength: 40 }), (magnitude) => {
      const value = BigInt(`0x${magnitude.toString('hex')}`);
      expect(der.unsigned(magnitude)).toEqual(encoded(asn1js.Integer.fromBigInt(value)));
      const back = read.readUnsigned(decode(der.unsigned(magnitude)));
      expect(BigInt(`0x${back.toString('hex')}`)).toBe(value);
    });
  });

  test('object identifiers', () => {
    holds(oids, (value) => {
      expect(der.oid(value)).toEqual(encoded(new asn1js.ObjectIdentifier({ value })));
      expect(read.readOid(decode(der.oid(value)))).toBe(value);
    });
    const uuid = '2.25.329800735698586629295641978511506172918';
    expect(read.readOid(decode(der.oid(uuid)))).toBe(uuid);
  });

  test('times, as UTCTime from 1950 through 2049', () => {
    holds(times, (valueDate) => {
      const year = valueDate.getUTCFullYear();
      const Type = year >= 1950 && year <= 2049 ? asn1js.UTCTime : asn1js.GeneralizedTime;
      expect(der.time(valueDate)).toEqual(encoded(new Type({ valueDate })));
      expect(read.readTime(decode(der.time(valueDate)))).toEqual(valueDate);
    });
  });

  test('text', () => {
    holds(fc.string({ unit: 'grapheme' }), (value) => {
      expect(der.text(value)).toEqual(encoded(new asn1js.Utf8String({ value })));
      expect(read.readText(decode(der.text(value)))).toBe(value);
      expect(read.readText(decode(encoded(new asn1js.BmpString({ value }))))).toBe(value);
    });
  });

  test('named bits, with no trailing zeros', () => {
    const names = [...Array(20).keys()];
    holds(fc.subarray(names, { minLength: 1 }), (chosen) => {
      const written = der.namedBits(chosen, names);
      const { valueBlock } = asn1js.fromBER(written).result as asn1js.BitString;
      expect(valueBlock.valueHexView.length * 8 - valueBlock.unusedBits).toBe(chosen.at(-1)! + 1);
      expect(read.readNamedBits(decode(written), names)).toEqual(chosen);
    });
  });

  test('nested structures, which are read with indefinite lengths too', () => {
    holds(trees, (tree) => {
      expect(ours(tree).equals(encoded(theirs(tree)))).toBe(true);
      expect(ours(walk(decode(ours(tree)))).equals(ours(tree))).toBe(true);
      expect(ours(walk(decode(encoded(theirs(tree, true))))).equals(ours(tree))).toBe(true);
    });
  });

  test.each([127, 128, 255, 256, 65_535, 65_536])('a length of %i', (length) => {
    const content = Buffer.alloc(length, 7);
    expect(ours(content).equals(encoded(theirs(content)))).toBe(true);
    expect(decode(ours(content)).content).toHaveLength(length);
  });
});

describe('loose encodings', () => {
  test('an OCTET STRING in pieces is put together', () => {
    expect(read.readOctets(decode(hex('2480 04020102 040103 0000')))).toEqual(hex('010203'));
  });

  test.each([
    ['2501021530Z', Tag.utcTime, '2025-01-02T15:30:00Z'],
    ['250102153000+0130', Tag.utcTime, '2025-01-02T14:00:00Z'],
    ['20250102153000.25Z', Tag.generalizedTime, '2025-01-02T15:30:00.250Z'],
  ])('the time %s', (text, tag, expected) => {
    expect(read.readTime(decode(der.text(text, tag)))).toEqual(new Date(expected));
  });

  test('bytes after the element are refused, unless a prefix is asked for', () => {
    expect(() => decode(hex('0500 0a'))).toThrow('1 stray bytes');
    expect(decodePrefix(hex('0500 0a')).bytes).toEqual(der.NULL);
  });
});

describe('bad input', () => {
  test.each(['250230120000Z', '251301120000Z', '250431120000Z', '250101120000', 'soon'])(
    '%s is not a time',
    (text) => {
      expect(() => read.readTime(decode(der.text(text, Tag.utcTime)))).toThrow('is damaged');
    },
  );

  test('any bytes are read, or refused as malformed', () => {
    const tags = fc.constantFrom(...Object.values(Tag));
    const framed = fc.tuple(tags, bytes()).map(([tag, content]) => der.element(tag, [content]));
    const readers = [
      walk,
      read.readOid,
      read.readTime,
      read.readText,
      read.readInteger,
      read.readOctets,
    ];
    holds(fc.oneof(bytes(), framed), (input) => {
      for (const reader of readers) {
        const error = thrownBy(() => reader(decode(input)));
        if (error) expect(error).toMatchObject({ code: 'malformed' });
      }
    });
  });

  test('a length beyond the input is refused before anything is allocated', () => {
    expect(() => decode(hex('3084 7fffffff 0500'))).toThrow('cut short');
  });
});

describe('limits', () => {
  const tooLarge = (message: string) => ({
    code: 'tooLarge',
    message: expect.stringContaining(message),
  });
  const nested = (depth: number): Buffer =>
    depth === 0 ? der.NULL : der.sequence(nested(depth - 1));

  test('structures nest 32 deep', () => {
    expect(thrownBy(() => walk(decode(nested(32))))).toBeUndefined();
    expect(thrownBy(() => walk(decode(nested(33))))).toMatchObject(tooLarge('deeper than 32'));
  });

  test('indefinite lengths count towards the depth, and cannot exhaust the stack', () => {
    const endless = hex('3080'.repeat(100_000));
    expect(thrownBy(() => decode(endless))).toMatchObject(tooLarge('deeper than 32'));
  });

  test('a structure has 1000 elements', () => {
    const list = (count: number) => decode(der.element(Tag.sequence, Array(count).fill(der.NULL)));
    expect(list(1000).children()).toHaveLength(1000);
    expect(thrownBy(() => list(1001).children())).toMatchObject(tooLarge('more than 1000'));
  });

  test('every object identifier that can be written can be read', () => {
    const longest = `2.999${'.1'.repeat(61)}`;
    expect(read.readOid(decode(der.oid(longest)))).toBe(longest);
    expect(() => der.oid(`${longest}.1`)).toThrow('not an object identifier');
  });
});
