// What the certificate that signed a request is good for.
import { addTime, formatTime } from '../../../lib/base/clock.js';
import { parseDuration } from '../../../lib/base/duration.js';
import { PkilabError } from '../../../lib/base/errors.js';
import { parseCertificate, type Certificate } from '../../../lib/pkix/certificate.js';
import { formatName } from '../../../lib/pkix/names.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import { findIssued, type CertificateRow } from '../../../lib/store/certificates.js';
import type { Change } from '../context.js';

export interface Signer {
  certificate: Certificate;
  /** Where it is ours, whichever authority issued it. */
  row?: CertificateRow;
}

export async function findSigner({ tx, catalog }: Change, der: Buffer): Promise<Signer> {
  const certificate = parseCertificate(der);
  const mayBeOurs = catalog.authorities.some(({ subject }) => subject.equals(certificate.issuer));
  return { certificate, row: mayBeOurs ? await findIssued(tx, certificate) : undefined };
}

/** The signer, if it is a valid certificate of this authority. It takes no lock. */
export async function authenticateSigner(
  change: Change,
  authority: Authority,
  der: Buffer,
): Promise<CertificateRow> {
  const signer = await findSigner(change, der);
  if (signer.row) refuseRevoked(change.catalog, signer.row);
  const verdict = weighSigner(change, authority, signer);
  if (verdict instanceof PkilabError) throw verdict;
  // A grace period is for renewing, and nothing else.
  if (verdict.notAfter < change.now) throw expired(verdict, 'Renew it, or enroll again.');
  return verdict;
}

/** Revoking shuts a device out although it still holds its password, so nothing overrides this. */
export function refuseRevoked(catalog: Catalog, row: CertificateRow): void {
  const refusal = (state: string, hint: string) =>
    new PkilabError('signerRevoked', `${signedBy(row)}, ${state}.`, {
      hint,
      device: row.device ?? undefined,
    });
  const afresh = 'To let the device back in, clear its certificate and key, and enroll afresh.';

  if (row.reason === 'certificateHold') {
    const release = `pkilab cert release ${formatSerial(row.serial)}`;
    throw refusal('which is on hold', `Lift the hold with: ${release}`);
  }
  if (row.revokedAt) {
    throw refusal(`which was revoked at ${formatTime(row.revokedAt)} (${row.reason})`, afresh);
  }
  const above = catalog.ancestry(catalog.authorityById(row.authorityId));
  const revoked = above.find((authority) => authority.revokedAt);
  if (revoked) throw refusal(`whose authority "${revoked.name}" is revoked`, afresh);
}

/** The signer's row if it can authorize, or else why not. A password may still do instead. */
export function weighSigner(
  { catalog, now }: Change,
  authority: Authority,
  { certificate, row }: Signer,
): CertificateRow | PkilabError {
  if (!row) {
    return untrusted(
      `The request is signed by "${formatName(certificate.subject)}", a certificate that this ` +
        'lab did not issue.',
    );
  }
  if (!catalog.lineageIds(authority).includes(row.authorityId)) {
    const other = catalog.authorityById(row.authorityId).name;
    return untrusted(`${signedBy(row)}, which is from authority "${other}".`, row);
  }
  if (row.kind !== 'endEntity') return untrusted(`${signedBy(row)}, which is not a device's.`, row);
  if (row.fault) return untrusted(`${signedBy(row)}, which a ${row.fault} fault spoiled.`, row);
  if (now <= addTime(row.notAfter, graceOf(catalog, row))) return row;
  return expired(row, 'Enroll again with a secret, or give the profile a renewalGrace.');
}

function expired(row: CertificateRow, hint: string): PkilabError {
  const message = `${signedBy(row)}, which expired at ${formatTime(row.notAfter)}.`;
  return new PkilabError('signerExpired', message, { hint, device: row.device ?? undefined });
}

function graceOf({ profiles }: Catalog, { profile }: CertificateRow): number {
  const grace = profiles.find(({ name }) => name === profile)?.settings.renewalGrace;
  return grace === undefined ? 0 : parseDuration(grace);
}

function signedBy({ serial }: CertificateRow): string {
  return `The request is signed by certificate ${formatSerial(serial)}`;
}

function untrusted(message: string, row?: CertificateRow): PkilabError {
  return new PkilabError('signerUntrusted', message, {
    hint: "Enroll with a secret, or renew at the URL of the certificate's own authority.",
    device: row?.device ?? undefined,
  });
}
