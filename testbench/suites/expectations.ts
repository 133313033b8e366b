// What the operator has stated: the right behaviour where that is a choice, and known deviations.
import { z } from 'zod';
import type { DeviceView } from '../../lib/contract/devices.js';
import * as field from '../../lib/contract/fields.js';
import type { CaseReport } from '../../lib/contract/run-report.js';
import { SPECIMEN_VERDICTS, type SpecimenVerdict } from '../../lib/specimens/kinds.js';
import { BUILT_IN_SUITES, readUserFile, readYamlFile } from './read.js';
import type { Suite } from './scenario.js';

const scope = {
  case: z.string().regex(/^[^/]+\/[^/]+$/, 'must be SUITE/CASE, such as chains/weak-key'),
  devices: z.array(field.name).optional().describe('Only for these devices.'),
  labels: z
    .record(field.text, field.text)
    .optional()
    .describe('Only for devices with all of these labels.'),
};

export const ExpectationsFile = z.strictObject({
  expect: z
    .array(z.strictObject({ ...scope, result: z.enum(SPECIMEN_VERDICTS) }))
    .optional()
    .describe("What a device must do in a case's last probe."),
  deviations: z
    .array(
      z.strictObject({
        ...scope,
        reason: field.text.describe('Why it is put up with. It goes into the report.'),
        result: z.enum(['failed', 'inconclusive']).optional().describe('failed unless given.'),
      }),
    )
    .optional()
    .describe('Results that are known, and do not fail a run.'),
});

type Scope = z.infer<z.ZodObject<typeof scope>>;

export class Expectations {
  constructor(private readonly stated: z.infer<typeof ExpectationsFile> = {}) {}

  /** One file may serve several runs, so it may name suites that are not among these. */
  static async read(path: string, suites: readonly Suite[]): Promise<Expectations> {
    const { content, complain, mistakes } = readYamlFile(
      ExpectationsFile,
      await readUserFile(path),
      path,
    );
    for (const section of ['expect', 'deviations'] as const) {
      for (const [index, entry] of (content[section] ?? []).entries()) {
        const [suiteName, name] = entry.case.split('/');
        const suite = suites.find((each) => each.name === suiteName);
        const steps = suite?.cases.find((each) => each.name === name)?.steps;
        const place = [section, index, 'case'];
        if (suite && !steps) complain(place, `The suite "${suiteName}" has no case "${name}".`);
        if (section === 'expect' && steps && !steps.some(({ probe }) => probe)) {
          complain(place, `The case "${entry.case}" has no probe whose result could be stated.`);
        }
      }
    }
    mistakes.throwIfAny();
    return new Expectations(content);
  }

  /** A misspelled suite, label or device would leave its expectation unchecked. */
  warningsFor(suites: readonly Suite[], devices: readonly DeviceView[]): string[] {
    return (this.stated.expect ?? []).flatMap((entry) => {
      const [suiteName = '', name = ''] = entry.case.split('/');
      const suite = suites.find((each) => each.name === suiteName);
      if (!suite && !BUILT_IN_SUITES.includes(suiteName))
        return `The expectation for ${entry.case} names no suite of this run.`;
      const isRun = suite?.cases.some((each) => each.name === name);
      return isRun && !devices.some((device) => fits(entry, suiteName, name, device))
        ? `An expectation for ${entry.case} fits no device of this run.`
        : [];
    });
  }

  /** The last entry that fits holds. */
  verdictFor(suite: string, name: string, device: DeviceView): SpecimenVerdict | undefined {
    return this.stated.expect?.findLast((entry) => fits(entry, suite, name, device))?.result;
  }

  withDeviation(report: CaseReport, device: DeviceView): CaseReport {
    const { suite, name, result, warnings } = report;
    const listed = (this.stated.deviations ?? []).filter((entry) =>
      fits(entry, suite, name, device),
    );
    const known = listed.findLast((entry) => (entry.result ?? 'failed') === result);
    if (known) return { ...report, knownDeviation: known.reason };
    if (listed.length === 0 || result !== 'passed') return report;
    const stale =
      'It is listed as a known deviation, and has passed. Take it off the list, or a relapse will go unnoticed.';
    return { ...report, warnings: [...warnings, stale] };
  }
}

function fits(entry: Scope, suite: string, name: string, device: DeviceView): boolean {
  const { devices = [device.name], labels = {} } = entry;
  return (
    entry.case === `${suite}/${name}` &&
    devices.includes(device.name) &&
    Object.entries(labels).every(([key, value]) => device.labels[key] === value)
  );
}
