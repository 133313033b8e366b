import { PkilabError } from '../base/errors.js';
import { Tag } from './der/tags.js';
import * as der from './der/writer.js';
import { NAME_ATTRIBUTES, SERIAL_NUMBER_OID } from './names.js';
import {
  hasOpenSerialNumber,
  OPEN_SERIAL_NUMBER,
  withOpenSerialNumber,
} from './open-serial-number.js';

const PRINTABLE = /^[A-Za-z0-9 '()+,\-./:=?]*$/;
const IA5_LABELS = new Set(['DC', 'emailAddress', 'unstructuredName']);

const OID_BY_LABEL = new Map(
  [...NAME_ATTRIBUTES].flatMap(([oid, labels]) =>
    labels.map((label) => [label.toLowerCase(), oid] as const),
  ),
);

/**
 * Encodes `CN=gw1, O=Example` or `/O=Example/CN=gw1` in the order typed, as Junos does.
 * A separator inside a value is escaped with a backslash, or the value is put in quotation marks.
 */
export function parseNameText(text: string): Buffer {
  return parseName(text, (pair) => encodePair(pair, text));
}

/** The same, but a bare `SN` leaves the serial number open for the device to fill in. */
export function parseDeviceSubject(text: string): Buffer {
  const subject = parseName(text, (pair) =>
    oidOf(pair) === SERIAL_NUMBER_OID ? OPEN_SERIAL_NUMBER : encodePair(pair, text),
  );
  if (!hasOpenSerialNumber(subject) || withOpenSerialNumber(subject)) return subject;
  throw badName(text, 'a bare SN must be its only SN, and joined to nothing');
}

function parseName(text: string, encode: (pair: string) => Buffer): Buffer {
  const trimmed = text.trimStart();
  const parts = trimmed.startsWith('/') ? split(trimmed.slice(1), '/') : split(trimmed, ',');
  const filled = parts.filter((part) => part.trim() !== '');
  if (filled.length === 0) throw badName(text, 'it is empty');
  return der.sequence(...filled.map((part) => der.setOf(splitValues(part).map(encode))));
}

/** Cuts at each separator that is neither escaped nor inside a quoted value. */
function split(text: string, separator: string): string[] {
  const parts = [''];
  for (const [token] of text.matchAll(/\\.|=\s*"(?:\\.|[^"\\])*"|./gsu)) {
    if (token === separator) parts.push('');
    else parts[parts.length - 1] += token;
  }
  return parts;
}

/** `+` joins the attributes of one part only where an attribute follows: `CN=C++` is one value. */
function splitValues(part: string): string[] {
  const pairs: string[] = [];
  for (const piece of split(part, '+')) {
    const startsPair = piece.includes('=') && oidOf(piece.slice(0, piece.indexOf('=')));
    if (pairs.length === 0 || startsPair) pairs.push(piece);
    else pairs[pairs.length - 1] += `+${piece}`;
  }
  return pairs;
}

function oidOf(label: string): string | undefined {
  const trimmed = label.trim();
  return der.isOid(trimmed) ? trimmed : OID_BY_LABEL.get(trimmed.toLowerCase());
}

function encodePair(pair: string, whole: string): Buffer {
  const equals = pair.indexOf('=');
  if (equals < 0) throw badName(whole, `"${pair.trim()}" has no "="`);
  const label = pair.slice(0, equals).trim();
  const oid = oidOf(label);
  if (!oid) throw badName(whole, `"${label}" is not an attribute of a name`);
  const value = unescapeValue(pair.slice(equals + 1));
  if (value === '') throw badName(whole, `${label} has no value`);
  return der.sequence(der.oid(oid), der.text(value, stringType(oid, value)));
}

function unescapeValue(raw: string): string {
  // Space at the end is dropped, unless a backslash keeps it.
  const trimmed = raw.trimStart().replace(/(\\.|\s+(?=\S))|\s+$/gs, '$1');
  const unquoted = /^"(.*)"$/s.exec(trimmed)?.[1] ?? trimmed;
  return unquoted.replace(/((?:\\[0-9a-f]{2})+)|\\(.)/gis, (_, hex?: string, literal?: string) =>
    hex ? Buffer.from(hex.replaceAll('\\', ''), 'hex').toString() : (literal ?? ''),
  );
}

/** PrintableString wherever it fits: Junos writes it, and never matches across string types. */
function stringType(oid: string, value: string): number {
  const label = NAME_ATTRIBUTES.get(oid)?.[0] ?? '';
  if (IA5_LABELS.has(label) && /^[ -~]*$/.test(value)) return Tag.ia5String;
  return PRINTABLE.test(value) ? Tag.printableString : Tag.utf8String;
}

function badName(text: string, problem: string): PkilabError {
  return new PkilabError('invalidArgument', `Cannot read the name "${text}": ${problem}.`, {
    hint: 'Write it like CN=gw1,OU=Lab,O=Example,C=US, with a backslash before a comma in a value.',
  });
}
