import { SECOND } from '../../../../lib/base/duration.js';
import { keepLastEvents, placeEvents } from '../../../../lib/store/events.js';
import type { Ca, Job } from '../../context.js';

/** Renewals, certificates and the audit trail are kept for good; events only tell of them. */
const EVENTS_KEPT = 200_000;

async function pruneEvents({ database }: Ca): Promise<void> {
  await placeEvents(database);
  await keepLastEvents(database, EVENTS_KEPT);
}

export const eventsJobs: Job[] = [{ name: 'event retention', every: 5 * SECOND, run: pruneEvents }];
