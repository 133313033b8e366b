import type { Job } from './context.js';
import { authoritiesJobs } from './authorities/jobs.js';
import { cmpJobs } from './cmp/jobs.js';
import { devicesJobs } from './devices/jobs.js';
import { eventsJobs } from './events/jobs.js';
import { exchangesJobs } from './exchanges/jobs.js';
import { statusJobs } from './status/jobs.js';

export const CA_JOBS: readonly Job[] = [
  ...authoritiesJobs,
  ...cmpJobs,
  ...devicesJobs,
  ...eventsJobs,
  ...exchangesJobs,
  ...statusJobs,
];
