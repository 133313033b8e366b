// A certificate that is known only from an imported index or CRL, in the shape of any other.
import { inThePast } from '../../../lib/base/clock-skew.js';
import { formatOptionalTime, formatTime } from '../../../lib/base/clock.js';
import type { CertificateView, DecodedCertificate } from '../../../lib/contract/certificates.js';
import { formatName } from '../../../lib/pkix/names.js';
import { isCompromise } from '../../../lib/pkix/revocation-reasons.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import type { Catalog } from '../../../lib/store/catalog.js';
import { certificateStatus } from '../../../lib/store/certificates.js';
import type { SerialRow } from '../../../lib/store/imported-certificates.js';
import { usabilityOf } from '../issuance/usability.js';

const UNKNOWN_START = new Date(0);
/** RFC 5280 §4.1.2.5. */
const UNKNOWN_END = new Date('9999-12-31T23:59:59Z');

export function serialView(row: SerialRow, catalog: Catalog, now: Date): CertificateView {
  const dated = { ...row, notBefore: UNKNOWN_START, notAfter: row.notAfter ?? UNKNOWN_END };
  const pastTime = (date: Date | null) => formatOptionalTime(date && inThePast(date, now));
  return {
    authority: catalog.authorityById(row.authorityId).name,
    serial: formatSerial(row.serial),
    serialOnly: true,
    kind: 'endEntity',
    subject: row.subject ?? '',
    altNames: [],
    key: '',
    status: certificateStatus(dated, now),
    ...usabilityOf(catalog, dated, now),
    notBefore: formatTime(dated.notBefore),
    notAfter: formatTime(dated.notAfter),
    issuedAt: formatTime(dated.notBefore),
    protocol: 'api',
    revokedAt: pastTime(row.revokedAt),
    reason: row.reason ?? undefined,
    invalidSince: pastTime(row.invalidSince),
    warnings: [],
    notices: [],
    pem: '',
  };
}

export function decodedSerial(row: SerialRow, catalog: Catalog, now: Date): DecodedCertificate {
  return {
    ...serialView(row, catalog, now),
    issuer: formatName(catalog.authorityById(row.authorityId).subject),
    signatureAlgorithm: '',
    extensions: [],
    fingerprints: { sha256: '', sha1: '', md5: '' },
  };
}

export function serialNotices({ reason }: SerialRow): string[] {
  if (!isCompromise(reason)) return [];
  return [
    'Its key is not known here, and so cannot be refused until the certificate signs a request, ' +
      'or is added with: pkilab cert import',
  ];
}
