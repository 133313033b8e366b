// Part of step 1: what the certificate that signed a request is good for.
import { addTime, formatTime } from '../../../lib/base/clock.js';
import { parseDuration } from '../../../lib/base/duration.js';
import { PkilabError } from '../../../lib/base/errors.js';
import { parseCertificate, type Certificate } from '../../../lib/pkix/certificate.js';
import { checkPath, pathToAnchor } from '../../../lib/pkix/cmp/trust-anchors.js';
import type { PublicKey } from '../../../lib/pkix/keys.js';
import { formatName } from '../../../lib/pkix/names.js';
import { isCompromise } from '../../../lib/pkix/revocation-reasons.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { hasSpecimenUnit } from '../../../lib/specimens/marks.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import { findIssued, isDisowned, type CertificateRow } from '../../../lib/store/certificates.js';
import type { Change } from '../context.js';
import { lookUpImported, type Obstacle, type Unrecorded } from '../imported/first-sight.js';

export interface PresentedCertificate {
  certificate: Certificate;
  /** Its row, if any authority of this lab issued it. */
  row?: CertificateRow;
  /** In place of a row, if an imported CA issued it elsewhere. */
  unrecorded?: Unrecorded;
}

/** Step 1 cannot go on until this signer has been recorded, which takes a transaction of its own. */
export class FirstSight extends PkilabError {
  constructor(readonly certificate: Certificate) {
    super('signerUntrusted', `${signedBy(certificate)}, which is not on record.`);
  }
}

export async function readPresented(change: Change, der: Buffer): Promise<PresentedCertificate> {
  const { tx, catalog } = change;
  const certificate = parseCertificate(der);
  refuseImportedRa(catalog, certificate);
  const mayBeOurs = catalog.authorities.some(({ subject }) => subject.equals(certificate.issuer));
  const row = mayBeOurs ? await findIssued(tx, certificate) : undefined;
  if (row) return { certificate, row };
  return { certificate, ...(await lookUpImported(tx, change, certificate)) };
}

/** The signer, if it is a valid certificate of this authority. It takes no lock. */
export async function authenticateSigner(
  change: Change,
  authority: Authority,
  der: Buffer,
): Promise<CertificateRow> {
  const presented = await readPresented(change, der);
  if (presented.row) refuseRevoked(change.catalog, presented.row);
  const signer = signerAmongOurs(change, authority, presented);
  if (signer instanceof PkilabError) throw signer;
  // A grace period is for renewing, and nothing else.
  if (signer.notAfter < change.now) throw expired(signer, 'Renew it, or enroll again.');
  return signer;
}

/** Revoking shuts a device out although it still holds its password, so nothing overrides this. */
export function refuseRevoked(catalog: Catalog, row: CertificateRow | Unrecorded): void {
  const device = 'device' in row ? (row.device ?? undefined) : undefined;
  const refusal = (state: string, hint: string) =>
    new PkilabError('signerRevoked', `${signedBy(row)}, ${state}.`, { hint, device });
  const afresh = 'To let the device back in, clear its certificate and key, and enroll afresh.';

  if (row.reason === 'certificateHold') {
    const release = `pkilab cert release ${formatSerial(row.serial)}`;
    throw refusal('which is on hold', `Lift the hold with: ${release}`);
  }
  if (row.revokedAt) {
    const why = isCompromise(row.reason) ? `${row.reason}: its key is compromised` : row.reason;
    throw refusal(`which was revoked at ${formatTime(row.revokedAt)} (${why})`, afresh);
  }
  const above = catalog.ancestry(catalog.authorityById(row.authorityId));
  const revoked = above.find((authority) => authority.revokedAt);
  if (revoked) throw refusal(`whose authority "${revoked.name}" is revoked`, afresh);
}

/** For a chain of outside certificates, any of which a CA here may have issued or listed. */
export async function refuseRevokedAmong(
  change: Change,
  path: readonly Certificate[],
): Promise<void> {
  for (const { der } of path) {
    const { row, unrecorded } = await readPresented(change, der);
    const known = row ?? unrecorded;
    if (known) refuseRevoked(change.catalog, known);
  }
}

/** Like a revocation, this holds whatever password comes along: devices resend theirs unasked. */
export function refuseDisowned(row: CertificateRow): void {
  if (!isDisowned(row)) return;
  const fate = row.deviceDeleted ? 'deleted' : 'reset';
  throw new PkilabError('signerUntrusted', `${signedBy(row)}, whose device has been ${fate}.`, {
    hint: 'To let the device back in, clear its certificate, and enroll afresh with a secret.',
    device: row.device ?? undefined,
  });
}

