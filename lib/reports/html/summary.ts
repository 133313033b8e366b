// The top of the report: all that a reader needs who reads no further.
import { formatDuration } from '../../base/duration.js';
import { counted } from '../../base/wording.js';
import type { Grade, RunReport } from '../../contract/run-report.js';
import type { CaseCounts, Conclusion } from '../../contract/runs.js';
import { conclusionOf, countGrades, gradeOf, withGrade } from '../grades.js';
import { devicesOf, groupBy, groupByCase } from '../groups.js';
import { deviceNamesOf, suitesOf, type SuiteCases } from '../suites.js';
import {
  caseName,
  describeCounts,
  explainConclusion,
  GRADE_WORDS,
  gradesIn,
  someOf,
  STATE_WORDS,
} from '../wording.js';
import { markup, type Content, type Markup } from './markup.js';
import { facts, mark, moment, table, type Anchors } from './parts.js';

const MOST_HIGHLIGHTS = 6;
const MOST_LABELS = 6;
/** A label with more values, such as a serial number, describes a device and not the fleet. */
const MOST_VALUES = 4;

const LOOKS: Record<Conclusion, Grade> = {
  passed: 'passed',
  observed: 'observed',
  failed: 'failed',
  inconclusive: 'inconclusive',
  stopped: 'inconclusive',
};

export function summary(report: RunReport, anchors: Anchors): Markup {
  const conclusion = conclusionOf(report);
  const counts = countGrades(report.cases);
  const tile = (grade: Grade) =>
    markup`<li class="${grade}"><strong>${counts[grade]}</strong><span>${mark(grade)}${GRADE_WORDS[grade].label}</span></li>`;
  return markup`
    <section class="verdict card" aria-label="Verdict">
      <div class="headline ${LOOKS[conclusion]}">
        ${mark(LOOKS[conclusion])}
        <div><h1>${STATE_WORDS[conclusion]}</h1><p>${explainConclusion(report)}</p></div>
      </div>
      <ul class="tiles">${gradesIn(counts).map(tile)}</ul>
      <div class="columns">${facts([...runFacts(report), ...fleetFacts(report)])}${highlights(report, anchors)}</div>
    </section>
    ${table(['Suite', 'Cases'], suitesOf(report).map(suiteRow), 'suites')}`;
}

function runFacts(report: RunReport): [string, Content][] {
  const { id, version, startedAt, endedAt } = report;
  const names = deviceNamesOf(report);
  return [
    [
      'Started',
      `${moment(startedAt)} UTC, and took ${formatDuration(Date.parse(endedAt) - Date.parse(startedAt))}`,
    ],
    ['Run', id ? `${id}, by pkilab ${version}` : `pkilab ${version}`],
    [counted(names.length, 'device'), someOf(names, 3)],
  ];
}

/** Such as the models and firmware that were tested. */
function fleetFacts({ devices }: RunReport): [string, Content][] {
  const labels = devices.flatMap((device) => Object.entries(device.labels));
  return groupBy(labels, ([key]) => key)
    .map((pairs) => ({ key: pairs[0][0], values: groupBy(pairs, ([, value]) => value) }))
    .filter(({ values }) => values.length <= MOST_VALUES)
    .slice(0, MOST_LABELS)
    .map(({ key, values }) => [
      key,
      values
        .map(({ 0: [, value], length }) =>
          length < devices.length ? `${value} (${length})` : value,
        )
        .join(', '),
    ]);
}

function highlights({ cases }: RunReport, anchors: Anchors): Content {
  const groups = groupByCase(withGrade(cases, 'failed', 'inconclusive'));
  const rest = groups.length - MOST_HIGHLIGHTS;
  const items = groups.slice(0, MOST_HIGHLIGHTS).map((group) => {
    const [first] = group;
    const link = markup`<a href="#${anchors.get(first)}"><code>${caseName(first)}</code></a>`;
    return markup`<li>${mark(gradeOf(first))}<span>${link} on ${someOf(devicesOf(group), 1)}</span></li>`;
  });
  const more = rest > 0 && markup`<li><a href="#failures">and ${rest} more</a></li>`;
  return items.length > 0 && markup`<ul class="highlights">${items}${more}</ul>`;
}

function suiteRow({ name, title, note, cases }: SuiteCases): Content[] {
  const counts = countGrades(cases);
  return [
    markup`<strong>${name}</strong><small>${title}</small>${note && markup`<p class="note">${note}</p>`}`,
    markup`${shares(counts, cases.length)}<small>${describeCounts(counts)}</small>`,
  ];
}

/** One failure among thousands of cases must still be seen, so each grade has a least width. */
function shares(counts: CaseCounts, total: number): Markup {
  const least = 2;
  const grades = gradesIn(counts);
  const widthOf = (grade: Grade) => least + ((100 - least * grades.length) * counts[grade]) / total;
  const bars = grades.map((grade, index) => {
    const x = grades.slice(0, index).reduce((sum, each) => sum + widthOf(each), 0);
    return markup`<rect class="${grade}" x="${x.toFixed(2)}%" width="${widthOf(grade).toFixed(2)}%" height="10"/>`;
  });
  return markup`<svg class="shares" height="10" aria-hidden="true">${bars}</svg>`;
}
