// Values that are likelier than random bytes to reach a branch or to upset one.
import { InfoType } from '../../lib/pkix/cmp/information.js';
import { CIPHERS } from '../../lib/pkix/cms/ciphers.js';
import { Tag } from '../../lib/pkix/der/tags.js';
import * as der from '../../lib/pkix/der/writer.js';
import { DIGESTS } from '../../lib/pkix/digests.js';
import { ExtensionOid } from '../../lib/pkix/extensions.js';
import { NAME_ATTRIBUTES } from '../../lib/pkix/names.js';

const range = (first: number, count: number) => Array.from({ length: count }, (_, i) => first + i);
const under = (arc: string, last: number[]) => last.map((number) => `${arc}.${number}`);
const fromHex = (hex: string) => Buffer.from(hex, 'hex');

export const TAGS = [...Object.values(Tag), 0x24, 0x2c, ...range(0x80, 10), ...range(0xa0, 28)];

export const OIDS = [
  ...[...Object.values(DIGESTS), ...Object.values(CIPHERS)].map(({ oid }) => oid),
  ...Object.values(ExtensionOid),
  ...Object.values(InfoType),
  ...NAME_ATTRIBUTES.keys(),
  ...under('1.2.840.113549.1.1', [1, 4, 5, 7, 8, 10, 11, 12, 13]), // RSA
  ...under('1.2.840.113549.1.7', range(1, 3)), // CMS content
  ...under('1.2.840.113549.1.9', [3, 4, 5, 7, 14]), // Attributes
  ...under('1.2.840.113549.2', range(7, 5)), // HMAC
  ...under('1.2.840.10045', [2, 3, 4]).flatMap((arc) => under(arc, [1, 3])), // ECDSA
  ...under('1.2.840.10040.4', [1, 3]), // DSA
  ...under('1.3.132.0', [10, 34, 35]), // Curves
  ...under('1.3.36.3.3.2.8.1.1', [7, 9, 11]), // Brainpool
  ...under('2.16.840.1.101.3.4.3', range(17, 4)), // ML-DSA
  ...under('1.3.6.1.5.5.7.48.1', range(1, 7)), // OCSP
  ...under('2.16.840.1.113733.1.9', range(2, 6)), // SCEP
  ...['1.3.101.112', '1.2.840.113533.7.66.13', '1.2.840.113549.1.5.14', '2.999.1'],
].map((oid) => der.oid(oid).subarray(2));

const NUMBERS = ['', '00', '01', '02', '03', '08', '7f', '80', 'ff', '0000', '0100', '7fffffff'];
const LARGE_NUMBERS = ['80000000', '7fffffffffff', '800000000000', 'ff'.repeat(21)];
const BROKEN_TEXTS = ['c0af', 'eda080', 'd800', 'dc000041', '0000d800', '00110000', 'fffe'];
const TIMES = ['00000101000000Z', '99991231235959Z', '99991231235959-2359', '000230000000Z'];
const TEXTS = [
  ...[' ', 'a\0b', '\r\nforged: line', "';--", '"', '\\', '%', '%00', '%zz', '#', '*', '..', '/'],
  ...['<b>', '__proto__', 'constructor', '\u202e', '\ufdfa', 'İ', '😀', 'default', 'lab'],
  ...['3', '17', '18', '19', '20', '21', '22'], // SCEP's message types
];

export const CONTENTS = [
  ...[...NUMBERS, ...LARGE_NUMBERS, ...BROKEN_TEXTS].map(fromHex),
  ...[...TIMES, ...TEXTS].map((text) => Buffer.from(text)),
];

/** On both sides of the limits on nonces, names, salts, keys and a Postgres index entry. */
export const LENGTHS = [1, 15, 17, 33, 64, 65, 127, 128, 129, 256, 513, 1025, 3000, 9000];
