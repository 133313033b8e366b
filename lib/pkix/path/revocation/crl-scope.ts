// Whether a CRL speaks for a certificate (RFC 5280 §6.3.3 (b) and (d)).
import { formatTaggedName, taggedName } from '../../constraints/subtrees.js';
import type { RevocationReason } from '../../revocation-reasons.js';
import { ALL_REASONS, nameKey, type DistributionPoint } from '../distribution-points.js';
import type { Fault } from '../findings.js';
import type { PathCertificate } from '../path-certificate.js';
import type { PathCrl } from '../path-crl.js';

/** The certificate's points at which this CRL's issuer is the right one. */
export function pointsServedBy(crl: PathCrl, certificate: PathCertificate): DistributionPoint[] {
  // §6.3.3 ends by trying the issuer's own CRLs, as if a point had the issuer's name.
  const names = [taggedName('directory', certificate.issuer)];
  const points = [...certificate.crlPoints, { names, reasons: ALL_REASONS, crlIssuers: [] }];
  return points.filter(({ crlIssuers }) =>
    crlIssuers.length > 0
      ? crlIssuers.map(nameKey).includes(crl.canonicalIssuer)
      : crl.canonicalIssuer === certificate.canonicalIssuer,
  );
}

/** The reasons for which the CRL would list the certificate, or why it never would. */
export function coverageOf(crl: PathCrl, certificate: PathCertificate): RevocationReason[] | Fault {
  const { scope } = crl;
  const outOfScope = (why: string): Fault => ({
    rule: 'crlScope',
    problem: `The CRL in ${crl.source} does not cover it: ${why}.`,
    fix: "Give the CRL from the certificate's own distribution point.",
  });
  if (scope.onlyAttributeCertificates) return outOfScope('it lists only attribute certificates');
  if (scope.onlyCas && !certificate.isCa) return outOfScope('it lists only CAs');
  if (scope.onlyEndEntities && certificate.isCa) return outOfScope('it lists only end entities');

  const served = pointsServedBy(crl, certificate).filter(
    ({ crlIssuers }) => crlIssuers.length === 0 || scope.isIndirect,
  );
  if (served.length === 0) return outOfScope('it is from another issuer and not marked indirect');

  const scopeNames = scope.names.map(nameKey);
  const matching = served.filter(({ names, crlIssuers }) => {
    const pointNames = (names.length > 0 ? names : crlIssuers).map(nameKey);
    return scopeNames.length === 0 || pointNames.some((name) => scopeNames.includes(name));
  });
  if (matching.length === 0) {
    return outOfScope(`it is for the point ${scope.names.map(formatTaggedName).join(' or ')}`);
  }
  return scope.reasons.filter((reason) => matching.some(({ reasons }) => reasons.includes(reason)));
}
