// A run as JUnit XML. JUnit has no word for what was only observed or for a known deviation, so
// both are written as skipped: they do not fail CI, and do not count as passes either.
import { SECOND } from '../base/duration.js';
import { when } from '../base/wording.js';
import type { CaseReport, RunReport } from '../contract/run-report.js';
import { exchangeRemark } from '../exchange-log/remark.js';
import { describeParty } from '../exchange-log/party.js';
import { describeRenewal } from '../client/renewal-wording.js';
import { changeRows } from './changes.js';
import { conclusionOf, countGrades, gradeOf, isSuccess, withGrade } from './grades.js';
import { suitesOf, type SuiteCases } from './suites.js';
import { explainConclusion, STATE_WORDS } from './wording.js';
import { element, escape, seconds, xmlDocument } from './xml.js';

export function runJunit(report: RunReport): string {
  const suites = suitesOf(report).flatMap((suite) => testSuite(suite, report));
  const problem = problemOfRun(report);
  const totals = {
    name: 'pkilab test',
    ...totalsOf(report.cases, problem === undefined ? 0 : 1),
    time: seconds((Date.parse(report.endedAt) - Date.parse(report.startedAt)) / SECOND),
  };
  return xmlDocument(element('testsuites', totals, [...suites, ...runSuite(report, problem)]));
}

/** What fails the run although no case shows it. */
function problemOfRun(report: RunReport): string | undefined {
  const conclusion = conclusionOf(report);
  const isShown =
    conclusion !== 'stopped' && withGrade(report.cases, 'failed', 'inconclusive').length > 0;
  return isSuccess(conclusion) || isShown ? undefined : explainConclusion(report);
}

function totalsOf(cases: CaseReport[], errorsOfRun = 0): object {
  const { failed, inconclusive, knownDeviation, observed, skipped } = countGrades(cases);
  return {
    tests: cases.length + errorsOfRun,
    failures: failed,
    errors: inconclusive + errorsOfRun,
    skipped: knownDeviation + observed + skipped,
  };
}

function testSuite({ name, title, note, cases }: SuiteCases, report: RunReport): string[] {
  const attributes = {
    name,
    ...totalsOf(cases),
    time: seconds(cases.reduce((sum, each) => sum + each.seconds, 0)),
    timestamp: report.startedAt.slice(0, 19),
  };
  return element('testsuite', attributes, [
    ...properties(Object.entries({ title, note })),
    ...cases.flatMap((each) => testCase(each, note)),
  ]);
}

/** CI systems show little of a suite, so its note is repeated in each case. */
function testCase(each: CaseReport, note: string | undefined): string[] {
  const { suite, name, device, exchanges } = each;
  const output = [
    each.title,
    each.reference && `Reference: ${each.reference}`,
    note && `Note: ${note}`,
    ...expectedAndSeen(each),
    each.behaviour && `Behaviour: ${each.behaviour}`,
    ...each.steps.map((step) => `Step: ${step}`),
    ...(each.result === 'passed' ? [] : exchanges).map((exchange) => {
      const { id, at, protocol, operation, outcome } = exchange;
      return `Exchange ${id}: ${when(at)} ${describeParty(exchange)} ${protocol} ${operation} ${outcome}: ${exchangeRemark(exchange)}`;
    }),
    ...each.warnings.map((warning) => `Warning: ${warning}`),
    ...each.files.flatMap((file) => [`File ${file.name}:`, ...file.content.split(/\r?\n/)]),
  ];
  const attributes = {
    classname: `pkilab.${suite}`,
    name: `${name} [${device}]`,
    time: seconds(each.seconds),
  };
  return element('testcase', attributes, [...resultOf(each), ...systemOut(output)]);
}

function resultOf(each: CaseReport): string[] {
  const { seen, result, knownDeviation } = each;
  const detail = expectedAndSeen(each).map(escape);
  switch (gradeOf(each)) {
    case 'passed':
      return [];
    case 'failed':
      return element('failure', { type: result, message: seen }, detail);
    case 'inconclusive':
      return element('error', { type: result, message: `Inconclusive: ${seen}` }, detail);
    case 'knownDeviation':
      return element('skipped', { message: `Known deviation (${result}): ${knownDeviation}` });
    case 'observed':
      return element('skipped', { message: `Observed, not judged: ${seen}` });
    case 'skipped':
      return element('skipped', { message: seen });
  }
}

function expectedAndSeen({ expected, seen }: CaseReport): string[] {
  return [`Expected: ${expected}`, `Seen: ${seen}`];
}

/** What belongs to no suite. It has a test case only to fail with, so that it adds no pass. */
function runSuite(report: RunReport, problem: string | undefined): string[] {
  const { id, version, devices, comparison } = report;
  const labels = devices.flatMap(({ name, labels }) =>
    Object.entries(labels).map(([label, value]) => [`${name}.${label}`, value] as const),
  );
  const output = [
    `${STATE_WORDS[conclusionOf(report)]}. ${explainConclusion(report)}`,
    ...report.warnings.map((warning) => `Warning: ${warning}`),
    ...devices.flatMap(({ name, renewals }) =>
      renewals.map((each) => `Renewal of ${name}: ${when(each.at)} ${describeRenewal(each)}`),
    ),
    ...(comparison ? changeRows(comparison) : []).map(
      (row) => `Changed: ${row.what}: ${row.before} -> ${row.after}, on ${row.devices.join(', ')}`,
    ),
  ];
  const errors = problem === undefined ? [] : [element('error', { message: problem })];
  return element('testsuite', { name: 'pkilab', ...totalsOf([], errors.length) }, [
    ...properties([...Object.entries({ run: id, version }), ...labels]),
    ...errors.flatMap((error) => element('testcase', { classname: 'pkilab', name: 'run' }, error)),
    ...systemOut(output),
  ]);
}

function properties(pairs: (readonly [string, string | undefined])[]): string[] {
  const each = pairs.flatMap(([name, value]) =>
    value ? element('property', { name, value }) : [],
  );
  return each.length > 0 ? element('properties', {}, each) : [];
}

function systemOut(lines: (string | undefined)[]): string[] {
  return element('system-out', {}, lines.filter(Boolean).map(escape));
}
