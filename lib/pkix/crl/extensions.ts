import { decode, malformed, type Element } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readInteger, readTime, readUnsigned } from '../der/values.js';
import * as der from '../der/writer.js';
import { findExtension, type Extension } from '../extensions.js';
import { REASON_CODES, reasonOfCode, type RevocationReason } from '../revocation-reasons.js';

/** RFC 5280 §5.2 and §5.3. */
export const CrlExtensionOid = {
  number: '2.5.29.20',
  reasonCode: '2.5.29.21',
  invalidityDate: '2.5.29.24',
  deltaIndicator: '2.5.29.27',
  issuingDistributionPoint: '2.5.29.28',
  certificateIssuer: '2.5.29.29',
  freshestCrl: '2.5.29.46',
} as const;

export function reasonExtension(reason: RevocationReason): Extension {
  const value = der.integer(REASON_CODES[reason], Tag.enumerated);
  return { oid: CrlExtensionOid.reasonCode, critical: false, value };
}

export function readReason(element: Element): RevocationReason {
  const code = readInteger(element.expect(Tag.enumerated, 'a revocation reason'));
  const reason = reasonOfCode(code);
  if (!reason) throw malformed(`${code} is not a revocation reason.`);
  return reason;
}

export function invalidityDateExtension(time: Date): Extension {
  return { oid: CrlExtensionOid.invalidityDate, critical: false, value: der.generalizedTime(time) };
}

export function readInvalidityDate(extensions: readonly Extension[]): Date | undefined {
  const value = findExtension(extensions, CrlExtensionOid.invalidityDate);
  return value && readTime(decode(value));
}

/** The CRL number or a delta's base number. Other CAs use up to 20 bytes. */
export function readCrlNumber(extensions: readonly Extension[], oid: string): bigint | undefined {
  const value = findExtension(extensions, oid);
  if (!value) return undefined;
  const magnitude = readUnsigned(decode(value).expect(Tag.integer, 'a CRL number'));
  return BigInt(`0x${magnitude.toString('hex')}`);
}
