import { explain, PkilabError, type ErrorCode } from '../../lib/base/errors.js';
import { isTokenRefused } from '../../lib/front-end/refusals.js';
import { encodeEnrollmentReply } from '../../lib/pkix/cmp/enrollment-reply.js';
import { ENROLLMENT_REPLIES, isEnrollment } from '../../lib/pkix/cmp/message.js';
import { encodeRevocationReply } from '../../lib/pkix/cmp/revocation.js';
import { encodeError, type FailInfo, type StatusInfo } from '../../lib/pkix/cmp/status.js';
import type { Incoming } from './incoming.js';
import type { Response } from './response.js';

const FAIL_INFOS: Partial<Record<ErrorCode, FailInfo>> = {
  malformed: 'badDataFormat',
  tooLarge: 'badDataFormat',
  unsupportedVersion: 'unsupportedVersion',
  unsupportedAlgorithm: 'badAlg',
  badSignature: 'badMessageCheck',
  badSecret: 'badMessageCheck',
  wrongProtection: 'wrongIntegrity',
  badProofOfPossession: 'badPOP',
  wrongAuthority: 'wrongAuthority',
  badNonce: 'badRecipientNonce',
  missingNonce: 'badSenderNonce',
  badTime: 'badTime',
  badCertificateId: 'badCertId',
  alreadyConfirmed: 'certConfirmed',
  transactionInUse: 'transactionIdInUse',
  unauthenticated: 'notAuthorized',
  forbidden: 'notAuthorized',
  credentialSpent: 'notAuthorized',
  credentialExpired: 'notAuthorized',
  deviceDisabled: 'notAuthorized',
  requestRejected: 'notAuthorized',
  renewalTooEarly: 'notAuthorized',
  signerUntrusted: 'signerNotTrusted',
  signerExpired: 'signerNotTrusted',
  signerRevoked: 'certRevoked',
  alreadyRevoked: 'certRevoked',
  nameChanged: 'badCertTemplate',
  nameNotAllowed: 'badCertTemplate',
  keyNotAllowed: 'badCertTemplate',
  keyCompromised: 'badCertTemplate',
  throttled: 'systemUnavail',
  unavailable: 'systemUnavail',
  configuration: 'systemFailure',
  internal: 'systemFailure',
};

/** Where the cause is for the log alone: it would help a guesser, or tells of the server's inside. */
const PUBLIC_TEXTS: Partial<Record<ErrorCode, string>> = {
  badSecret:
    'The reference or the secret is wrong. Check both (Junos: ca-reference, ca-secret), ' +
    'and that the URL names their authority.',
  unavailable: 'The CA cannot be reached at the moment. Try again shortly.',
  configuration: 'The server is not set up correctly. Its log has the cause.',
  internal: 'The server failed. Its log has the cause.',
};

/** OpenSSL prints nothing of a status that overflows its buffer of 1,024 bytes. */
const LONGEST_TEXT_BYTES = 800;

export function rejection(error: PkilabError, failInfo?: FailInfo): StatusInfo {
  const text = PUBLIC_TEXTS[error.code] ?? explain(error);
  return {
    status: 'rejection',
    text: Buffer.from(text).toString('utf8', 0, LONGEST_TEXT_BYTES),
    failInfo: [failInfo ?? FAIL_INFOS[error.code] ?? 'badRequest'],
  };
}

/** For a message that could not be read, trusted or placed (RFC 9483 §3.6.4). */
export function errorResponse(error: PkilabError): Response {
  return { type: 'error', content: encodeError(rejection(error)), error };
}

/** A device would take notAuthorized as final, so a front end's bad token passes for an outage. */
export function caFailureResponse(error: PkilabError): Response {
  const told = isTokenRefused(error) ? new PkilabError('unavailable', error.message) : error;
  return { ...errorResponse(told), error };
}

/** A sound request that is refused gets its own kind of reply (RFC 9483 §3.6.2). */
export function refusalResponse({ message, enrollment }: Incoming, error: PkilabError): Response {
  if (!message || error.layer === 'message' || error.layer === 'server') {
    return errorResponse(error);
  }
  const status = rejection(error);
  if (message.type === 'rr') return { type: 'rp', content: encodeRevocationReply(status), error };
  if (!enrollment || !isEnrollment(message.type)) return errorResponse(error);
  return {
    type: ENROLLMENT_REPLIES[message.type],
    content: encodeEnrollmentReply({ requestId: enrollment.requestId, status, caCertificates: [] }),
    error,
  };
}
