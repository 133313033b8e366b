import { PkilabError } from '../../base/errors.js';
import { decode, type Element } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readInteger, readTime } from '../der/values.js';
import * as der from '../der/writer.js';
import { encodeExtensions, findExtension, readExtensions } from '../extensions.js';
import { REASON_CODES, reasonOfCode, type RevocationReason } from '../revocation-reasons.js';
import { onlyEntry } from './message.js';
import { encodeStatusInfo, readStatusInfo, type StatusInfo } from './status.js';
import {
  encodeCertificateId,
  encodeTemplate,
  readTemplate,
  type CertificateId,
} from './template.js';

const REASON_CODE = '2.5.29.21';
const INVALIDITY_DATE = '2.5.29.24';

/** The content of rr (RFC 4210 §5.3.9). */
export interface RevocationRequest {
  certificate: CertificateId;
  reason: RevocationReason;
  invalidSince?: Date;
}

export function readRevocationRequest(content: Element): RevocationRequest {
  const fields = onlyEntry(content, 'one revocation').fields('a revocation request');
  const { issuer, serial } = readTemplate(fields.next('the certificate'));
  if (!issuer || !serial) {
    throw new PkilabError('badCertificateId', 'The rr does not say which certificate it means.', {
      hint: 'Give its issuer and serial number.',
    });
  }
  const extensions = readExtensions(fields.optional(Tag.sequence));
  const date = findExtension(extensions, INVALIDITY_DATE);
  return {
    certificate: { issuer, serial },
    reason: readReason(findExtension(extensions, REASON_CODE)),
    invalidSince: date && readTime(decode(date)),
  };
}

function readReason(value: Buffer | undefined): RevocationReason {
  const code = value ? readInteger(decode(value)) : REASON_CODES.unspecified;
  const reason = reasonOfCode(code);
  if (reason) return reason;
  throw new PkilabError('invalidArgument', `${code} is not a revocation reason.`, {
    hint: 'Use a code of RFC 5280, such as 1 for keyCompromise or 4 for superseded.',
  });
}

export function encodeRevocationRequest(request: RevocationRequest): Buffer {
  const { certificate, reason, invalidSince } = request;
  const extension = (oid: string, value: Buffer) => ({ oid, critical: false, value });
  const extensions = [extension(REASON_CODE, der.integer(REASON_CODES[reason], Tag.enumerated))];
  if (invalidSince) extensions.push(extension(INVALIDITY_DATE, der.generalizedTime(invalidSince)));
  return der.sequence(der.sequence(encodeTemplate(certificate), encodeExtensions(extensions)));
}

/** The content of rp (RFC 4210 §5.3.10). */
export function encodeRevocationReply(status: StatusInfo, revoked?: CertificateId): Buffer {
  return der.sequence(
    der.sequence(encodeStatusInfo(status)),
    revoked && der.tagged(0, der.sequence(encodeCertificateId(revoked))),
  );
}

export function readRevocationReply(content: Element): StatusInfo {
  const statuses = content.fields('a revocation reply').next('the statuses');
  return readStatusInfo(onlyEntry(statuses, 'one status'));
}
