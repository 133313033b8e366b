// The sections that are plain lists.
import { counted } from '../../base/wording.js';
import type { DeviceView } from '../../contract/devices.js';
import type { CaseReport, Grade, RunReport } from '../../contract/run-report.js';
import { changeRows, type ChangeRow } from '../changes.js';
import { countGrades, withGrade } from '../grades.js';
import { devicesOf, groupBy, groupByBehaviour, groupByCase, groupByReason } from '../groups.js';
import { deviceNamesOf } from '../suites.js';
import { caseName, describeCounts, GRADE_WORDS, gradesIn, warningsOf } from '../wording.js';
import { markup, preformatted, type Content } from './markup.js';
import { badge, caseHeading, mark, moment, table, type Section } from './parts.js';

/** More labels than this would not fit as columns. */
const MOST_LABEL_COLUMNS = 4;

export function changesSection(report: RunReport): Section | undefined {
  if (!report.comparison) return undefined;
  const rows = changeRows(report.comparison);
  const since = `since the run of ${moment(report.comparison.earlierStartedAt)} UTC`;
  const heading = { id: 'changes', title: 'Changes' };
  if (rows.length === 0) return { ...heading, lead: `Nothing has changed ${since}.`, body: [] };
  const side = (words: string, grade?: Grade, seen?: string) =>
    grade ? markup`${badge(grade, words)}<small>${seen}</small>` : words;
  const cells = ({ what, before, after, devices, example }: ChangeRow) => [
    example ? markup`<code>${what}</code>` : what,
    side(before, example?.gradeBefore, example?.seenBefore),
    side(after, example?.gradeAfter, example?.seenAfter),
    nameDevices(devices, report),
  ];
  return {
    ...heading,
    lead: `What is different ${since}.`,
    body: table(['What', 'Before', 'Now', 'Devices'], rows.map(cells), 'changes'),
  };
}

export function warningsSection(report: RunReport): Section | undefined {
  const warnings = warningsOf(report);
  if (warnings.length === 0) return undefined;
  const items = warnings.map((warning) => markup`<li>${warning}</li>`);
  return {
    id: 'warnings',
    title: 'Warnings',
    body: markup`<ul class="warnings card">${items}</ul>`,
  };
}

export function observedSection(report: RunReport): Section | undefined {
  const rows = groupByBehaviour(withGrade(report.cases, 'observed')).map((group) => {
    const [first] = group;
    return [
      markup`${caseHeading(first)}<small>${first.title}</small>`,
      markup`${badge('observed', first.behaviour)}<small>${first.seen}</small>`,
      nameDevices(devicesOf(group), report),
    ];
  });
  if (rows.length === 0) return undefined;
  return {
    id: 'observed',
    title: 'Observed',
    lead: "Here the right behaviour is the operator's choice, and none was stated. These are not passes: check that they are what you want.",
    body: table(['Case', 'Seen', 'Devices'], rows, 'thirds'),
  };
}

export function skippedSection(report: RunReport): Section | undefined {
  const rows = groupByCase(withGrade(report.cases, 'skipped'))
    .flatMap(groupByReason)
    .map(({ reason, group }) => [
      caseHeading(group[0]),
      reason,
      nameDevices(devicesOf(group), report),
    ]);
  if (rows.length === 0) return undefined;
  return {
    id: 'skipped',
    title: 'Skipped',
    body: table(['Case', 'Why', 'Devices'], rows, 'thirds'),
  };
}

export function devicesSection(report: RunReport): Section | undefined {
  const views = new Map(report.devices.map((device) => [device.name, device]));
  const casesOf = new Map(
    groupBy(report.cases, ({ device }) => device).map((group) => [group[0].device, group]),
  );
  const keys = [...new Set(report.devices.flatMap(({ labels }) => Object.keys(labels)))];
  const hasColumns = keys.length <= MOST_LABEL_COLUMNS;
  const rows = deviceNamesOf(report).map((name) => {
    const labels = new Map(Object.entries(views.get(name)?.labels ?? {}));
    const chips = [...labels].map(
      ([key, value]) => markup`<span class="label">${key}: ${value}</span>`,
    );
    return [
      identityOf(name, views.get(name)),
      ...(hasColumns ? keys.map((key) => labels.get(key)) : [chips]),
      tallyOf(casesOf.get(name) ?? []),
    ];
  });
  if (rows.length === 0) return undefined;
  const headings = ['Device', ...(hasColumns ? keys : ['Labels']), 'Cases'];
  return { id: 'devices', title: 'Devices', body: table(headings, rows, 'devices') };
}

export function filesSection(report: RunReport): Section | undefined {
  const files = report.cases.flatMap((each) => each.files.map((file) => ({ ...each, file })));
  if (files.length === 0) return undefined;
  const body = groupBy(files, (each) => [caseName(each), each.file]).map((group) => {
    const [first] = group;
    return markup`
      <details class="file card">
        <summary><strong>${first.file.name}</strong> for ${caseHeading(first)}, on ${nameDevices(devicesOf(group), report)}</summary>
        <p>${first.expected}</p>
        ${preformatted(first.file.content)}
      </details>`;
  });
  return {
    id: 'files',
    title: 'Files',
    lead: 'Certificates for the steps that are done by hand.',
    body,
  };
}

function nameDevices(names: string[], { devices }: RunReport): string {
  const isAll =
    names.length > 1 &&
    names.length === devices.length &&
    devices.every(({ name }) => names.includes(name));
  return isAll ? `all ${counted(names.length, 'device')}` : names.join(', ');
}

function identityOf(name: string, device: DeviceView | undefined): Content {
  const where = [device?.address, device?.subject].filter(Boolean).join(' · ');
  return markup`<strong>${name}</strong><small>${where}</small>`;
}

function tallyOf(cases: CaseReport[]): Content {
  const counts = countGrades(cases);
  if (cases.length === 0) return describeCounts(counts);
  return gradesIn(counts).map(
    (grade) =>
      markup`<span class="tally" title="${GRADE_WORDS[grade].label}">${mark(grade)}${counts[grade]}</span>`,
  );
}
