// Revoking and releasing a certificate that is known only from an imported index or CRL.
import type { RevocationReason } from '../../../lib/pkix/revocation-reasons.js';
import { setSerialRevocation, type SerialRow } from '../../../lib/store/imported-certificates.js';
import type { Change } from '../context.js';
import { announceStatus, laidOver, liftedHold, revocationNow } from './revoke.js';

/** The rules are those of `revoke`. The caller has locked the row. */
export async function revokeSerial(
  change: Change,
  row: SerialRow,
  reason: RevocationReason,
  invalidSince?: Date,
): Promise<SerialRow> {
  if (reason === row.reason) return row;
  const revocation =
    reason === 'removeFromCRL'
      ? liftedHold(row)
      : laidOver(row, revocationNow(change, reason, invalidSince), change.now);
  const changed = { ...row, ...revocation };
  await announceStatus(change, changed);
  await setSerialRevocation(change.tx, changed);
  return changed;
}
