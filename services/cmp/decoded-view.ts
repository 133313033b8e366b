import { formatOptionalTime, formatTime } from '../../lib/base/clock.js';
import { messageOf } from '../../lib/base/errors.js';
import type { DecodedField } from '../../lib/front-end/exchange.js';
import { formatAltName, readAltNames, readGeneralName } from '../../lib/pkix/alt-names.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { readConfirmation } from '../../lib/pkix/cmp/confirmation.js';
import { readEnrollmentReply } from '../../lib/pkix/cmp/enrollment-reply.js';
import { readEnrollmentRequest } from '../../lib/pkix/cmp/enrollment-request.js';
import type { Header } from '../../lib/pkix/cmp/header.js';
import { infoName, readInfoList } from '../../lib/pkix/cmp/information.js';
import type { Message } from '../../lib/pkix/cmp/message.js';
import { readPollReply } from '../../lib/pkix/cmp/polling.js';
import { protectionLabels, protectionOf } from '../../lib/pkix/cmp/protection.js';
import { readRevocationReply, readRevocationRequest } from '../../lib/pkix/cmp/revocation.js';
import { formatStatus, readError } from '../../lib/pkix/cmp/status.js';
import type { CertificateId } from '../../lib/pkix/cmp/template.js';
import { decode } from '../../lib/pkix/der/reader.js';
import { formatName } from '../../lib/pkix/names.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { digestOrKind, signatureScheme } from '../../lib/pkix/signatures.js';

/** A line with no value is left out. */
type Line = readonly [label: string, value: string | undefined];

/** A message for people to read. Of a damaged one, what can be read is shown. */
export function decodedView(
  message: Message | { header: Header } | undefined,
  reference: string | undefined,
): DecodedField[] {
  if (!message) return [];
  const lines = section('Header', () => headerLines(message.header));
  if ('type' in message) {
    lines.push(
      ...section('Protection', () => protectionLines(message, reference)),
      ['Body', message.type],
      ...section('Content', () => bodyLines(message)),
      ...section('extraCerts', () => certificateLines('extraCerts', message.extraCertificates)),
    );
  }
  return lines.flatMap(([label, value]) => (value ? [[label, value] as const] : []));
}

function section(label: string, read: () => Line[]): Line[] {
  try {
    return read();
  } catch (error) {
    return [[label, messageOf(error)]];
  }
}

function headerLines(header: Header): Line[] {
  const name = (generalName: Buffer) => readGeneralName(decode(generalName)).value || '(empty)';
  return [
    ['Version', String(header.version)],
    ['Sender', name(header.sender)],
    ['Recipient', name(header.recipient)],
    ['Time', formatOptionalTime(header.time)],
    ['transactionID', header.transactionId?.toString('hex')],
    ['senderNonce', header.senderNonce?.toString('hex')],
    ['recipNonce', header.recipientNonce?.toString('hex')],
    ['generalInfo', header.generalInfo?.map(infoName).join(', ')],
  ];
}

function protectionLines(message: Message, reference: string | undefined): Line[] {
  const protection = protectionOf(message);
  const labels: Line = ['Protection', protectionLabels(protection).join(', ')];
  if (protection.kind === 'signature') {
    return [labels, ['senderKID', message.header.senderKeyId?.toString('hex')]];
  }
  return [
    labels,
    ['Reference', reference ?? '(withheld)'],
    ['MAC', 'zeroed in this record, since it would let the secret be guessed'],
  ];
}

function bodyLines(message: Message): Line[] {
  const { type, content } = message;
  switch (type) {
    case 'ir':
    case 'cr':
    case 'p10cr':
    case 'kur':
      return requestLines(message);
    case 'ip':
    case 'cp':
    case 'kup':
      return replyLines(message);
    case 'certConf':
      return confirmationLines(message);
    case 'pollRep': {
      const { checkAfter, reason } = readPollReply(content);
      return [['Check after', `${checkAfter}s, ${reason}`]];
    }
    case 'rr': {
      const { certificate, reason } = readRevocationRequest(content);
      return [['Revoke', `${formatCertificateId(certificate)} (${reason})`]];
    }
    case 'rp':
      return [['Status', formatStatus(readRevocationReply(content))]];
    case 'genm':
    case 'genp':
      return [['Information', readInfoList(content).map(infoName).join(', ')]];
    case 'error':
      return [['Status', formatStatus(readError(content))]];
    default:
      return [];
  }
}

function requestLines(message: Message): Line[] {
  const { subject, altNames, publicKey, proof, oldCertificate } = readEnrollmentRequest(message);
  const shownProof =
    typeof proof === 'string'
      ? proof
      : `signature with ${digestOrKind(signatureScheme(proof.signatureAlgorithm))}`;
  return [
    ['Subject', subject && formatName(subject)],
    ['Alternative names', readAltNames(altNames).map(formatAltName).join(', ')],
    ['Key', publicKey.label],
    ['Proof of possession', shownProof],
    ['oldCertId', oldCertificate && formatCertificateId(oldCertificate)],
  ];
}

function replyLines({ content }: Message): Line[] {
  const { status, certificate, caCertificates } = readEnrollmentReply(content);
  return [
    ['Status', formatStatus(status)],
    ...certificateLines('Certificate', certificate ? [certificate] : []),
    ...certificateLines('caPubs', caCertificates),
  ];
}

function confirmationLines({ content }: Message): Line[] {
  const confirmation = readConfirmation(content);
  if (!confirmation) return [['Status', 'empty, which rejects the certificate']];
  return [
    ['certHash', confirmation.certificateHash.toString('hex')],
    ['Status', formatStatus(confirmation.status ?? { status: 'accepted' })],
  ];
}

function certificateLines(label: string, certificates: readonly Buffer[]): Line[] {
  return certificates.map((bytes) => {
    const { subject, serial, notBefore, notAfter } = parseCertificate(bytes);
    const validity = `${formatTime(notBefore)} to ${formatTime(notAfter)}`;
    return [label, `${formatName(subject)}; serial ${formatSerial(serial)}; ${validity}`];
  });
}

function formatCertificateId({ serial, issuer }: CertificateId): string {
  return `${formatSerial(serial)} from ${formatName(issuer)}`;
}
