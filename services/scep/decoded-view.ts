// The lines that show a person what a request and its reply held. None may hold a secret.
import { formatOptionalTime, formatTime } from '../../lib/base/clock.js';
import type { DecodedField } from '../../lib/front-end/exchange.js';
import { formatAltName, readAltNames } from '../../lib/pkix/alt-names.js';
import type { CertificateRequest } from '../../lib/pkix/certificate-request.js';
import { parseCertificate, type Certificate } from '../../lib/pkix/certificate.js';
import type { Envelope } from '../../lib/pkix/cms/enveloped-data.js';
import type { CertificateId } from '../../lib/pkix/cms/identifiers.js';
import { fingerprint } from '../../lib/pkix/digests.js';
import { extensionName, readBasicConstraints } from '../../lib/pkix/extensions.js';
import { formatName } from '../../lib/pkix/names.js';
import { formatTransactionId } from '../../lib/pkix/scep/header.js';
import type { PkiMessage } from '../../lib/pkix/scep/message.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { signatureScheme } from '../../lib/pkix/signatures.js';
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

type Line = readonly [label: string, value: string | undefined];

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

function requestLines(request: CertificateRequest): Line[] {
  return [
    ['Subject', describeName(request.subject)],
    ['Alternative names', describeAltNames(request.altNames)],
    ['Key', request.publicKey.label],
    ['Request digest', labelsOf(undefined, signatureScheme(request.signatureAlgorithm).digest)[0]],
    // Values are left out: that of an extension unknown here could be anything, even a secret.
    ['Extensions asked for', request.extensions.map(({ oid }) => extensionName(oid)).join(', ')],
    ['Challenge password', request.challengePassword ? 'sent (never shown)' : 'none'],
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

function certificateLines(certificate: Certificate): Line[] {
  const { isCa } = readBasicConstraints(certificate.extensions);
  const lines: Line[] = [
    [isCa ? 'CA certificate' : 'Certificate', describeName(certificate.subject)],
    ['Alternative names', describeAltNames(certificate.altNames)],
    ['Issued by', describeId(certificate)],
    ['Valid', describeValidity(certificate)],
  ];
  if (!isCa) return lines;
  // The two that Junos asks the operator to confirm.
  return [
    ...lines,
    ['SHA-1 fingerprint', fingerprint('sha1', certificate.der)],
    ['MD5 fingerprint', fingerprint('md5', certificate.der)],
  ];
}

export function describeId(id: CertificateId): string {
  if ('keyIdentifier' in id) return `key identifier ${id.keyIdentifier.toString('hex')}`;
  return `${describeName(id.issuer)}, serial ${formatSerial(id.serial)}`;
}

/** A subject, or where that is empty the alternative names. */
export function describeHolder(names: Pick<Certificate, 'subject' | 'altNames'>): string {
  return describeName(names.subject) || describeAltNames(names.altNames);
}

function describeName(name: Buffer): string {
  return unlessDamaged(() => formatName(name));
}

function describeAltNames(names: Buffer | undefined): string {
  return unlessDamaged(() => readAltNames(names).map(formatAltName).join(', '));
}

function describeValidity({ notBefore, notAfter }: Certificate): string {
  return `${formatTime(notBefore)} to ${formatTime(notAfter)}`;
}

/** One damaged name must not cost the reader the rest of the view. */
function unlessDamaged(format: () => string): string {
  try {
    return format();
  } catch {
    return '(damaged)';
  }
}

function filled(lines: Line[]): DecodedField[] {
  return lines.flatMap(([label, value]) => (value ? [[label, value] as const] : []));
}
