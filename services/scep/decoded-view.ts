// The lines that show a person what a request and its reply held. None may hold a secret.
import { formatOptionalTime } from '../../lib/base/clock.js';
import {
  certificateLines,
  describeId,
  describeName,
  describeValidity,
  filled,
  requestLines,
  type Line,
} from '../../lib/front-end/decoded-lines.js';
import type { DecodedField } from '../../lib/front-end/exchange.js';
import type { CertificateRequest } from '../../lib/pkix/certificate-request.js';
import { parseCertificate, type Certificate } from '../../lib/pkix/certificate.js';
import type { Envelope } from '../../lib/pkix/cms/enveloped-data.js';
import { formatTransactionId } from '../../lib/pkix/scep/header.js';
import type { PkiMessage } from '../../lib/pkix/scep/message.js';
import { labelsOf } from './algorithms.js';
import type { CertRep } from './cert-rep.js';

/** As much of a request as could be read. */
export interface ParsedRequest {
  bytes?: Buffer;
  message?: PkiMessage;
  envelope?: Envelope;
  signer?: Certificate;
  certificateRequest?: CertificateRequest;
}

export function decodeRequest(parsed: ParsedRequest): DecodedField[] {
  const { message, envelope, signer, certificateRequest } = parsed;
  if (!message) return [];
  const recipients = envelope?.recipients ?? [];
  return filled([
    ['Message type', message.messageType ?? 'not one of SCEP'],
    ['Transaction ID', formatTransactionId(message.transactionId)],
    ['Sender nonce', message.senderNonce?.toString('hex')],
    ['Signed at', formatOptionalTime(message.signingTime)],
    ['Digest', labelsOf(undefined, message.digest)[0] ?? message.digestOid],
    ...(signer ? signerLines(signer) : []),
    ['Cipher', labelsOf(envelope?.cipher, undefined)[0]],
    ...recipients.map(({ id }): Line => ['Encrypted to', describeId(id)]),
    ...(certificateRequest ? requestLines(certificateRequest) : []),
  ]);
}

function signerLines(signer: Certificate): Line[] {
  const isSelfIssued = signer.issuer.equals(signer.subject);
  return [
    ['Signer', describeName(signer.subject)],
    ['Signer issued by', isSelfIssued ? 'itself' : describeId(signer)],
    ['Signer valid', describeValidity(signer)],
    ['Signer key', signer.publicKey.label],
  ];
}

export function decodeReply(certRep: CertRep | undefined, sent: readonly Buffer[]): DecodedField[] {
  const failure = certRep?.status === 'FAILURE' ? certRep : undefined;
  return filled([
    ['Status', certRep?.status],
    ['Fail info', failure?.failInfo],
    ['Fail info text', failure?.failInfoText],
    ...sent.map(parseCertificate).flatMap(certificateLines),
  ]);
}
