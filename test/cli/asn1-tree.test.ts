// The tree of broken and hostile input. Sound messages are compared with OpenSSL's in asn1.test.ts.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { asn1Of } from '../../cli/asn1/message.js';
import { DEEPEST, readTree } from '../../cli/asn1/tree.js';
import { asn1Lines } from '../../cli/output/asn1.js';
import * as der from '../../lib/pkix/der/writer.js';

const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const message = (bytes: Buffer) => ({
  startLine: '200 OK',
  headers: [],
  decoded: [],
  size: 1,
  bytes,
});
const linesOf = (bytes: Buffer) => asn1Lines(asn1Of(message(bytes))).map((line) => line.trim());

test('each kind of value is shown in its usual form', () => {
  const values =
    '0101ff 0201fb 02050102030405 0603550403 0603883701 1e0400e90041 82046777312e 0500';
  expect(linesOf(der.sequence(hex(values))).slice(1)).toEqual([
    '2    BOOLEAN (1) true',
    '5    INTEGER (1) -5',
    '8    INTEGER (5) 0x0102030405',
    '15    OBJECT IDENTIFIER (3) 2.5.4.3 commonName',
    '20    OBJECT IDENTIFIER (3) 2.999.1',
    '25    BMPString (4) "éA"',
    '31    [2] (4) "gw1."',
    '37    NULL (0)',
  ]);
});

test.each([
  ['cut short', '3010 020101 0405aa', [0, 5], /declares 16 bytes, but only 6 follow/],
  ['with no end marker', '3080 020101', [0], /end-of-contents marker is missing/],
  ['with a primitive of no length', '3005 020101 0480', [5], /primitive, but has no length/],
  ['with a reserved length', '3005 020101 04ff', [5], /length cannot be read/],
  ['that ends in a tag', '3004 020101 04', [5], /ends before its length/],
  ['with bytes after it', '3003 020101 0500', [5], /follows the end/],
  ['with a broken identifier', '3006 020101 060181', [5], /value cannot be read/],
])('a message %s is read up to there, and the place is named', (_, bytes, offsets, problem) => {
  const { tree, problems } = asn1Of(message(hex(bytes)));
  expect(tree[0].children[0]).toMatchObject({ type: 'INTEGER', value: '1' });
  expect(problems.map(({ offset }) => offset)).toEqual(offsets);
  expect(problems[0].problem).toMatch(problem);
});

test('reading goes on after an element that is broken inside', () => {
  const [{ children }] = readTree(hex('3007 3002 04ff 020107'));
  expect(children[1]).toMatchObject({ offset: 6, value: '7' });
});

test('a string is opened if it holds an encoding, even a broken one, and not otherwise', () => {
  const inside = (content: Buffer) => readTree(der.octetString(content))[0].contains;
  const broken = der.sequence(der.octetString(Buffer.alloc(80, 0xff)), hex('04ff'));
  expect(inside(hex('3003 020101')).children).toHaveLength(1);
  expect(inside(broken).children[1].problem).toMatch(/length cannot be read/);
  expect(inside(hex('3003 020101 ff'))).toBeUndefined();
  expect(inside(Buffer.alloc(100, 0x30))).toBeUndefined();
});

test.each([
  ['nested sequences', Buffer.alloc(65_536, hex('3080')), `over ${DEEPEST} levels deep`],
  ['nested pieces', Buffer.alloc(65_536, hex('2480')), `over ${DEEPEST} levels deep`],
  ['tiny elements', Buffer.alloc(65_536, hex('0500')), 'follows the end'],
  ['a vast length', hex('3088 7fffffffffffffff 0500'), 'Broken at byte 0'],
  ['an endless tag', Buffer.alloc(65_536, 0xff), 'tag cannot be read'],
])('%s are survived', (_, bytes, words) => {
  expect(linesOf(bytes).join('\n')).toContain(words);
});

test('any bytes give a tree that starts at the first of them', () => {
  const likely = fc.constantFrom(
    0,
    1,
    2,
    3,
    4,
    6,
    12,
    23,
    24,
    28,
    30,
    0x24,
    0x30,
    0x80,
    0x81,
    0xa0,
  );
  const byte = fc.oneof(likely, likely, fc.nat(255));
  fc.assert(
    fc.property(fc.array(byte, { minLength: 1, maxLength: 60, size: 'max' }), (bytes) => {
      expect(readTree(Buffer.from(bytes))[0].offset).toBe(0);
    }),
    { numRuns: 2000 },
  );
});

test('base64 is read up to a stray character', () => {
  const text = `${hex('3009 020101 020102 020103').toString('base64').slice(0, 8)}*rest`;
  expect(asn1Of(message(Buffer.from(text)))).toMatchObject({
    note: 'The base64 breaks off at character 9.',
    tree: [{ children: [{ value: '1' }, { type: 'unreadable' }] }],
  });
});
