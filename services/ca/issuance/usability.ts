// Whether a certificate can be relied on now. Its `status` tells only of the certificate itself;
// this also looks at every CA in the chain that devices are given.
import { formatTime } from '../../../lib/base/clock.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import { formatName } from '../../../lib/pkix/names.js';
import type { RevocationReason } from '../../../lib/pkix/revocation-reasons.js';
import { certificatesHeldBy, type Authority, type Catalog } from '../../../lib/store/catalog.js';
import type { CertificateRow } from '../../../lib/store/certificates.js';
import { revocationAmong } from '../../../lib/store/key-certificates.js';
import { verifyingCertificates } from './ca-certificates.js';

export interface Usability {
  usable: boolean;
  /** A sentence for people. Absent if it is usable. */
  unusableBecause?: string;
}

/** A certificate's own trouble is told first, and then that of the nearest CA above it. */
export function usabilityOf(
  catalog: Catalog,
  row: Pick<CertificateRow, 'authorityId' | 'reason' | 'notBefore' | 'notAfter'>,
  now: Date,
): Usability {
  const own = troubleWith(row, row.reason, row.notAfter < now, now);
  if (own) return { usable: false, unusableBecause: `It ${own}.` };

  const issuer = catalog.authorityById(row.authorityId);
  const above = troubleInChain(catalog, issuer, now);
  if (!above) return { usable: true };
  const caveat =
    verifyingCertificates(catalog, issuer, now).length > 0
      ? ` Some validators still accept it, since a certificate of "${issuer.name}" still verifies.`
      : '';
  return { usable: false, unusableBecause: above + caveat };
}

/** For the certificate of an authority with no parent here, or of an outside CA above it. */
export function usabilityOfHeld(
  catalog: Catalog,
  holder: Authority,
  certificate: Certificate,
  now: Date,
): Usability {
  const chain = certificatesHeldBy(holder);
  for (const each of chain.slice(chain.indexOf(certificate))) {
    const trouble = troubleWithCa(catalog, each, now);
    if (!trouble) continue;
    const who =
      each === certificate ? 'It' : `The outside CA "${formatName(each.subject)}" above it`;
    return { usable: false, unusableBecause: `${who} ${trouble}.` };
  }
  return { usable: true };
}

/** The authorities whose certificates are usable, unless they have trouble of their own. */
export function usableAuthorityIds(catalog: Catalog, now: Date): number[] {
  return catalog.authorities
    .filter((authority) => !troubleInChain(catalog, authority, now))
    .map(({ id }) => id);
}

function troubleInChain(catalog: Catalog, issuer: Authority, now: Date): string | undefined {
  for (const authority of catalog.ancestry(issuer)) {
    for (const certificate of certificatesHeldBy(authority)) {
      const trouble = troubleWithCa(catalog, certificate, now);
      if (!trouble) continue;
      return certificate === authority.certificate
        ? `The authority "${authority.name}" above it ${trouble}.`
        : `The outside CA "${formatName(certificate.subject)}" above it ${trouble}.`;
    }
  }
  return undefined;
}

function troubleWithCa(catalog: Catalog, certificate: Certificate, now: Date): string | undefined {
  const reason = revocationAmong(catalog.keyCertificates, [certificate])?.reason ?? null;
  return troubleWith(certificate, reason, certificate.notAfter <= now, now);
}

/** `hasExpired` is given, since a CA stops issuing at notAfter and a certificate is valid through it. */
function troubleWith(
  { notBefore, notAfter }: Pick<Certificate, 'notBefore' | 'notAfter'>,
  reason: RevocationReason | null,
  hasExpired: boolean,
  now: Date,
): string | undefined {
  if (reason) return reason === 'certificateHold' ? 'is on hold' : `is revoked (${reason})`;
  if (hasExpired) return `expired at ${formatTime(notAfter)}`;
  return notBefore > now ? `is not valid until ${formatTime(notBefore)}` : undefined;
}
