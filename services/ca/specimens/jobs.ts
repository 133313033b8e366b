import { addTime } from '../../../lib/base/clock.js';
import { HOUR, MINUTE } from '../../../lib/base/duration.js';
import { bumpCatalogVersion } from '../../../lib/store/catalog.js';
import { removeEndedSpecimens } from '../../../lib/store/specimens.js';
import { audit, change, type Ca, type Change, type Job } from '../context.js';

/** A device with a slow clock must still find a revoked specimen on the CRL. */
const KEPT_AFTER_END = HOUR;
const PURGED_AT_ONCE = 200;

async function purgeSome(each: Change): Promise<number> {
  const before = addTime(each.now, -KEPT_AFTER_END);
  const count = await removeEndedSpecimens(each.tx, before, PURGED_AT_ONCE);
  if (count === 0) return 0;
  audit(each, 'specimen.purge', 'ended', `${count} purged`);
  // Every process then forgets the throwaway CAs that it has signed for.
  await bumpCatalogVersion(each.tx);
  return count;
}

async function purgeSpecimens(ca: Ca): Promise<void> {
  let count: number;
  do count = await change(ca, 'system', purgeSome);
  while (count === PURGED_AT_ONCE);
}

export const specimensJobs: Job[] = [
  { name: 'specimen purge', every: 5 * MINUTE, run: purgeSpecimens },
];
