import { addTime } from '../../../../lib/base/clock.js';
import { DAY, HOUR, SECOND } from '../../../../lib/base/duration.js';
import { getCertificate } from '../../../../lib/store/certificates.js';
import {
  hasOverdueConfirmation,
  pruneCmpTransactions,
  takeOverdueConfirmation,
  uncollectedCertificates,
} from '../../../../lib/store/cmp-transactions.js';
import { change, type Ca, type Change, type Job } from '../../context.js';
import { settleConfirmation } from '../../enrollment/confirmation.js';
import { revoke } from '../../revocation/revoke.js';

const COLLECT_WITHIN = 7 * DAY;
const KEEP_TRANSACTIONS = 30 * DAY;

export const cmpJobs: Job[] = [
  { name: 'Flagging unconfirmed certificates', every: SECOND, run: flagOverdue },
  { name: 'Pruning CMP transactions', every: HOUR, run: prune },
];

async function flagOverdue(ca: Ca): Promise<void> {
  let isMore = await hasOverdueConfirmation(ca.database, ca.clock.now());
  while (isMore) {
    isMore = await change(ca, 'system', async (each) => {
      const certificateId = await takeOverdueConfirmation(each.tx, each.now);
      if (certificateId !== undefined) await flagUnconfirmed(each, certificateId);
      return certificateId !== undefined;
    });
  }
}

async function prune(ca: Ca): Promise<void> {
  const now = ca.clock.now();
  for (const id of await uncollectedCertificates(ca.database, addTime(now, -COLLECT_WITHIN))) {
    await change(ca, 'system', (each) => flagUnconfirmed(each, id));
  }
  await pruneCmpTransactions(ca.database, addTime(now, -KEEP_TRANSACTIONS));
}

async function flagUnconfirmed(change: Change, certificateId: number): Promise<void> {
  await settleConfirmation(change, certificateId, 'unconfirmed');
  // The device may have confirmed it another way, by signing with it.
  const certificate = await getCertificate(change.tx, certificateId);
  if (certificate.confirmation !== 'unconfirmed' || certificate.reason) return;
  const { settings } = change.catalog.authorityById(certificate.authorityId);
  if (settings.cmp.revokeUnconfirmed) await revoke(change, certificate, 'cessationOfOperation');
}
