import type { Job } from '../context.js';

export const eventsJobs: Job[] = [];
