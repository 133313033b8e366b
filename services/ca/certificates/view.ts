import { inThePast } from '../../../lib/base/clock-skew.js';
import { formatOptionalTime, formatTime } from '../../../lib/base/clock.js';
import type { CertificateView, DecodedCertificate } from '../../../lib/contract/certificates.js';
import { formatAltName, readAltNames } from '../../../lib/pkix/alt-names.js';
import { parseCertificate, type Certificate } from '../../../lib/pkix/certificate.js';
import { fingerprintsOf } from '../../../lib/pkix/digests.js';
import { describeExtension } from '../../../lib/pkix/extension-text.js';
import { formatName } from '../../../lib/pkix/names.js';
import { certificatePem } from '../../../lib/pkix/pem.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { findSignatureScheme } from '../../../lib/pkix/signatures.js';
import { parseSpecimenCertificate } from '../../../lib/specimens/certificates.js';
import type { Catalog } from '../../../lib/store/catalog.js';
import { certificateStatus, type CertificateRow } from '../../../lib/store/certificates.js';
import { usabilityOf } from '../issuance/usability.js';

export function certificateOf({ kind, der }: CertificateRow): Certificate {
  return kind === 'specimen' ? parseSpecimenCertificate(der) : parseCertificate(der);
}

export function certificateView(row: CertificateRow, catalog: Catalog, now: Date): CertificateView {
  const { subject, altNames, publicKey } = certificateOf(row);
  const pastTime = (date: Date | null) => formatOptionalTime(date && inThePast(date, now));
  return {
    authority: catalog.authorityById(row.authorityId).name,
    serial: formatSerial(row.serial),
    kind: row.kind,
    subject: formatName(subject),
    altNames: readAltNames(altNames).map(formatAltName),
    key: publicKey.label,
    status: certificateStatus(row, now),
    ...usabilityOf(catalog, row, now),
    notBefore: formatTime(row.notBefore),
    notAfter: formatTime(row.notAfter),
    issuedAt: formatTime(row.issuedAt),
    protocol: row.protocol,
    profile: row.profile ?? undefined,
    device: row.device ?? undefined,
    revokedAt: pastTime(row.revokedAt),
    reason: row.reason ?? undefined,
    invalidSince: pastTime(row.invalidSince),
    confirmation: row.confirmation ?? undefined,
    fault: row.fault ?? undefined,
    warnings: row.warnings,
    notices: [],
    pem: certificatePem(row.der),
    importedAt: formatOptionalTime(row.importedAt),
  };
}

export function decodedCertificate(
  row: CertificateRow,
  catalog: Catalog,
  now: Date,
): DecodedCertificate {
  const { issuer, signatureAlgorithm, extensions } = certificateOf(row);
  const known = findSignatureScheme(signatureAlgorithm);
  return {
    ...certificateView(row, catalog, now),
    issuer: formatName(issuer),
    signatureAlgorithm: known?.digest
      ? `${known.keyType} with ${known.digest}`
      : (known?.keyType ?? signatureAlgorithm.oid),
    extensions: extensions.map(describeExtension),
    fingerprints: fingerprintsOf(row.der),
  };
}
