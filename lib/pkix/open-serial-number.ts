// A bare SN in a Junos subject stands for the device's own serial number. A device's subject keeps
// that place open until its first request fills it.
import { decode } from './der/reader.js';
import * as der from './der/writer.js';
import { isOpenSerialNumber, isSameName, readName, SERIAL_NUMBER_OID } from './names.js';

/** Its value is an ASN.1 NULL, which no real name holds. */
export const OPEN_SERIAL_NUMBER: Buffer = der.sequence(der.oid(SERIAL_NUMBER_OID), der.NULL);

export function hasOpenSerialNumber(subject: Buffer): boolean {
  return readName(subject).flat().some(isOpenSerialNumber);
}

/** The subject with its serial number left open. Undefined unless it has just one, by itself. */
export function withOpenSerialNumber(subject: Buffer): Buffer | undefined {
  const parts = readName(subject);
  const [found, another] = parts.filter((part) =>
    part.some(({ oid }) => oid === SERIAL_NUMBER_OID),
  );
  if (found?.length !== 1 || another) return undefined;
  const encoded = decode(subject).children();
  return der.sequence(
    ...encoded.map(({ bytes }, at) =>
      parts[at] === found ? der.setOf([OPEN_SERIAL_NUMBER]) : bytes,
    ),
  );
}

/** Whether `asked` is that subject, with any serial number where it has left one open. */
export function fitsSubject(subject: Buffer, asked: Buffer): boolean {
  if (isSameName(subject, asked)) return true;
  const opened = withOpenSerialNumber(asked);
  return opened !== undefined && isSameName(subject, opened);
}
