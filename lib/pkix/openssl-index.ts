// The index.txt of `openssl ca`. A line has six fields: the state, the expiry, the revocation
// (empty unless revoked), the serial, a file name and the subject.
import { PkilabError } from '../base/errors.js';
import { REVOCATION_REASONS, type RevocationReason } from './revocation-reasons.js';
import { parseSerial } from './serials.js';

/** Without `revokedAt` the certificate is good. An expired one is too: OCSP tells only revocation. */
export interface IndexEntry {
  serial: Buffer;
  revokedAt?: Date;
  reason?: RevocationReason;
  invalidSince?: Date;
}

export interface IndexLine extends IndexEntry {
  notAfter: Date;
  /** As OpenSSL writes it, such as `/O=Example/CN=gw1`. */
  subject: string;
}

const LONGEST_SUBJECT = 4096;
const MOST_PROBLEMS_TOLD = 5;
const TIME = /^(\d\d|\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)Z$/;
const SERIAL = /^[0-9a-f]{1,128}$/i;

/** By lower-case name. OpenSSL has three of its own, which are followed by a value. */
const REASONS = new Map<string, RevocationReason>([
  ...REVOCATION_REASONS.map((reason) => [reason.toLowerCase(), reason] as const),
  ['holdinstruction', 'certificateHold'],
  ['keytime', 'keyCompromise'],
  ['cakeytime', 'cACompromise'],
]);

class BadLine extends Error {}

/** Only what tells the status. */
export function readOpensslIndex(text: string): IndexEntry[] {
  return readIndexLines(text).map(({ serial, revokedAt, reason, invalidSince }) => ({
    serial,
    revokedAt,
    reason,
    invalidSince,
  }));
}

/** Reads all of it or throws, naming the lines that are wrong. */
export function readIndexLines(text: string): IndexLine[] {
  const entries: IndexLine[] = [];
  const lineOfSerial = new Map<string, number>();
  const problems: string[] = [];
  for (const [index, line] of text.split(/\r\n|\r|\n/).entries()) {
    // Trimming takes a byte-order mark too. Ctrl-Z ends a file from DOS.
    const content = line.replaceAll('\u001a', '').trim();
    if (content === '' || content.startsWith('#')) continue;
    try {
      const entry = readLine(content);
      const serial = entry.serial.toString('hex');
      const earlier = lineOfSerial.get(serial);
      if (earlier) throw new BadLine(`serial ${serial} is on line ${earlier} too`);
      lineOfSerial.set(serial, index + 1);
      entries.push(entry);
    } catch (error) {
      if (!(error instanceof BadLine)) throw error;
      problems.push(`Line ${index + 1} of the index: ${error.message}.`);
      if (problems.length === MOST_PROBLEMS_TOLD) break;
    }
  }
  if (problems.length === 0) return entries;
  throw new PkilabError('malformed', problems.join(' '), {
    hint: 'Nothing was imported. Mend the file, or take it afresh from the CA.',
  });
}

/** Equal for a line and its certificate. Two CAs often have the same serial, but seldom with one end. */
export function expiryKey({ serial, notAfter }: Pick<IndexLine, 'serial' | 'notAfter'>): string {
  return `${serial.toString('hex')} ${notAfter.getTime()}`;
}

/** Editors turn tabs into spaces and spreadsheets add quotes. Only the subject may have either. */
function readLine(line: string): IndexLine {
  const [state = '', expiry = '', ...rest] = line.replaceAll('"', '').split(/\s+/, 5);
  if (!/^[VRE]$/.test(state)) throw new BadLine(`it begins with ${quote(state)}, not V, R or E`);
  const notAfter = readIndexTime(expiry, 'the expiry');
  const isDated = /^\d+Z/.test(rest[0] ?? '');
  if (state !== 'R' && isDated) throw new BadLine(`its state is ${state}, yet it has a revocation`);

  const revocation = state === 'R' ? readRevocation(rest.shift() ?? '') : {};
  const [serial = '', fileName] = rest;
  if (!SERIAL.test(serial)) throw new BadLine(`the serial ${quote(serial)} is not hex`);
  if (fileName === undefined) throw new BadLine('it ends at the serial, which may be cut short');
  return { serial: parseSerial(serial), ...revocation, notAfter, subject: subjectIn(line) };
}

/** It only helps a person to recognize the line, so what cannot be stored is dropped. */
function subjectIn(line: string): string {
  const start = line.search(/(?<=[\s"])\/[\w.]+=/);
  const subject = start < 0 ? '' : line.slice(start, start + LONGEST_SUBJECT);
  return subject.replace(/[\p{Cc}\p{Cs}]/gu, '').replace(/"$/, '');
}

function readRevocation(field: string): Omit<IndexEntry, 'serial'> {
  const [time = '', name, value = ''] = field.split(',');
  const revokedAt = readIndexTime(time, 'the revocation time');
  if (name === undefined) return { revokedAt };
  const reason = REASONS.get(name.toLowerCase());
  if (!reason) throw new BadLine(`${quote(name)} is not a revocation reason`);
  if (!/keytime$/i.test(name)) return { revokedAt, reason };
  return { revokedAt, reason, invalidSince: readIndexTime(value, 'the time of compromise') };
}

function readIndexTime(text: string, what: string): Date {
  const [, digits = '', month, day, hour, minute, second] = TIME.exec(text) ?? [];
  // RFC 5280 §4.1.2.5.1: two-digit years run from 1950 to 2049.
  const year = digits.length === 2 ? (digits < '50' ? '20' : '19') + digits : digits;
  const time = new Date(`${year}-${month}-${day}T${hour}:${minute}:${second}Z`);
  // This also catches the 31st of a short month, which Date would move on.
  if (time.getUTCDate() === Number(day)) return time;
  throw new BadLine(`${what} ${quote(text)} is not a time such as 301231235959Z`);
}

function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}
