import type { Job } from '../context.js';

export const devicesJobs: Job[] = [];
