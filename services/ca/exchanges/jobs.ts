import type { Job } from '../context.js';

export const exchangesJobs: Job[] = [];
