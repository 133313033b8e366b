import { authoritiesJobs } from './authorities/jobs.js';
import type { Job } from './context.js';
import { devicesJobs } from './devices/jobs.js';
import { acmeJobs } from './protocols/acme/jobs.js';
import { cmpJobs } from './protocols/cmp/jobs.js';
import { eventsJobs } from './records/events/jobs.js';
import { exchangesJobs } from './records/exchanges/jobs.js';
import { revocationJobs } from './revocation/jobs.js';
import { specimensJobs } from './specimens/jobs.js';

export const CA_JOBS: readonly Job[] = [
  ...acmeJobs,
  ...authoritiesJobs,
  ...cmpJobs,
  ...devicesJobs,
  ...eventsJobs,
  ...exchangesJobs,
  ...revocationJobs,
  ...specimensJobs,
];
