import { formatDuration } from '../../lib/base/duration.js';
import { when } from '../../lib/base/wording.js';
import type { CaseReport, Comparison, RunReport } from '../../lib/contract/run-report.js';
import type { RunView } from '../../lib/contract/runs.js';
import { changeRows } from '../../lib/reports/changes.js';
import { conclusionOf, countGrades, gradeOf, withGrade } from '../../lib/reports/grades.js';
import { devicesOf, groupAlike, groupBy, type Group } from '../../lib/reports/groups.js';
import { suitesOf } from '../../lib/reports/suites.js';
import {
  caseName,
  describeCounts,
  explainConclusion,
  GRADE_WORDS,
  someOf,
  STATE_WORDS,
} from '../../lib/reports/wording.js';
import { printable } from '../../lib/runtime/log.js';
import { details, section, table } from './layout.js';

const MOST_IN_SECTION = 30;

/** What matters most comes last, where it stays on the screen. */
export function runLines(report: RunReport): string[] {
  const { cases, comparison } = report;
  const suites = suitesOf(report);
  const warnings = new Set([...report.warnings, ...cases.flatMap((each) => each.warnings)]);
  const lines = [
    ...details(suites.map((suite) => [suite.name, describeCounts(countGrades(suite.cases))])),
    ...section(
      'Notes',
      suites.flatMap(({ name, note }) => (note ? `${name}: ${note}` : [])),
    ),
    ...section('Skipped', atMost(skippedEntries(cases))),
    ...section('Observed, not judged', atMost(observedEntries(cases))),
    ...section('Known deviations', atMost(deviationEntries(cases))),
    ...section('Warnings', atMost([...warnings].map((warning) => [warning]))),
    ...(comparison ? comparisonLines(comparison) : []),
    ...section(
      'Did not pass',
      atMost(groupAlike(withGrade(cases, 'failed', 'inconclusive')).map(failureEntry)),
    ),
    '',
    `${STATE_WORDS[conclusionOf(report)].toUpperCase()}. ${explainConclusion(report)}`,
  ];
  return lines.map(printable);
}

export function storedRunLines(run: RunView): string[] {
  const facts = {
    Run: run.id,
    State: run.state,
    Started: `${when(run.startedAt)} by ${run.startedBy}`,
    Took: lengthOf(run),
    Suites: run.suites.join(', '),
    Devices: someOf(run.devices),
  };
  return [...details(Object.entries(facts)), ...(run.report ? ['', ...runLines(run.report)] : [])];
}

export function lengthOf({ startedAt, endedAt }: RunView): string | undefined {
  return endedAt && formatDuration(Date.parse(endedAt) - Date.parse(startedAt));
}

function heading(group: Group<CaseReport>): string {
  return `${caseName(group[0])} on ${someOf(devicesOf(group), 3)}`;
}

function skippedEntries(cases: CaseReport[]): string[][] {
  return groupBy(withGrade(cases, 'skipped'), ({ seen }) => seen).map((group) => [
    `${someOf([...new Set(group.map(caseName))], 3)}: ${group[0].seen}`,
  ]);
}

function observedEntries(cases: CaseReport[]): string[][] {
  const found = ({ behaviour, seen }: CaseReport) => behaviour ?? seen;
  return groupBy(withGrade(cases, 'observed'), (each) => [caseName(each), found(each)]).map(
    (group) => [`${heading(group)}: ${found(group[0])}`],
  );
}

function deviationEntries(cases: CaseReport[]): string[][] {
  return groupBy(withGrade(cases, 'knownDeviation'), (each) => [
    caseName(each),
    each.knownDeviation,
  ]).map((group) => [`${heading(group)}: ${group[0].knownDeviation}`]);
}

function failureEntry(group: Group<CaseReport>): string[] {
  const [first] = group;
  const facts = { Reference: first.reference, Expected: first.expected, Seen: first.seen };
  return [
    `${GRADE_WORDS[gradeOf(first)].label.toUpperCase()} ${heading(group)}`,
    ...details(Object.entries(facts)).map((line) => `  ${line}`),
  ];
}

function comparisonLines(comparison: Comparison): string[] {
  const rows = changeRows(comparison);
  const since = `since the run of ${when(comparison.earlierStartedAt)}`;
  if (rows.length === 0) return ['', `Nothing has changed ${since}.`];
  const lines = table(rows.slice(0, MOST_IN_SECTION), {
    what: ({ what }) => what,
    before: ({ before }) => before,
    now: ({ after }) => after,
    devices: ({ devices }) => someOf(devices, 3),
  });
  return section(`Changed ${since}`, [...lines, ...restOf(rows)]);
}

function atMost(entries: string[][]): string[] {
  return [...entries.slice(0, MOST_IN_SECTION).flat(), ...restOf(entries)];
}

function restOf({ length }: unknown[]): string[] {
  const rest = length - MOST_IN_SECTION;
  return rest > 0 ? [`The HTML and JSON reports have ${rest} more.`] : [];
}
