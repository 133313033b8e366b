import { formatDuration } from '../../lib/base/duration.js';
import { when } from '../../lib/base/wording.js';
import type { CaseReport, Comparison, RunReport } from '../../lib/contract/run-report.js';
import type { RunView } from '../../lib/contract/runs.js';
import { changeRows } from '../../lib/reports/changes.js';
import { conclusionOf, countGrades, gradeOf, withGrade } from '../../lib/reports/grades.js';
import {
  devicesOf,
  groupBy,
  groupByBehaviour,
  groupByCase,
  groupByReason,
  type Group,
} from '../../lib/reports/groups.js';
import { suitesOf } from '../../lib/reports/suites.js';
import {
  caseName,
  describeCounts,
  explainConclusion,
  GRADE_WORDS,
  someOf,
  STATE_WORDS,
  warningsOf,
} from '../../lib/reports/wording.js';
import { printable } from '../../lib/runtime/log.js';
import { details, section, table } from './layout.js';

const MOST_IN_SECTION = 30;
/** Of what different devices did in one case. */
const MOST_VARIANTS = 3;

/** What matters most comes last, where it stays on the screen. */
export function runLines(report: RunReport): string[] {
  const { cases, comparison } = report;
  const suites = suitesOf(report);
  const lines = [
    ...details(suites.map((suite) => [suite.name, describeCounts(countGrades(suite.cases))])),
    ...section(
      'Notes',
      suites.flatMap(({ name, note }) => (note ? `${name}: ${note}` : [])),
    ),
    ...section('Skipped', atMost(skippedEntries(cases))),
    ...section('Observed, not judged', atMost(observedEntries(cases))),
    ...section('Known deviations', atMost(deviationEntries(cases))),
    ...section('Warnings', atMost(warningsOf(report).map((warning) => [warning]))),
    ...(comparison ? comparisonLines(comparison) : []),
    ...section(
      'Did not pass',
      atMost(groupByCase(withGrade(cases, 'failed', 'inconclusive')).map(failureEntry)),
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
  return groupByReason(withGrade(cases, 'skipped')).map(({ reason, group }) => [
    `${someOf([...new Set(group.map(caseName))], 3)} on ${someOf(devicesOf(group), 1)}: ${reason}`,
  ]);
}

function observedEntries(cases: CaseReport[]): string[][] {
  return groupByBehaviour(withGrade(cases, 'observed')).map((group) => [
    `${heading(group)}: ${group[0].behaviour ?? group[0].seen}`,
  ]);
}

function deviationEntries(cases: CaseReport[]): string[][] {
  return groupByCase(withGrade(cases, 'knownDeviation')).map((group) => [
    `${heading(group)}: ${group[0].knownDeviation}`,
  ]);
}

function failureEntry(group: Group<CaseReport>): string[] {
  const [first] = group;
  const variants = groupBy(group, ({ seen }) => seen);
  const seen = variants.map((alike) => `${someOf(devicesOf(alike), 1)}: ${alike[0].seen}`);
  const rest = seen.length > MOST_VARIANTS ? [`and ${seen.length - MOST_VARIANTS} more`] : [];
  const facts = {
    Reference: first.reference,
    Expected: first.expected,
    Seen: variants.length === 1 ? first.seen : [...seen.slice(0, MOST_VARIANTS), ...rest],
  };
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
