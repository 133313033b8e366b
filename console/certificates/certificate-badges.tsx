import type { VNode } from 'preact';
import type { CertificateView } from '../../lib/contract/certificates.js';
import { Badge } from '../ui/badge.js';
import { CERTIFICATE_STATUSES, isValidButUnusable } from './looks.js';

export function CertificateBadges({ certificate }: { certificate: CertificateView }): VNode {
  const look = CERTIFICATE_STATUSES[certificate.status];
  if (!isValidButUnusable(certificate)) return <Badge {...look} />;
  return (
    <span class="badges" title={certificate.unusableBecause}>
      <Badge label={look.label} tone="plain" />
      <Badge label="Not usable" tone="bad" />
    </span>
  );
}
