import { SECOND } from '../../../../lib/base/duration.js';
import type { Job } from '../../context.js';
import { pruneExchanges } from './retention.js';

export const exchangesJobs: Job[] = [
  { name: 'prune exchanges', every: 15 * SECOND, run: pruneExchanges },
];
