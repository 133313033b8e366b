// What a case and a run come to. Every format asks here, so that none shows a pass that another denies.
import type { CaseReport, Grade, RunReport } from '../contract/run-report.js';
import type { CaseCounts, Conclusion } from '../contract/runs.js';

export function gradeOf({ result, judged, knownDeviation }: CaseReport): Grade {
  if (result === 'passed') return judged ? 'passed' : 'observed';
  if (result === 'skipped') return result;
  return knownDeviation === undefined ? result : 'knownDeviation';
}

export function withGrade(cases: readonly CaseReport[], ...grades: Grade[]): CaseReport[] {
  return grades.flatMap((grade) => cases.filter((each) => gradeOf(each) === grade));
}

/** Its keys are in the order in which reports list them, with the worst first. */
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
export function conclusionOf({
  cases,
  error,
  passed = true,
}: Pick<RunReport, 'cases' | 'error'> & { passed?: boolean }): Conclusion {
  const counts = countGrades(cases);
  if (error !== undefined) return 'stopped';
  if (counts.failed > 0) return 'failed';
  if (counts.inconclusive > 0 || counts.skipped === cases.length) return 'inconclusive';
  if (!passed) return 'failed';
  return counts.passed > 0 ? 'passed' : 'observed';
}

/** Whether CI may go on. */
export function isSuccess(conclusion: Conclusion): boolean {
  return conclusion === 'passed' || conclusion === 'observed';
}
