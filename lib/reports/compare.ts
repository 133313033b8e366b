// What has changed between two runs, such as those before and after a firmware upgrade.
import type {
  CaseChange,
  CaseReport,
  Comparison,
  LabelChange,
  RunReport,
} from '../contract/run-report.js';
import { gradeOf } from './grades.js';
import { devicesOf, groupBy } from './groups.js';

export function compareRuns(earlier: RunReport, report: RunReport): Comparison {
  const [before, after] = [new Set(devicesOf(earlier.cases)), new Set(devicesOf(report.cases))];
  return {
    earlierStartedAt: earlier.startedAt,
    changes: caseChanges(earlier.cases, report.cases),
    labelChanges: labelChanges(earlier, report),
    addedDevices: [...after].filter((name) => !before.has(name)),
    removedDevices: [...before].filter((name) => !after.has(name)),
  };
}

function caseChanges(earlier: CaseReport[], later: CaseReport[]): CaseChange[] {
  const [before, after] = [byIdentity(earlier), byIdentity(later)];
  return [...new Map([...after, ...before])].flatMap(([identity, { suite, name, device }]) => {
    const [was, is] = [before.get(identity), after.get(identity)];
    if (was && is && !differ(was, is)) return [];
    return {
      suite,
      name,
      device,
      before: was?.result,
      after: is?.result,
      seenBefore: was?.seen,
      seenAfter: is?.seen,
      gradeBefore: was && gradeOf(was),
      gradeAfter: is && gradeOf(is),
      behaviourBefore: was?.behaviour,
      behaviourAfter: is?.behaviour,
    };
  });
}

/** A case that was run twice is compared turn by turn, so that neither result hides the other. */
function byIdentity(cases: CaseReport[]): Map<string, CaseReport> {
  const repeats = groupBy(cases, ({ suite, name, device }) => [suite, name, device]);
  return new Map(
    repeats.flatMap((group) =>
      group.map(
        (each, turn) => [JSON.stringify([each.suite, each.name, each.device, turn]), each] as const,
      ),
    ),
  );
}

/** `seen` does not count, since it holds serials and times that differ in every run. */
function differ(was: CaseReport, is: CaseReport): boolean {
  const isJudged = was.judged && is.judged;
  return was.result !== is.result || (!isJudged && was.behaviour !== is.behaviour);
}

function labelChanges(earlier: RunReport, report: RunReport): LabelChange[] {
  const earlierLabels = new Map(earlier.devices.map(({ name, labels }) => [name, labels]));
  return report.devices.flatMap(({ name: device, labels }) => {
    if (!earlierLabels.has(device)) return [];
    const before = new Map(Object.entries(earlierLabels.get(device) ?? {}));
    const after = new Map(Object.entries(labels));
    return [...new Set([...after.keys(), ...before.keys()])]
      .map((label) => ({ device, label, before: before.get(label), after: after.get(label) }))
      .filter((change) => change.before !== change.after);
  });
}
