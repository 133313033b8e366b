// A comparison as people read it: what happened alike on many devices is told once.
import type { CaseChange, Comparison, Grade } from '../contract/run-report.js';
import { devicesOf, groupBy } from './groups.js';
import { caseName, GRADE_WORDS } from './wording.js';

export interface ChangeRow {
  /** A case, a label, or `device`. */
  what: string;
  before: string;
  after: string;
  devices: string[];
  /** For a case: the change on the first of those devices. */
  example?: CaseChange;
}

/** Labels and devices first, since they explain the rest. Then the cases, with new failures first. */
export function changeRows(comparison: Comparison): ChangeRow[] {
  const { addedDevices, removedDevices } = comparison;
  const labels = groupBy(comparison.labelChanges, ({ label, before, after }) => [
    label,
    before,
    after,
  ]).map((group) => {
    const [{ label, before = 'not set', after = 'not set' }] = group;
    return { what: `label ${label}`, before, after, devices: devicesOf(group) };
  });
  const devices = [
    { what: 'device', before: 'not tested', after: 'tested', devices: addedDevices },
    { what: 'device', before: 'tested', after: 'not tested', devices: removedDevices },
  ];
  return [...labels, ...devices.filter((row) => row.devices.length > 0), ...caseRows(comparison)];
}

function caseRows({ changes, addedDevices, removedDevices }: Comparison): ChangeRow[] {
  const cameOrWent = new Set([...addedDevices, ...removedDevices]);
  const told = changes.filter(({ device }) => !cameOrWent.has(device));
  const isBad = ({ gradeAfter }: CaseChange) =>
    Number(gradeAfter === 'failed' || gradeAfter === 'inconclusive');
  return groupBy(
    told.sort((a, b) => isBad(b) - isBad(a)),
    describeChange,
  ).map((group) => ({
    ...describeChange(group[0]),
    devices: devicesOf(group),
    example: group[0],
  }));
}

export function describeChange(change: CaseChange): Pick<ChangeRow, 'what' | 'before' | 'after'> {
  return {
    what: caseName(change),
    before: describeSide(change.gradeBefore, change.behaviourBefore),
    after: describeSide(change.gradeAfter, change.behaviourAfter),
  };
}

function describeSide(grade: Grade | undefined, behaviour: string | undefined): string {
  if (!grade) return 'not run';
  const label = GRADE_WORDS[grade].label.toLowerCase();
  return behaviour ? `${label} (${behaviour})` : label;
}
