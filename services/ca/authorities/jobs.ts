import type { Job } from '../context.js';

export const authoritiesJobs: Job[] = [];
