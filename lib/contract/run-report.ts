// What a run of test suites has found. `pkilab test --json` prints it, and the lab stores it.
import { z } from 'zod';
import { DeviceView } from './devices.js';
import { ExchangeSummary } from './exchanges.js';
import * as field from './fields.js';

export const CASE_RESULTS = ['passed', 'failed', 'inconclusive', 'skipped'] as const;
export type CaseResult = (typeof CASE_RESULTS)[number];

/** A result as a reader must see it: one that was not judged or was excused has a grade of its own. */
export const GRADES = [
  'failed',
  'inconclusive',
  'knownDeviation',
  'passed',
  'observed',
  'skipped',
] as const;
export type Grade = (typeof GRADES)[number];

const result = z
  .enum(CASE_RESULTS)
  .describe(
    'inconclusive: nothing shows whether the device behaves, which fails the run. skipped: the case does not apply.',
  );

const SuiteSummary = field.message('SuiteSummary', 'A suite that was run.', {
  name: z.string(),
  title: z.string().describe('What it shows of a device.'),
  note: z.string().optional().describe('What a reader of its results must know.'),
});

export const CaseReport = field.message('CaseReport', 'What one device did in one case.', {
  suite: z.string(),
  name: z.string(),
  device: z.string(),
  result,
  title: z.string().optional(),
  reference: z.string().optional().describe('The number of the test in an outside standard.'),
  expected: z.string().describe('What the device should have done, in words.'),
  seen: z.string().describe('What it did, or why that is not known, in words.'),
  behaviour: z
    .string()
    .optional()
    .describe('What it did, in a word that runs can be compared by, such as accepted or refused.'),
  judged: z
    .boolean()
    .describe("False where the right behaviour is the operator's choice, and none was stated."),
  knownDeviation: z
    .string()
    .optional()
    .describe('The reason that was listed for this result, which then does not fail the run.'),
  steps: z.array(z.string()).describe('What was done and found, a line for each step.'),
  exchanges: z.array(ExchangeSummary).describe('What the device asked of the lab meanwhile.'),
  files: z
    .array(
      field.message('CaseFile', 'A certificate for a step that is done by hand.', {
        name: z.string(),
        content: z.string(),
      }),
    )
    .describe('They hold no secret.'),
  warnings: z.array(z.string()),
  seconds: z.number(),
});
export type CaseReport = z.infer<typeof CaseReport>;

const CaseChange = field.message('CaseChange', 'A case that came out otherwise than before.', {
  suite: z.string(),
  name: z.string(),
  device: z.string(),
  before: result.optional().describe('Absent if the earlier run did not have the case.'),
  after: result.optional().describe('Absent if this run does not have it.'),
  seenBefore: z.string().optional(),
  seenAfter: z.string().optional(),
  gradeBefore: z.enum(GRADES).optional().describe('The result as reports show it.'),
  gradeAfter: z.enum(GRADES).optional(),
  behaviourBefore: z.string().optional(),
  behaviourAfter: z.string().optional(),
});
export type CaseChange = z.infer<typeof CaseChange>;

const LabelChange = field.message('LabelChange', "A device's label that is not as it was before.", {
  device: z.string(),
  label: z.string(),
  before: z.string().optional(),
  after: z.string().optional(),
});
export type LabelChange = z.infer<typeof LabelChange>;

const Comparison = field.message('RunComparison', 'What has changed since an earlier run.', {
  earlierStartedAt: field.time,
  changes: z.array(CaseChange),
  labelChanges: z.array(LabelChange),
  addedDevices: z.array(z.string()).describe('Those that the earlier run did not have.'),
  removedDevices: z.array(z.string()).describe('Those that only the earlier run had.'),
});
export type Comparison = z.infer<typeof Comparison>;

export const RunReport = field.message('RunReport', 'The results of a run of test suites.', {
  id: z.string().optional().describe('The id under which the lab has stored it.'),
  passed: z.boolean(),
  summary: z.string(),
  error: z.string().optional().describe('What ended the run early, such as an interruption.'),
  version: z.string().describe("pkilab's version."),
  startedAt: field.time,
  endedAt: field.time,
  suites: z.array(SuiteSummary),
  devices: z
    .array(DeviceView)
    .describe('As they stood at the end, with their labels and their latest renewals.'),
  cases: z.array(CaseReport).describe('By device, and then in the order of the suites.'),
  warnings: z.array(z.string()),
  comparison: Comparison.optional(),
});
export type RunReport = z.infer<typeof RunReport>;
