import { addTime } from '../../../../lib/base/clock.js';
import { DAY, MINUTE } from '../../../../lib/base/duration.js';
import { pruneAccounts, pruneNonces, pruneOrders } from '../../../../lib/store/acme.js';
import type { Ca, Job } from '../../context.js';
import { NONCE_LIFETIME } from './nonces.js';

const KEEP_ORDERS = 30 * DAY;
const KEEP_IDLE_ACCOUNTS = 30 * DAY;

export const acmeJobs: Job[] = [{ name: 'Pruning ACME', every: 10 * MINUTE, run: prune }];

async function prune({ database, clock }: Ca): Promise<void> {
  const ago = (time: number) => addTime(clock.now(), -time);
  // A spent nonce outlasts its use, for a replica whose clock is behind.
  await pruneNonces(database, ago(NONCE_LIFETIME));
  await pruneOrders(database, ago(KEEP_ORDERS));
  await pruneAccounts(database, ago(KEEP_IDLE_ACCOUNTS));
}
