// The suites, with the options of `pkilab test` as plain values.
import { z } from 'zod';
import { DAY } from '../lib/base/duration.js';
import { formatLabels } from '../lib/base/labels.js';
import * as field from '../lib/contract/fields.js';
import type { RunReport } from '../lib/contract/run-report.js';
import { runSuites as run } from '../testbench/suites/run.js';
import type { Client } from './connect.js';
import { checked, durationWithin, millisecondsOf, ProbeWay, type Stoppable } from './options.js';

const Run = z.strictObject({
  /** The names of built-in suites, and the paths of scenario files. */
  suites: z.array(field.text).min(1),
  /** By name. Give these, or `labels`, or both. */
  devices: z.array(field.name).optional(),
  /** The devices that have all of these labels. */
  labels: field.labels.optional(),
  /** Only these cases, and those that they need. */
  cases: z.array(field.text).min(1).optional(),
  /** A shell command for each hook. */
  hooks: z.record(z.string(), z.string().min(1)).optional(),
  /** The path of a file of stated expectations and known deviations. */
  expectations: field.text.min(1).optional(),
  /** Expect a refusal where only Junos's rules call for one. */
  junos: z.boolean().optional(),
  /** Also run the cases that wait out a device's timeouts. */
  slow: z.boolean().optional(),
  /** How long after it is due a device may take to act. */
  patience: durationWithin(0, DAY).optional(),
  probe: ProbeWay.optional(),
});

export interface RunOptions extends z.infer<typeof Run>, Stoppable {
  /** An earlier run. The report's `comparison` then says what has changed since. */
  earlier?: RunReport;
  /** Gets a line for each case as it ends. */
  log?: (line: string) => void;
}

/** Runs suites of cases on devices, as `pkilab test` does. See `passed` in the report. */
export async function runSuites(
  api: Client,
  { signal, earlier, log, ...options }: RunOptions,
): Promise<RunReport> {
  const { devices: names, labels = {}, patience, ...plan } = checked(Run, options);
  return run(
    { api },
    {
      ...plan,
      names,
      labels: formatLabels(labels),
      patience: millisecondsOf(patience),
      progress: log && { begin: () => undefined, tell: log },
      earlier,
      signal,
    },
  );
}
