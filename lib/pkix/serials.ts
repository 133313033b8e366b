import { randomBytes } from 'node:crypto';
import { PkilabError } from '../base/errors.js';
import { withoutLeadingZeros } from './der/values.js';

/** 126 random bits, always positive and always 16 bytes long (RFC 5280 §4.1.2.2). */
export function randomSerial(): Buffer {
  const serial = randomBytes(16);
  serial[0] = (serial.readUInt8(0) & 0x3f) | 0x40;
  return serial;
}

export function formatSerial(serial: Buffer): string {
  return serial.toString('hex');
}

/** Hex in any case, with or without colons, spaces, `0x` or leading zeros. */
export function parseSerial(text: string): Buffer {
  const digits = text.replace(/[:\s]/g, '').replace(/^0x/i, '');
  if (!/^[0-9a-f]{1,128}$/i.test(digits)) {
    throw new PkilabError('invalidArgument', `"${text}" is not a serial number.`, {
      hint: 'Write it in hex, such as 4f:09:ab or 4F09AB.',
    });
  }
  return withoutLeadingZeros(Buffer.from(digits.length % 2 ? `0${digits}` : digits, 'hex'));
}
