// The lines of a decoded view that protocols share. None may hold a secret.
import { formatTime } from '../base/clock.js';
import { formatAltName, readAltNames } from '../pkix/alt-names.js';
import type { CertificateRequest } from '../pkix/certificate-request.js';
import type { Certificate } from '../pkix/certificate.js';
import type { CertificateId } from '../pkix/cms/identifiers.js';
import { DIGESTS, fingerprint } from '../pkix/digests.js';
import { extensionName, readBasicConstraints } from '../pkix/extensions.js';
import { formatName } from '../pkix/names.js';
import { formatSerial } from '../pkix/serials.js';
import { signatureScheme } from '../pkix/signatures.js';
import type { Validity } from '../pkix/validity.js';
import type { DecodedField } from './exchange.js';

export type Line = readonly [label: string, value: string | undefined];

export function requestLines(request: CertificateRequest): Line[] {
  const { digest } = signatureScheme(request.signatureAlgorithm);
  return [
    ['Subject', describeName(request.subject)],
    ['Alternative names', describeAltNames(request.altNames)],
    ['Key', request.publicKey.label],
    ['Request digest', digest && DIGESTS[digest].label],
    // Values are left out: that of an extension unknown here could be anything, even a secret.
    ['Extensions asked for', request.extensions.map(({ oid }) => extensionName(oid)).join(', ')],
    ['Challenge password', request.challengePassword ? 'sent (never shown)' : 'none'],
  ];
}

export function certificateLines(certificate: Certificate): Line[] {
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

export function describeName(name: Buffer): string {
  return unlessDamaged(() => formatName(name));
}

function describeAltNames(names: Buffer | undefined): string {
  return unlessDamaged(() => readAltNames(names).map(formatAltName).join(', '));
}

export function describeValidity({ notBefore, notAfter }: Validity): string {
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

export function filled(lines: Line[]): DecodedField[] {
  return lines.flatMap(([label, value]) => (value ? [[label, value] as const] : []));
}
