import { formatTime, wholeSeconds } from '../../../lib/base/clock.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { RevocationReason } from '../../../lib/pkix/revocation-reasons.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import {
  lockCertificate,
  setRevocation,
  type CertificateRow,
  type Revocation,
} from '../../../lib/store/certificates.js';
import { appendEvent } from '../../../lib/store/events.js';
import { lockKey } from '../../../lib/store/locks.js';
import { audit, type Change } from '../context.js';

const COMPROMISES: readonly RevocationReason[] = ['keyCompromise', 'cACompromise'];

/**
 * Revoking again for the same reason changes nothing. A hold can become any other reason, and any
 * reason can become a compromise; the time of the first revocation stands.
 */
export async function revoke(
  change: Change,
  certificate: Pick<CertificateRow, 'id' | 'keyHash'>,
  reason: RevocationReason,
  invalidSince?: Date,
): Promise<CertificateRow> {
  if (reason === 'removeFromCRL') return release(change, certificate);
  if (invalidSince && invalidSince > change.now) {
    throw new PkilabError('invalidArgument', 'invalidSince lies in the future.');
  }
  if (COMPROMISES.includes(reason)) lockKey(change.tx, certificate.keyHash);
  const row = await lockCertificate(change.tx, certificate.id);
  if (row.reason === reason) return row;

  const isFinal = row.reason !== null && row.reason !== 'certificateHold';
  if (row.revokedAt && isFinal && !COMPROMISES.includes(reason)) {
    throw new PkilabError(
      'alreadyRevoked',
      `Certificate ${formatSerial(row.serial)} was already revoked at ` +
        `${formatTime(row.revokedAt)} (${row.reason}).`,
    );
  }
  return changeStatus(change, row, {
    revokedAt: row.revokedAt ?? wholeSeconds(change.now),
    reason,
    invalidSince: invalidSince ?? row.invalidSince,
  });
}

export async function release(
  change: Change,
  certificate: Pick<CertificateRow, 'id'>,
): Promise<CertificateRow> {
  const row = await lockCertificate(change.tx, certificate.id);
  if (row.reason !== 'certificateHold') {
    const state = row.reason ? `revoked for good (${row.reason})` : 'not on hold';
    throw new PkilabError('conflict', `Certificate ${formatSerial(row.serial)} is ${state}.`, {
      hint: 'Only a certificateHold can be lifted.',
    });
  }
  return changeStatus(change, row, { revokedAt: null, reason: null, invalidSince: null });
}

async function changeStatus(
  change: Change,
  row: CertificateRow,
  revocation: Revocation,
): Promise<CertificateRow> {
  const { reason } = revocation;
  const authority = change.catalog.authorityById(row.authorityId).name;
  const serial = formatSerial(row.serial);
  const action = reason ? 'certificate.revoke' : 'certificate.release';
  audit(change, action, `${authority}/${serial}`, reason ?? '');
  appendEvent(change.tx, {
    at: change.now,
    type: reason ? 'revoked' : 'released',
    authority,
    device: row.device,
    serial,
    message: reason ? `Revoked: ${reason}.` : 'The hold was lifted.',
  });
  await setRevocation(change.tx, row.id, revocation);
  return { ...row, ...revocation };
}
