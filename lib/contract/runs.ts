import { z } from 'zod';
import { SECOND } from '../base/duration.js';
import { FileView } from './certificates.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';
import { RunReport } from './run-report.js';

/** A run that is not renewed for this long has lapsed, and its devices are free. */
export const RUN_LEASE = 30 * SECOND;

/** What a run that has ended comes to. Only the first two let CI pass. */
export const CONCLUSIONS = ['passed', 'observed', 'failed', 'inconclusive', 'stopped'] as const;
export type Conclusion = (typeof CONCLUSIONS)[number];

export const RUN_STATES = ['running', 'abandoned', ...CONCLUSIONS] as const;
export type RunState = (typeof RUN_STATES)[number];

export const REPORT_FORMATS = ['html', 'junit', 'json'] as const;
export type ReportFormat = (typeof REPORT_FORMATS)[number];

const MOST_SUITES = 1000;
const MOST_DEVICES = 10_000;

const CaseCounts = field.message('CaseCounts', 'How many cases of a run have each grade.', {
  failed: z.int(),
  inconclusive: z.int(),
  knownDeviation: z.int().describe('Failed or inconclusive, for a reason that was listed.'),
  passed: z.int(),
  observed: z.int().describe('Not judged: the report only says what was seen.'),
  skipped: z.int(),
});
export type CaseCounts = z.infer<typeof CaseCounts>;

const facts = {
  id: z.string(),
  state: z
    .enum(RUN_STATES)
    .describe(
      'abandoned: it lapsed without a report. observed: no case failed, but none passed either. stopped: it was ended early.',
    ),
  suites: z.array(z.string()),
  devices: z.array(z.string()),
  claims: z.array(z.string()).describe('The devices that no other run may claim while it runs.'),
  startedBy: z.string(),
  startedAt: field.time,
  endedAt: field.time
    .optional()
    .describe('When it finished. If it was abandoned, when it was last heard from.'),
  counts: CaseCounts.optional().describe('Absent until it has finished.'),
};

export const RunSummary = field.message('RunSummary', 'A test run without its report.', facts);
export type RunSummary = z.infer<typeof RunSummary>;

export const RunView = field.message('Run', 'A run of test suites.', {
  ...facts,
  report: RunReport.optional().describe('Absent until it has finished.'),
});
export type RunView = z.infer<typeof RunView>;

const id = field.text.describe('The id of the run.');
const one = z.strictObject({ id });

export const runsApi = defineApi('Runs', 'Runs of test suites, and their reports.', {
  beginRun: {
    summary:
      'Record that a run begins. It is refused if a live run claims one of the same devices.',
    access: 'admin',
    route: 'POST /runs',
    creates: true,
    request: z.strictObject({
      suites: z.array(z.string().max(4096)).max(MOST_SUITES),
      devices: z.array(field.name).max(MOST_DEVICES),
      claims: z
        .array(field.name)
        .max(MOST_DEVICES)
        .describe('The devices whose settings or enrollment it will disturb.'),
      exclusive: z
        .boolean()
        .optional()
        .describe('No other run may so much as test the devices that it claims.'),
    }),
    response: RunSummary,
  },
  renewRun: {
    summary:
      'Keep a run live for another 30 seconds. It is refused if the run lapsed and another then claimed one of its devices.',
    access: 'admin',
    route: 'POST /runs/{id}/renew',
    request: one,
    response: field.Empty,
  },
  finishRun: {
    summary: "Store a run's report, and free the devices that it claims.",
    access: 'admin',
    route: 'POST /runs/{id}/finish',
    request: z.strictObject({ id, report: RunReport }),
    response: RunSummary,
  },
  listRuns: {
    summary: 'List test runs, newest first.',
    access: 'read',
    route: 'GET /runs',
    request: z.strictObject({
      device: field.name.optional().describe('Only runs that test this device.'),
      ...field.pageRequest,
    }),
    response: z.strictObject({ runs: z.array(RunSummary), nextPageToken: field.nextPageToken }),
  },
  getRun: {
    summary: 'Get a run with its report.',
    access: 'read',
    route: 'GET /runs/{id}',
    request: one,
    response: RunView,
  },
  exportRun: {
    summary: "Get a run's report as a file.",
    access: 'read',
    route: 'GET /runs/{id}/export',
    request: z.strictObject({
      id,
      format: z.enum(REPORT_FORMATS).optional().describe('The file format; html unless given.'),
    }),
    response: FileView,
  },
  deleteRun: {
    summary: 'Delete a run that is no longer live, with its report.',
    access: 'admin',
    route: 'DELETE /runs/{id}',
    request: one,
    response: field.Empty,
  },
});
