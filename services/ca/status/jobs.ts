import type { Job } from '../context.js';

export const statusJobs: Job[] = [];
