// A device signs with a certificate of an imported CA, which has no row here yet.
//
// If that certificate is valid it is recorded, and then renews like any other. If it is revoked it
// is recorded too, since that tells which key a compromise is about. So the recording has a
// transaction of its own, which stands although the request is then refused.
import { formatTime } from '../../../lib/base/clock.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import { covers } from '../../../lib/pkix/path/crl-coverage.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import type { Catalog, CertifiedAuthority } from '../../../lib/store/catalog.js';
import { findCertificate, type CertificateRow } from '../../../lib/store/certificates.js';
import type { Sql } from '../../../lib/store/database.js';
import { findSerials } from '../../../lib/store/imported-certificates.js';
import { lockKey } from '../../../lib/store/locks.js';
import { audit, beginIssuance, change, type Ca } from '../context.js';
import { flawOf, importedIssuerOf, isSameCertificate, kindOf } from './examine.js';
import { recordCertificates } from './record.js';

/** Why a certificate is not adopted. `because` follows "which". */
export interface Obstacle {
  because: string;
  isExpired?: boolean;
  hint?: string;
}

/** What is known of a certificate without a row. */
export interface Unrecorded extends Pick<
  CertificateRow,
  'authorityId' | 'serial' | 'revokedAt' | 'reason'
> {
  /** Undefined if it is to be recorded. */
  obstacle: Obstacle | undefined;
}

/** Neither is set for a certificate that no imported CA signed. */
export interface Sighting {
  row?: CertificateRow;
  unrecorded?: Unrecorded;
}

/** For a certificate whose bytes are not in the store. It reads only for one of an imported CA. */
export async function lookUpImported(
  sql: Sql,
  { catalog, now }: { catalog: Catalog; now: Date },
  certificate: Certificate,
): Promise<Sighting> {
  const issuer = importedIssuerOf(catalog, certificate);
  if (!issuer) return {};
  const { serial } = certificate;
  // A status moves from the first table to the second, so in this order it cannot be missed.
  const [listed] = await findSerials(sql, [issuer.id], serial);
  const row = await findCertificate(sql, issuer.id, serial);
  if (row && isSameCertificate(certificate, row.der)) return { row };

  const { revokedAt = null, reason = null } = row ?? listed ?? {};
  const obstacle = row
    ? { because: `has the serial of another certificate of "${issuer.name}"` }
    : (obstacleToRecording(issuer, certificate) ??
      (revokedAt ? undefined : obstacleToAdoption(catalog, issuer, certificate, now)));
  return { unrecorded: { authorityId: issuer.id, serial, revokedAt, reason, obstacle } };
}

function obstacleToRecording(
  issuer: CertifiedAuthority,
  certificate: Certificate,
): Obstacle | undefined {
  if (issuer.purpose !== 'issuing') {
    return { because: `is from "${issuer.name}", a CA that is here for OCSP only` };
  }
  const isOfIssuer = certificate.publicKey.equals(issuer.certificate.publicKey);
  const because = isOfIssuer ? "is not a device's" : flawOf(certificate);
  return because === undefined ? undefined : { because };
}

function obstacleToAdoption(
  catalog: Catalog,
  { name, importedCoverage }: CertifiedAuthority,
  certificate: Certificate,
  now: Date,
): Obstacle | undefined {
  const { notBefore, notAfter } = certificate;
  if (kindOf(catalog, certificate) !== 'endEntity') return { because: "is not a device's" };
  if (now > notAfter) return { because: `expired at ${formatTime(notAfter)}`, isExpired: true };
  if (now < notBefore) return { because: `is not valid until ${formatTime(notBefore)}` };
  if (importedCoverage?.some((each) => covers(each, certificate))) return undefined;
  const lack = importedCoverage?.length ? 'no CRL that covers it' : 'neither a CRL nor an index';
  return {
    because: `may have been revoked, since "${name}" was imported with ${lack}`,
    hint: `Run pkilab ca import ${name} again, with --last-crl or --index. Or enroll with a secret.`,
  };
}

/** Records the certificate unless there is an obstacle. Not for use inside a change. */
export async function recordOnFirstSight(
  ca: Ca,
  actor: string,
  certificate: Certificate,
): Promise<Sighting> {
  const look = (sql: Sql, catalog: Catalog) =>
    lookUpImported(sql, { catalog, now: ca.clock.now() }, certificate);
  const seen = await look(ca.database, await ca.catalog());
  if (!seen.unrecorded || seen.unrecorded.obstacle) return seen;

  const { authorityId, serial } = seen.unrecorded;
  return change(ca, actor, async (each) => {
    lockKey(each.tx, certificate.publicKey.hash);
    await beginIssuance(each);
    const issuer = each.catalog.authorityById(authorityId);
    const { added } = await recordCertificates(each, issuer, [certificate]);
    const target = `${issuer.name}/${formatSerial(serial)}`;
    if (added.length > 0) audit(each, 'certificate.import', target, 'on first sight');
    return look(each.tx, each.catalog);
  });
}
