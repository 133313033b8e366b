import { inThePast } from '../../../lib/base/clock-skew.js';
import { formatTime, wholeSeconds } from '../../../lib/base/clock.js';
import { PkilabError } from '../../../lib/base/errors.js';
import { isCompromise, type RevocationReason } from '../../../lib/pkix/revocation-reasons.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { bumpCatalogVersion } from '../../../lib/store/catalog.js';
import {
  getCertificate,
  lockCertificate,
  setRevocation,
  type CertificateRow,
  type Revocation,
} from '../../../lib/store/certificates.js';
import { appendEvent } from '../../../lib/store/events.js';
import {
  certificatesForKeys,
  lockCertificatesForKey,
} from '../../../lib/store/key-certificates.js';
import { joinIssuance, lockKey, pauseIssuance } from '../../../lib/store/locks.js';
import { withThrowawayCas } from '../../../lib/store/specimens.js';
import { audit, lockCatalog, reloadCatalog, type Change } from '../context.js';

type Status = Revocation & Pick<CertificateRow, 'authorityId' | 'serial'>;
type Named = Pick<CertificateRow, 'id' | 'keyHash'>;

/**
 * Revoking again for the same reason changes nothing. A hold can become any other reason, and any
 * reason can become a compromise; the time of the first revocation stands. A compromise also
 * revokes every other certificate for the same key.
 *
 * For a certificate of a CA or an agent this takes the catalog's lock and pauses issuance, so the
 * caller must not yet hold a lock that comes later in the order.
 */
export async function revoke(
  change: Change,
  certificate: Named,
  reason: RevocationReason,
  invalidSince?: Date,
): Promise<CertificateRow> {
  if (reason === 'removeFromCRL') return release(change, certificate);
  return revokeAsOf(change, certificate, revocationNow(change, reason, invalidSince));
}

export function revocationNow(
  { now }: Change,
  reason: RevocationReason,
  invalidSince: Date | undefined,
): Revocation {
  if (invalidSince && invalidSince > now) {
    throw new PkilabError('invalidArgument', 'invalidSince lies in the future.');
  }
  return { revokedAt: wholeSeconds(now), reason, invalidSince: invalidSince ?? null };
}

/** As `revoke`, for a revocation that has its own date, such as one from an imported CRL. */
export async function revokeAsOf(
  change: Change,
  { id, keyHash }: Named,
  revocation: Revocation,
): Promise<CertificateRow> {
  const isOfKey = isCompromise(revocation.reason);
  const isInCatalog = isOfKey
    ? await isCatalogKey(change, keyHash)
    : await isCaOrAgentCertificate(change, id);
  if (isInCatalog) await lockCatalog(change);
  if (isOfKey) lockKey(change.tx, keyHash);
  if (isInCatalog) pauseIssuance(change.tx);
  // An import may be adding a certificate for the key. It locks no keys, but pauses issuance.
  else if (isOfKey) joinIssuance(change.tx);

  const ofKey = isOfKey ? await lockCertificatesForKey(change.tx, keyHash) : [];
  const revoked = await revokeOne(change, id, revocation);
  for (const other of ofKey) {
    if (other.id !== id && !isCompromise(other.reason))
      await revokeOne(change, other.id, revocation);
  }
  if (isInCatalog) {
    // No trigger does this for an end-entity certificate, which may be for a CA's key.
    await bumpCatalogVersion(change.tx);
    await reloadCatalog(change);
  }
  return revoked;
}

export async function release(
  change: Change,
  { id }: Pick<CertificateRow, 'id'>,
): Promise<CertificateRow> {
  const isInCatalog = await isCaOrAgentCertificate(change, id);
  if (isInCatalog) await lockCatalog(change);
  const row = await lockCertificate(change.tx, id);
  const released = await changeStatus(change, row, liftedHold(row));
  if (isInCatalog) await reloadCatalog(change);
  return released;
}

export function liftedHold({ serial, reason }: Status): Revocation {
  if (reason === 'certificateHold') return { revokedAt: null, reason: null, invalidSince: null };
  const state = reason ? `revoked for good (${reason})` : 'not on hold';
  throw new PkilabError('conflict', `Certificate ${formatSerial(serial)} is ${state}.`, {
    hint: 'Only a certificateHold can be lifted.',
  });
}

/** Revoked, and not merely on hold. */
export function isRevokedForGood({ reason }: Pick<Revocation, 'reason'>): boolean {
  return reason !== null && reason !== 'certificateHold';
}

async function isCaOrAgentCertificate({ tx }: Change, id: number): Promise<boolean> {
  return isOfCaOrAgent(await getCertificate(tx, id));
}

function isOfCaOrAgent({ kind }: Pick<CertificateRow, 'kind'>): boolean {
  return kind === 'authority' || kind === 'agent';
}

/** Whether the key is that of a CA or an agent. */
async function isCatalogKey({ tx, catalog }: Change, keyHash: Buffer): Promise<boolean> {
  if (catalog.isCaKey(keyHash)) return true;
  const stored = await certificatesForKeys(tx, [keyHash]);
  return stored.some(isOfCaOrAgent);
}

async function revokeOne(
  change: Change,
  id: number,
  revocation: Revocation,
): Promise<CertificateRow> {
  const row = await lockCertificate(change.tx, id);
  if (row.reason === revocation.reason) return row;
  return changeStatus(change, row, laidOver(row, revocation, change.now));
}

/** The status after a revocation for another reason than the one it has. */
export function laidOver(
  row: Status,
  { revokedAt, reason, invalidSince }: Revocation,
  now: Date,
): Revocation {
  if (row.revokedAt && isRevokedForGood(row) && !isCompromise(reason)) {
    throw new PkilabError(
      'alreadyRevoked',
      `Certificate ${formatSerial(row.serial)} was already revoked at ` +
        `${formatTime(inThePast(row.revokedAt, now))} (${row.reason}).`,
    );
  }
  return {
    revokedAt: row.revokedAt ?? revokedAt,
    reason,
    invalidSince: invalidSince ?? row.invalidSince,
  };
}

async function changeStatus(
  change: Change,
  row: CertificateRow,
  revocation: Revocation,
): Promise<CertificateRow> {
  const changed = { ...row, ...revocation };
  await announceStatus(change, changed);
  await setRevocation(change.tx, row.id, revocation);
  return changed;
}

export async function announceStatus(
  change: Change,
  row: Status & Partial<Pick<CertificateRow, 'kind' | 'device'>>,
): Promise<void> {
  const { reason } = row;
  const catalog = await withThrowawayCas(change.tx, change.catalog, row.authorityId);
  const authority = catalog.authorityById(row.authorityId).name;
  const serial = formatSerial(row.serial);
  const action = reason ? 'certificate.revoke' : 'certificate.release';
  audit(change, action, `${authority}/${serial}`, reason ?? '');
  if (row.kind !== 'specimen')
    appendEvent(change.tx, {
      at: change.now,
      type: reason ? 'revoked' : 'released',
      authority,
      device: row.device,
      serial,
      message: reason ? `Revoked: ${reason}.` : 'The hold was lifted.',
    });
}
