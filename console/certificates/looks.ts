import type { CertificateView } from '../../lib/contract/certificates.js';
import type { Look } from '../ui/badge.js';

export const CERTIFICATE_STATUSES: Record<CertificateView['status'], Look> = {
  valid: { label: 'Valid', tone: 'good' },
  onHold: { label: 'On hold', tone: 'warn' },
  revoked: { label: 'Revoked', tone: 'bad' },
  expired: { label: 'Expired', tone: 'plain' },
};

export const USABILITIES = { true: 'Usable', false: 'Not usable' };

/** Valid by itself and yet not usable, which its status alone would hide. */
export function isValidButUnusable({ status, usable }: CertificateView): boolean {
  return status === 'valid' && !usable;
}

/** What to call a certificate or request, whose subject may be empty. */
export function titleOf({
  subject,
  altNames,
}: Pick<CertificateView, 'subject' | 'altNames'>): string {
  return subject || altNames.join(', ') || '(no name)';
}
