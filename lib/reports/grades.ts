// What a case and a run come to. Every format asks here, so that none shows a pass that another denies.
import type { CaseReport, Grade, RunReport } from '../contract/run-report.js';
import type { CaseCounts, Conclusion } from '../contract/runs.js';
import { devicesOf } from './groups.js';

interface Results extends Pick<RunReport, 'cases' | 'error'> {
  devices: readonly { name: string }[];
}

export function gradeOf({ result, judged, knownDeviation }: CaseReport): Grade {
  if (result === 'passed') return judged ? 'passed' : 'observed';
  if (result === 'skipped') return result;
  return knownDeviation === undefined ? result : 'knownDeviation';
}

export function withGrade(cases: readonly CaseReport[], ...grades: Grade[]): CaseReport[] {
  return grades.flatMap((grade) => cases.filter((each) => gradeOf(each) === grade));
}

export function countGrades(cases: readonly CaseReport[]): CaseCounts {
  const counts = {
    failed: 0,
    inconclusive: 0,
    knownDeviation: 0,
    passed: 0,
    observed: 0,
    skipped: 0,
  };
  for (const each of cases) counts[gradeOf(each)]++;
  return counts;
}

/** A report's own `passed` can fail a run, but cannot pass one against its cases. */
export function conclusionOf(report: Results & { passed?: boolean }): Conclusion {
  const { cases, error, passed = true } = report;
  const counts = countGrades(cases);
  if (error !== undefined) return 'stopped';
  if (counts.failed > 0) return 'failed';
  if (counts.inconclusive > 0 || cases.length === 0) return 'inconclusive';
  if (untestedDevices(report).length > 0) return 'inconclusive';
  if (!passed) return 'failed';
  return counts.passed > 0 ? 'passed' : 'observed';
}

/** Those for which every case was skipped, so that the run says nothing about them. */
export function untestedDevices({ cases, devices }: Results): string[] {
  const tested = new Set(devicesOf(cases.filter(({ result }) => result !== 'skipped')));
  return devices.map(({ name }) => name).filter((name) => !tested.has(name));
}

/** Whether CI may go on. */
export function isSuccess(conclusion: Conclusion): boolean {
  return conclusion === 'passed' || conclusion === 'observed';
}
