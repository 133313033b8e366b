import { Tag } from '../der/tags.js';
import * as der from '../der/writer.js';
import { encodeExtensions } from '../extensions.js';
import { REVOCATION_REASONS, type RevocationReason } from '../revocation-reasons.js';
import { invalidityDateExtension, reasonExtension } from './extensions.js';

export interface RevokedCertificate {
  /** The magnitude, without leading zeros. */
  serial: Buffer;
  revokedAt: Date;
  reason?: RevocationReason | null;
  invalidSince?: Date | null;
}

const NOTHING = Buffer.alloc(0);
const UTC_TIME_BYTES = 15;
/** The longest serial whose entry needs only short-form lengths, with room to spare. */
const PLAIN_SERIAL_BYTES = 64;
/** Two headers, a sign byte, the time and a reason. */
const PLAIN_ENTRY_OVERHEAD = 34;

/** The extensions of an entry with no invalidity date. */
const PLAIN_EXTENSIONS = new Map(
  REVOCATION_REASONS.map((reason) => [reason, encodeEntryExtensions({ reason })]),
);

/**
 * The entries end to end, as one piece of a CRL's list. Nearly all of them are written in place:
 * building each from elements takes several times as long.
 */
export function encodeCrlEntries(entries: readonly RevokedCertificate[]): Buffer {
  const plain = entries.filter(isPlain);
  const room = plain.reduce((sum, { serial }) => sum + serial.length + PLAIN_ENTRY_OVERHEAD, 0);
  const bytes = Buffer.allocUnsafe(room);
  let end = 0;
  for (const entry of plain) end = writePlainEntry(bytes, end, entry);
  if (plain.length === entries.length) return bytes.subarray(0, end);
  const others = entries.filter((entry) => !isPlain(entry));
  return Buffer.concat([bytes.subarray(0, end), ...others.map(encodeEntry)]);
}

function isPlain({ serial, revokedAt, invalidSince }: RevokedCertificate): boolean {
  const year = revokedAt.getUTCFullYear();
  return !invalidSince && serial.length <= PLAIN_SERIAL_BYTES && year >= 1950 && year <= 2049;
}

function encodeEntry(entry: RevokedCertificate): Buffer {
  const { serial, revokedAt } = entry;
  return der.sequence(der.unsigned(serial), der.time(revokedAt), encodeEntryExtensions(entry));
}

function encodeEntryExtensions({ reason, invalidSince }: Partial<RevokedCertificate>): Buffer {
  const extensions = [
    // RFC 5280 §5.3.1: unspecified is said by leaving the reason out.
    ...(reason && reason !== 'unspecified' ? [reasonExtension(reason)] : []),
    ...(invalidSince ? [invalidityDateExtension(invalidSince)] : []),
  ];
  return extensions.length > 0 ? encodeExtensions(extensions) : NOTHING;
}

/** Returns the offset just past the entry. */
function writePlainEntry(bytes: Buffer, start: number, entry: RevokedCertificate): number {
  const { serial } = entry;
  const extensions = PLAIN_EXTENSIONS.get(entry.reason ?? 'unspecified') ?? NOTHING;
  const signBytes = (serial[0] ?? 0x80) >= 0x80 ? 1 : 0;
  const timeStart = start + 4 + signBytes + serial.length;
  const end = timeStart + UTC_TIME_BYTES + extensions.length;

  bytes[start] = Tag.sequence;
  bytes[start + 1] = end - start - 2;
  bytes[start + 2] = Tag.integer;
  bytes[start + 3] = signBytes + serial.length;
  bytes[start + 4] = 0;
  bytes.set(serial, start + 4 + signBytes);
  writeUtcTime(bytes, timeStart, entry.revokedAt);
  bytes.set(extensions, timeStart + UTC_TIME_BYTES);
  return end;
}

function writeUtcTime(bytes: Buffer, start: number, time: Date): void {
  bytes[start] = Tag.utcTime;
  bytes[start + 1] = UTC_TIME_BYTES - 2;
  writeTwoDigits(bytes, start + 2, time.getUTCFullYear() % 100);
  writeTwoDigits(bytes, start + 4, time.getUTCMonth() + 1);
  writeTwoDigits(bytes, start + 6, time.getUTCDate());
  writeTwoDigits(bytes, start + 8, time.getUTCHours());
  writeTwoDigits(bytes, start + 10, time.getUTCMinutes());
  writeTwoDigits(bytes, start + 12, time.getUTCSeconds());
  bytes[start + 14] = 'Z'.charCodeAt(0);
}

function writeTwoDigits(bytes: Buffer, start: number, value: number): void {
  const zero = '0'.charCodeAt(0);
  bytes[start] = zero + Math.floor(value / 10);
  bytes[start + 1] = zero + (value % 10);
}
