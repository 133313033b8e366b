// Lays an imported CA's statuses over those that are here. An import only ever adds to a
// revocation, so it can be repeated with old files and undoes nothing that was done here.
import { isCompromise } from '../../../lib/pkix/revocation-reasons.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { bumpListRevision } from '../../../lib/store/authorities.js';
import type { Authority } from '../../../lib/store/catalog.js';
import { lockCertificate, type Revocation } from '../../../lib/store/certificates.js';
import {
  lastDoneHere,
  lockSerials,
  putSerials,
  statusesOfCertificates,
  type ImportedStatus,
} from '../../../lib/store/imported-certificates.js';
import type { Change } from '../context.js';
import { revokeAsOf } from '../revocation/revoke.js';

type Status = Partial<Revocation>;

export interface Merged {
  /** How many revocations are new, or graver than before. */
  revoked: number;
  /** The serials that are on hold here, and that the index has as valid. */
  stillHeld: string[];
}

/** Good, on hold, revoked, compromised. */
function gravityOf({ revokedAt, reason }: Status): number {
  if (!revokedAt || reason === 'removeFromCRL') return 0;
  if (reason === 'certificateHold') return 1;
  return isCompromise(reason) ? 3 : 2;
}

/** What holds if both are true: the graver reason, since the first revocation. */
export function graverOf(first: ImportedStatus, second: ImportedStatus): ImportedStatus {
  const graver = gravityOf(second) > gravityOf(first) ? second : first;
  const dates = [first, second].flatMap(({ revokedAt }) => revokedAt?.getTime() ?? []);
  return {
    ...second,
    ...first,
    revokedAt: dates.length > 0 ? new Date(Math.min(...dates)) : undefined,
    reason: graver.reason ?? (gravityOf(second) === gravityOf(first) ? second.reason : undefined),
    invalidSince: first.invalidSince ?? second.invalidSince,
  };
}

/** The caller holds the catalog's lock, and has paused issuance. */
export async function mergeStatuses(
  change: Change,
  { id, name }: Authority,
  statuses: readonly ImportedStatus[],
): Promise<Merged> {
  const { tx } = change;
  const serials = statuses.map(({ serial }) => serial);
  const listed = bySerial(await lockSerials(tx, id, serials));
  const certificates = bySerial(await statusesOfCertificates(tx, id, serials));
  const hasHolds = statuses.some(({ reason }) => reason === 'certificateHold');
  const releases = hasHolds ? await lastDoneHere(tx, 'certificate.release', name) : undefined;

  const merged: Merged = { revoked: 0, stillHeld: [] };
  const toPut: ImportedStatus[] = [];
  let hasNewEntries = false;
  for (const status of statuses) {
    const serial = formatSerial(status.serial);
    const certificate = certificates.get(serial);
    const here: Status = certificate ?? listed.get(serial) ?? {};
    const isNews = gravityOf(status) > gravityOf(here) && !isLifted(status, releases?.get(serial));
    if (isNews) merged.revoked++;
    if (here.reason === 'certificateHold' && !status.revokedAt) merged.stillHeld.push(serial);

    if (certificate) {
      if (isNews) await revokeCertificate(change, certificate, status);
    } else if (isNews) {
      toPut.push({ ...status, revokedAt: here.revokedAt ?? status.revokedAt });
      hasNewEntries = true;
    } else if (!listed.get(serial)?.notAfter) {
      toPut.push({ ...status, ...revocationOf(here) });
    }
  }
  await putSerials(tx, id, toPut);
  if (hasNewEntries) await bumpListRevision(tx, [id]);
  return merged;
}

function bySerial<Row extends { serial: Buffer }>(rows: readonly Row[]): Map<string, Row> {
  return new Map(rows.map((row) => [formatSerial(row.serial), row]));
}

function isLifted({ reason, revokedAt }: ImportedStatus, releasedAt: Date | undefined): boolean {
  return reason === 'certificateHold' && !!revokedAt && !!releasedAt && releasedAt >= revokedAt;
}

function revocationOf({ revokedAt, reason, invalidSince }: Status): Partial<ImportedStatus> {
  return {
    revokedAt: revokedAt ?? undefined,
    reason: reason ?? undefined,
    invalidSince: invalidSince ?? undefined,
  };
}

async function revokeCertificate(
  change: Change,
  certificate: { id: number; keyHash: Buffer },
  { revokedAt = change.now, reason = 'unspecified', invalidSince }: ImportedStatus,
): Promise<void> {
  // An earlier line may have reported its key as compromised.
  const latest = await lockCertificate(change.tx, certificate.id);
  if (gravityOf(latest) >= gravityOf({ revokedAt, reason })) return;
  await revokeAsOf(change, certificate, { revokedAt, reason, invalidSince: invalidSince ?? null });
}