/** It goes by the key, since the certificate may be on record as an ordinary one, or be renewed. */
export function refuseImportedRa(catalog: Catalog, { subject, publicKey }: Certificate): void {
  if (!catalog.importedRas.some(({ certificate }) => certificate.publicKey.equals(publicKey)))
    return;
  throw new PkilabError(
    'signerUntrusted',
    `The request is signed by the key of the imported RA "${formatName(subject)}", which authorizes nothing.`,
    { hint: "Enroll with a secret, and sign with the device's own key." },
  );
}

export function refuseSpecimen(presented: PresentedCertificate): void {
  if (isSpecimen(presented)) throw specimenRefusal(presented.certificate);
}

/** One without a row may be from a throwaway CA, or from another lab whose root is an anchor here. */
function isSpecimen({ certificate, row }: PresentedCertificate): boolean {
  return row ? row.kind === 'specimen' : hasSpecimenUnit(certificate.subject);
}

function specimenRefusal({ subject }: Certificate): PkilabError {
  const message = `The request is signed by the specimen "${formatName(subject)}", which authorizes nothing.`;
  return new PkilabError('signerUntrusted', message, { hint: 'Enroll with a secret.' });
}

/** Returns its path to the anchor. */
export function checkOutsideCertificate(
  { catalog, now }: Pick<Change, 'catalog' | 'now'>,
  { certificate, row }: PresentedCertificate,
  intermediates: readonly Certificate[],
  anchors: readonly Certificate[],
): Certificate[] {
  const path = pathToAnchor(certificate, intermediates, anchors);
  if (!path) {
    const issuer = formatName(certificate.issuer);
    throw untrusted(`The signer's certificate, from "${issuer}", is under no trust anchor here.`);
  }
  refuseSpecimen({ certificate, row });
  checkPath(path, now);
  // One authority here may be another's trust anchor, and then its revocations are known.
  if (row) refuseRevoked(catalog, row);
  if (row) refuseDisowned(row);
  return path;
}

/** Returns the certificate's row if it can authorize a renewal, and otherwise the reason why not. */
export function signerAmongOurs(
  { catalog, now }: Change,
  authority: Authority,
  { certificate, row, unrecorded }: PresentedCertificate,
): CertificateRow | PkilabError {
  if (isSpecimen({ certificate, row })) return specimenRefusal(certificate);
  if (unrecorded?.obstacle) return notAdopted(unrecorded, unrecorded.obstacle);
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
  if (row.importedAt && now < row.notBefore) {
    return untrusted(`${signedBy(row)}, which is not valid until ${formatTime(row.notBefore)}.`);
  }
  if (now <= addTime(row.notAfter, graceOf(catalog, row))) return row;
  return expired(row, 'Enroll again with a secret, or give the profile a renewalGrace.');
}

/** For a signer that this lab did not issue. RFC 8894 §2.3 expects a self-signed one for the same key. */
export function strangerWarnings(signer: Certificate, requested: PublicKey): string[] {
  const isSelfIssued = signer.issuer.equals(signer.subject);
  if (isSelfIssued && signer.publicKey.equals(requested)) return [];
  const what = isSelfIssued
    ? 'a self-signed certificate for another key than the one requested'
    : 'a certificate that this lab did not issue';
  return [`The request is signed by ${what}, so the password alone authorized it.`];
}

export function spoiledSignerWarnings(signer: CertificateRow): string[] {
  if (!signer.fault) return [];
  return [
    `The device uses certificate ${formatSerial(signer.serial)}, which the fault ${signer.fault} ` +
      'spoiled. It should have refused it.',
  ];
}

export function notAdopted(
  signer: Unrecorded,
  { because, isExpired, hint }: Obstacle,
): PkilabError {
  const code = isExpired ? 'signerExpired' : 'signerUntrusted';
  return new PkilabError(code, `${signedBy(signer)}, which ${because}.`, {
    hint: hint ?? 'Enroll with a secret.',
  });
}

function expired(row: CertificateRow, hint: string): PkilabError {
  const message = `${signedBy(row)}, which expired at ${formatTime(row.notAfter)}.`;
  return new PkilabError('signerExpired', message, { hint, device: row.device ?? undefined });
}

function graceOf(catalog: Catalog, { profile }: CertificateRow): number {
  const grace = catalog.findProfile(profile)?.settings.renewalGrace;
  return grace === undefined ? 0 : parseDuration(grace);
}

function signedBy({ serial }: { serial: Buffer }): string {
  return `The request is signed by certificate ${formatSerial(serial)}`;
}

function untrusted(message: string, row?: CertificateRow): PkilabError {
  return new PkilabError('signerUntrusted', message, {
    hint: "Enroll with a secret, or renew at the URL of the certificate's own authority.",
    device: row?.device ?? undefined,
  });
}
