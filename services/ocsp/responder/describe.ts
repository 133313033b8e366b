// OCSP messages in words, for the log and the decoded view.
import { formatOptionalTime, formatTime } from '../../../lib/base/clock.js';
import { messageOf } from '../../../lib/base/errors.js';
import type { DecodedField } from '../../../lib/front-end/exchange.js';
import { parseCertificate } from '../../../lib/pkix/certificate.js';
import { DIGESTS } from '../../../lib/pkix/digests.js';
import { KEY_KINDS } from '../../../lib/pkix/key-kinds.js';
import { formatName } from '../../../lib/pkix/names.js';
import type { CertId } from '../../../lib/pkix/ocsp/cert-id.js';
import { unwrapNonce } from '../../../lib/pkix/ocsp/nonce.js';
import type { OcspRequest, RequestSignature } from '../../../lib/pkix/ocsp/request.js';
import type { OcspResponse, ResponderId } from '../../../lib/pkix/ocsp/response-reader.js';
import type { Answer } from '../../../lib/pkix/ocsp/response.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { isSignedBy, signatureScheme } from '../../../lib/pkix/signatures.js';
import type { Directory } from '../directory.js';

const MOST_IN_SUMMARY = 3;

export function summarize(answers: readonly Answer[]): string {
  const told = answers
    .slice(0, MOST_IN_SUMMARY)
    .map((answer) => `${formatSerial(answer.certId.serial)} is ${describeStatus(answer)}`);
  const rest = answers.length - told.length;
  return told.join('; ') + (rest > 0 ? `; and ${rest} more` : '');
}

function describeStatus(answer: Answer): string {
  if (answer.status !== 'revoked') return answer.status;
  const { reason = 'no reason given', revokedAt, invalidSince } = answer;
  const invalid = invalidSince ? `, invalid since ${formatTime(invalidSince)}` : '';
  return `revoked (${reason}, at ${formatTime(revokedAt)}${invalid})`;
}

export function describeQuestion(request: OcspRequest, directory?: Directory): DecodedField[] {
  const { certIds, nonce, signature } = request;
  return [
    ['Nonce', describeNonce(nonce)],
    ['Signature', signature ? describeSignature(signature) : 'none'],
    ...certIds.flatMap((certId): DecodedField[] => [
      ['Serial', formatSerial(certId.serial)],
      ['Issuer', describeIssuer(certId, directory)],
    ]),
  ];
}

function describeIssuer(certId: CertId, directory?: Directory): string {
  const { digest, issuerNameHash, issuerKeyHash } = certId;
  const hash = digest ? DIGESTS[digest].label : 'an unknown hash';
  const authority = directory?.issuerOf(certId)?.authority;
  if (authority) return `${authority.name} (${formatName(authority.subject)}), by ${hash}`;
  return `name ${issuerNameHash.toString('hex')}, key ${issuerKeyHash.toString('hex')}, by ${hash}`;
}

function describeNonce(nonce: Buffer | undefined): string {
  if (!nonce) return 'none';
  const bytes = unwrapNonce(nonce);
  return `${bytes.toString('hex')} (${bytes.length} bytes${bytes === nonce ? ', bare' : ''})`;
}

/** Status is public, so a signature decides nothing. It is checked to help whoever reads this. */
function describeSignature(signature: RequestSignature): string {
  try {
    const by = signature.requestor ? `by ${formatName(signature.requestor)}` : 'by nobody named';
    const [first] = signature.certificates;
    if (!first) return `${by}, with no certificate to check it by`;
    const isGood = isSignedBy(signature, parseCertificate(first).publicKey);
    return `${by}, ${isGood ? 'matches' : 'does not match'} the certificate sent`;
  } catch (error) {
    return `not checked: ${messageOf(error)}`;
  }
}

export function describeResponse(response: OcspResponse): DecodedField[] {
  if (response.status !== 'successful') return [['Status', response.status]];
  const { answers, certificates, producedAt } = response;
  const { keyType, digest } = signatureScheme(response.signatureAlgorithm);
  const included = certificates.map(
    ({ subject, notAfter }) => `${formatName(subject)}, until ${formatTime(notAfter)}`,
  );
  return [
    ['Status', response.status],
    ['Responder', describeResponder(response.responderId)],
    [
      'Signature',
      digest ? `${keyType.toUpperCase()} with ${DIGESTS[digest].label}` : KEY_KINDS[keyType].name,
    ],
    ['Signer certificate', included.join('; ') || 'not included'],
    ['Nonce', describeNonce(response.nonce)],
    ['This update', formatTime(producedAt)],
    ['Next update', formatOptionalTime(answers[0]?.nextUpdate) ?? 'none'],
    ...answers.map((answer): DecodedField => ['Answer', summarize([answer])]),
  ];
}

function describeResponder(id: ResponderId): string {
  return id.by === 'name' ? formatName(id.name) : `key ${id.keyHash.toString('hex')}`;
}
