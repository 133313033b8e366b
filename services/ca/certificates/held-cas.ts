// Roots, and CAs whose parent is outside, are issued by no authority here and so are not among the
// stored certificates. A search by expiry must find them all the same.
import { formatTime } from '../../../lib/base/clock.js';
import type { CertificateView } from '../../../lib/contract/certificates.js';
import { formatAltName, readAltNames } from '../../../lib/pkix/alt-names.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import { formatName } from '../../../lib/pkix/names.js';
import { certificatePem } from '../../../lib/pkix/pem.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { certificatesHeldBy, type Authority, type Catalog } from '../../../lib/store/catalog.js';
import type { CertificateSearch } from '../../../lib/store/certificate-search.js';
import { certificateStatus } from '../../../lib/store/certificates.js';
import { revocationAmong } from '../../../lib/store/key-certificates.js';
import { searchableNames } from '../issuance/mint.js';
import { usabilityOfHeld } from '../issuance/usability.js';

export interface HeldCa {
  /** Above that of any stored certificate, so these come first and share their page tokens. */
  id: number;
  view: CertificateView;
}

/** Each counts as a certificate of the authority that has it in its chain. */
export function searchHeldCas(catalog: Catalog, search: CertificateSearch, now: Date): HeldCa[] {
  const { authorityIds, expiresBefore, expiresAfter, serial, status, usable } = search;
  if (!expiresBefore || search.device !== undefined) return [];
  const isMatch = (certificate: Certificate) =>
    certificate.notAfter <= expiresBefore &&
    (!expiresAfter || certificate.notAfter >= expiresAfter) &&
    (!serial || formatSerial(certificate.serial) === formatSerial(serial)) &&
    searchableNames(certificate).includes(search.name?.toLowerCase() ?? '');

  const holders = catalog.authorities.filter(({ id }) => authorityIds.includes(id));
  return unstoredCertificates(catalog, holders)
    .map((each, index) => ({ ...each, id: Number.MAX_SAFE_INTEGER - 1 - index }))
    .filter(({ certificate }) => isMatch(certificate))
    .map(({ id, holder, certificate }) => ({ id, view: viewOf(catalog, holder, certificate, now) }))
    .filter(({ view }) => status === undefined || view.status === status)
    .filter(({ view }) => usable === undefined || view.usable === usable);
}

/** Once each, though several authorities may be below the same outside CA. */
function unstoredCertificates(
  { keyCertificates }: Catalog,
  holders: readonly Authority[],
): { holder: Authority; certificate: Certificate }[] {
  const held = holders.flatMap((holder) =>
    certificatesHeldBy(holder).map((certificate) => ({ holder, certificate })),
  );
  return held.filter(
    ({ certificate: { der } }, index) =>
      held.findIndex(({ certificate }) => certificate.der.equals(der)) === index &&
      !keyCertificates.some((stored) => stored.der.equals(der)),
  );
}

function viewOf(
  catalog: Catalog,
  holder: Authority,
  certificate: Certificate,
  now: Date,
): CertificateView {
  const { serial, subject, altNames, publicKey, notBefore, notAfter, der } = certificate;
  const reason = revocationAmong(catalog.keyCertificates, [certificate])?.reason ?? null;
  return {
    authority: holder.name,
    serial: formatSerial(serial),
    kind: 'authority',
    subject: formatName(subject),
    altNames: readAltNames(altNames).map(formatAltName),
    key: publicKey.label,
    status: certificateStatus({ reason, notAfter }, now),
    ...usabilityOfHeld(catalog, holder, certificate, now),
    notBefore: formatTime(notBefore),
    notAfter: formatTime(notAfter),
    issuedAt: formatTime(notBefore),
    protocol: 'api',
    reason: reason ?? undefined,
    warnings: [],
    notices: [],
    pem: certificatePem(der),
  };
}
