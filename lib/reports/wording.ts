// How a run is put into words, in every format and in the console.
import { counted, sentences } from '../base/wording.js';
import type { CaseReport, Grade, RunReport } from '../contract/run-report.js';
import type { CaseCounts, RunState } from '../contract/runs.js';
import { conclusionOf, countGrades, gradeOf, untestedDevices, withGrade } from './grades.js';
import { devicesOf, groupBy } from './groups.js';

interface GradeWords {
  label: string;
  /** Tells the grades apart where there is no colour. */
  sign: string;
  meaning: string;
}

export const GRADE_WORDS: Record<Grade, GradeWords> = {
  failed: { label: 'Failed', sign: '✕', meaning: 'The device did not do what was expected.' },
  inconclusive: {
    label: 'Inconclusive',
    sign: '?',
    meaning: 'Nothing shows whether it behaves. This fails the run.',
  },
  knownDeviation: {
    label: 'Known deviation',
    sign: '!',
    meaning: 'It did not pass, for a reason that was listed.',
  },
  passed: { label: 'Passed', sign: '✓', meaning: 'The device did what was expected.' },
  observed: { label: 'Observed', sign: '○', meaning: 'Not judged, since nothing was expected.' },
  skipped: { label: 'Skipped', sign: '–', meaning: 'The case does not apply.' },
};

export const STATE_WORDS: Record<RunState, string> = {
  running: 'Running',
  abandoned: 'Abandoned',
  passed: 'Passed',
  observed: 'Observed only',
  failed: 'Failed',
  inconclusive: 'Inconclusive',
  stopped: 'Stopped early',
};

const MOST_NAMED = 5;

/** Such as `gw1, gw2 and 48 more`. */
export function someOf(names: readonly string[], most = MOST_NAMED): string {
  if (names.length <= most + 1) return names.join(', ');
  return `${names.slice(0, most).join(', ')} and ${names.length - most} more`;
}

export function caseName({ suite, name }: Pick<CaseReport, 'suite' | 'name'>): string {
  return `${suite}/${name}`;
}

const IN_ORDER = Object.keys(GRADE_WORDS) as Grade[];

/** The grades that occur, worst first. */
export function gradesIn(counts: CaseCounts): Grade[] {
  return IN_ORDER.filter((grade) => counts[grade] > 0);
}

/** Such as `2 failed, 80 passed, 8 observed`. */
export function describeCounts(counts: CaseCounts): string {
  const describe = (grade: Grade) =>
    grade === 'knownDeviation'
      ? counted(counts[grade], 'known deviation')
      : `${counts[grade]} ${grade}`;
  return gradesIn(counts).map(describe).join(', ') || 'no cases';
}

/** Says why a run came to its conclusion. */
export function explainConclusion(report: RunReport): string {
  const { cases, error, summary } = report;
  const { failed, inconclusive, knownDeviation, passed } = countGrades(cases);
  const outOfAll = (grade: Grade, what: string) =>
    `${withGrade(cases, grade).length} of ${counted(cases.length, 'case')} ${what}${onDevices(cases, grade)}.`;
  const untested = untestedDevices(report);
  const shortfall = sentences(
    failed > 0 && outOfAll('failed', 'failed'),
    inconclusive > 0 && outOfAll('inconclusive', 'showed nothing either way'),
    error === undefined && untested.length > 0 && `No case applied to ${someOf(untested)}.`,
  );
  switch (conclusionOf(report)) {
    case 'stopped':
      return sentences(shortfall, `The results are incomplete: ${error}`);
    case 'failed':
      return shortfall || summary;
    case 'inconclusive':
      return shortfall || 'No case was run, so nothing was shown.';
    case 'observed':
      return 'No case passed, and none failed the run.';
    case 'passed': {
      const others =
        knownDeviation > 0 ? `, but for ${counted(knownDeviation, 'known deviation')}` : '';
      return `${counted(passed, 'case')} passed${onDevices(cases, 'passed')}. None failed${others}.`;
    }
  }
}

/** Such as `, on 3 of 50 devices`, and nothing where there is only one. */
function onDevices(cases: CaseReport[], grade: Grade): string {
  const [some, all] = [devicesOf(withGrade(cases, grade)).length, devicesOf(cases).length];
  return all === 1 ? '' : `, on ${some} of ${all} devices`;
}

/** The grade in words. For what was only observed, they say what that was. */
export function describeGrade(each: CaseReport): string {
  const grade = gradeOf(each);
  const { label } = GRADE_WORDS[grade];
  return grade === 'observed' && each.behaviour ? `${label}: ${each.behaviour}` : label;
}

/** The run's own warnings, and then each warning of its cases once, with where it arose. */
export function warningsOf({ warnings, cases }: RunReport): string[] {
  const ofCases = cases.flatMap((each) => each.warnings.map((warning) => ({ ...each, warning })));
  const told = groupBy(ofCases, ({ warning }) => warning).map((group) => {
    const names = [...new Set(group.map(caseName))];
    return `${group[0].warning} (${someOf(names, 1)} on ${someOf(devicesOf(group), 3)})`;
  });
  return [...warnings, ...told];
}
