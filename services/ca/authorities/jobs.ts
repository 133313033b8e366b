import { SECOND } from '../../../lib/base/duration.js';
import { change, lockCatalog, type Ca, type Job } from '../context.js';
import { checkTokenKeys } from './key-health.js';
import { switchAuthority, switchesDue } from './rollover.js';

async function makeDueSwitches(ca: Ca): Promise<void> {
  if (switchesDue(await ca.catalog(), ca.clock.now()).length === 0) return;
  await change(ca, 'system', async (each) => {
    // Another replica may have made the switch since, or an operator put it off.
    await lockCatalog(each);
    for (const { name } of switchesDue(each.catalog, each.now)) {
      await switchAuthority(each, { name });
    }
  });
}

/** So that a token which was restarted is found again before a device needs it. */
async function watchTokens(ca: Ca): Promise<void> {
  await checkTokenKeys(ca.keys, await ca.catalog());
}

export const authoritiesJobs: Job[] = [
  { name: 'switch to successors', every: SECOND, run: makeDueSwitches },
  { name: 'watch PKCS#11 tokens', every: 10 * SECOND, run: watchTokens },
];
