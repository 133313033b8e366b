import type { Job } from '../context.js';

export const cmpJobs: Job[] = [];
