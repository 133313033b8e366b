import type { Certificate } from '../certificate.js';
import { contextTag, primitiveTag, Tag } from '../der/tags.js';
import * as der from '../der/writer.js';
import { invalidityDateExtension } from '../crl/extensions.js';
import { encodeExtensions } from '../extensions.js';
import { REASON_CODES, type RevocationReason } from '../revocation-reasons.js';
import type { CertId } from './cert-id.js';
import { encodeNonceExtensions } from './nonce.js';

/** RFC 6960 §4.2.1. */
export const RESPONSE_STATUSES = {
  successful: 0,
  malformedRequest: 1,
  internalError: 2,
  tryLater: 3,
  sigRequired: 5,
  unauthorized: 6,
} as const;
export type ResponseStatus = keyof typeof RESPONSE_STATUSES;
export type ErrorStatus = Exclude<ResponseStatus, 'successful'>;

export const BASIC_RESPONSE = '1.3.6.1.5.5.7.48.1.1';

export type CertificateStatus =
  | { status: 'good' | 'unknown' }
  | { status: 'revoked'; revokedAt: Date; reason?: RevocationReason; invalidSince?: Date };

export type Answer = CertificateStatus & { certId: CertId };

/** What a responder signs. Every answer has the same validity, and is produced at its start. */
export interface ResponseContent {
  /** From `encodeResponderId`. */
  responderId: Buffer;
  answers: readonly Answer[];
  thisUpdate: Date;
  nextUpdate: Date;
  nonce: Buffer | undefined;
}

export interface ResponseSignature {
  /** An AlgorithmIdentifier. */
  algorithm: Buffer;
  signature: Buffer;
}

const SUCCESSFUL = der.integer(RESPONSE_STATUSES.successful, Tag.enumerated);
const BASIC_RESPONSE_DER = der.oid(BASIC_RESPONSE);
const GOOD = der.element(primitiveTag(0), []);
const UNKNOWN = der.element(primitiveTag(2), []);

const encodeThisUpdate = rememberingLast(der.generalizedTime);
const encodeNextUpdate = rememberingLast((time) => der.tagged(0, der.generalizedTime(time)));

/** Thousands of responses share each second, and formatting a date is slow. */
function rememberingLast(encode: (time: Date) => Buffer): (time: Date) => Buffer {
  let last: { time: number; encoded: Buffer } | undefined;
  return (time) => {
    if (last?.time !== time.getTime()) last = { time: time.getTime(), encoded: encode(time) };
    return last.encoded;
  };
}

export function encodeResponderId(signer: Certificate, by: 'name' | 'key'): Buffer {
  if (by === 'name') return der.tagged(1, signer.subject);
  return der.tagged(2, der.octetString(signer.publicKey.identifier));
}

export function encodeResponseData(content: ResponseContent): Buffer {
  const thisUpdate = encodeThisUpdate(content.thisUpdate);
  const nextUpdate = encodeNextUpdate(content.nextUpdate);
  const answers = content.answers.map((answer) =>
    der.sequence(
      answer.certId.der,
      encodeStatus(answer),
      thisUpdate,
      nextUpdate,
      encodeAnswerExtensions(answer),
    ),
  );
  return der.sequence(
    content.responderId,
    thisUpdate,
    der.element(Tag.sequence, answers),
    content.nonce && der.tagged(1, encodeNonceExtensions(content.nonce)),
  );
}

function encodeStatus(answer: Answer): Buffer {
  if (answer.status !== 'revoked') return answer.status === 'good' ? GOOD : UNKNOWN;
  const reason = answer.reason && der.integer(REASON_CODES[answer.reason], Tag.enumerated);
  return der.element(contextTag(1), [
    der.generalizedTime(answer.revokedAt),
    reason && der.tagged(0, reason),
  ]);
}

function encodeAnswerExtensions(answer: Answer): Buffer | undefined {
  if (answer.status !== 'revoked' || !answer.invalidSince) return undefined;
  return der.tagged(1, encodeExtensions([invalidityDateExtension(answer.invalidSince)]));
}

export function encodeOcspResponse(
  responseData: Buffer,
  { algorithm, signature }: ResponseSignature,
  certificate?: Buffer,
): Buffer {
  const basic = der.sequence(
    responseData,
    algorithm,
    der.bitString(signature),
    certificate && der.tagged(0, der.sequence(certificate)),
  );
  const responseBytes = der.sequence(BASIC_RESPONSE_DER, der.octetString(basic));
  return der.sequence(SUCCESSFUL, der.tagged(0, responseBytes));
}

/** Errors are not signed (RFC 6960 §2.3). */
export function encodeOcspError(status: ErrorStatus): Buffer {
  return der.sequence(der.integer(RESPONSE_STATUSES[status], Tag.enumerated));
}
