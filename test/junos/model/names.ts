// Distinguished names as an SRX reads, writes and compares them.
import { Tag } from '../../../lib/pkix/der/tags.js';
import * as der from '../../../lib/pkix/der/writer.js';
import { readName } from '../../../lib/pkix/names.js';
import { refuse } from './words.js';

const FIELDS = new Map([
  ['DC', '0.9.2342.19200300.100.1.25'],
  ['CN', '2.5.4.3'],
  ['SN', '2.5.4.5'],
  ['OU', '2.5.4.11'],
  ['O', '2.5.4.10'],
  ['L', '2.5.4.7'],
  ['ST', '2.5.4.8'],
  ['C', '2.5.4.6'],
]);
const PRINTABLE = /^[A-Za-z0-9 '()+,\-./:=?]*$/;

/** A bare `SN` is allowed only where there is a serial number to put in its place. */
export function readFields(text: string, serialNumber?: string) {
  return text.split(',').map((part) => {
    const pair = part.trim() === 'SN' && serialNumber ? `SN=${serialNumber}` : part;
    const [, label = '', value] = /^\s*(\w+)\s*=\s*(\S.*?)\s*$/.exec(pair) ?? [];
    const oid = FIELDS.get(label.toUpperCase());
    if (!oid) refuse(`"${part.trim()}" is not a value of ${[...FIELDS.keys()].join(', ')}`);
    return { oid, value };
  });
}

export function encodeSubject(text: string, serialNumber: string) {
  const parts = readFields(text, serialNumber).map(({ oid, value }) => {
    const type = PRINTABLE.test(value) ? Tag.printableString : Tag.utf8String;
    return der.setOf([der.sequence(der.oid(oid), der.text(value, type))]);
  });
  return der.sequence(...parts);
}

export function containerText(text: string) {
  readFields(text);
}

export function wildcardText(text: string) {
  const oids = readFields(text).map(({ oid }) => oid);
  if (new Set(oids).size < oids.length) refuse('a wildcard takes one value for each field');
}

const isSameField = (a, b) => a.oid === b?.oid && a.value === b.value;

export function matchesContainer(subject: Buffer, text: string) {
  const fields = readName(subject).flat();
  const wanted = readFields(text);
  return fields.some((_, start) => wanted.every((each, i) => isSameField(each, fields[start + i])));
}

export function matchesWildcard(subject: Buffer, text: string) {
  const fields = readName(subject).flat();
  return readFields(text).every((each) => fields.some((field) => isSameField(each, field)));
}

/** String types must agree, and only PrintableString ignores case and extra spaces. */
export function isSameName(a: Buffer, b: Buffer) {
  const fold = ({ oid, tag, value }) => [
    oid,
    tag,
    tag === Tag.printableString ? value.trim().replace(/ +/g, ' ').toLowerCase() : value,
  ];
  const folded = (name) => JSON.stringify(readName(name).map((part) => part.map(fold)));
  return folded(a) === folded(b);
}
