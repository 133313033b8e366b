// Devices by cases, in a table for each suite. The more devices there are, the less a cell says.
import { GRADES, type CaseReport, type RunReport } from '../../contract/run-report.js';
import { gradeOf } from '../grades.js';
import { deviceNamesOf, matrixRows, suitesOf, type MatrixRow, type SuiteCases } from '../suites.js';
import { describeGrade, GRADE_WORDS } from '../wording.js';
import { markup, type Content, type Markup } from './markup.js';
import { badge, reference, type Anchors, type Section } from './parts.js';

/** How many devices fit beside each other: with words, on an upright page, and at all. */
const MOST_WITH_WORDS = 4;
const MOST_UPRIGHT = 26;
const MOST_IN_TABLE = 56;

type Density = 'single' | 'worded' | 'dense';

export function matrixSection(report: RunReport, anchors: Anchors): Section | undefined {
  if (report.cases.length === 0) return undefined;
  const devices = deviceNamesOf(report);
  const density = densityFor(devices.length);
  const legend = GRADES.map(
    (grade) => markup`<li>${badge(grade)}<small>${GRADE_WORDS[grade].meaning}</small></li>`,
  );
  const suites = suitesOf(report)
    .filter(({ cases }) => cases.length > 0)
    .map(
      (suite) => markup`
      <h3>${suite.name} <small>${suite.title}</small></h3>
      ${suite.note && markup`<p class="note">${suite.note}</p>`}
      ${bandsOf(devices).map((band) => suiteTable(suite, band, density, anchors))}`,
    );
  return {
    id: 'results',
    title: 'Results',
    isWide: devices.length > MOST_UPRIGHT,
    body: markup`<ul class="grades">${legend}</ul>${suites}`,
  };
}

function densityFor(devices: number): Density {
  if (devices === 1) return 'single';
  return devices <= MOST_WITH_WORDS ? 'worded' : 'dense';
}

/** Splits a fleet that is too wide for one table into bands of about the same size. */
function bandsOf(devices: string[]): string[][] {
  const length = Math.ceil(devices.length / MOST_IN_TABLE);
  const size = Math.ceil(devices.length / length);
  return Array.from({ length }, (_, index) => devices.slice(index * size, (index + 1) * size));
}

function suiteTable(
  suite: SuiteCases,
  devices: string[],
  density: Density,
  anchors: Anchors,
): Markup {
  const rowOf = (row: MatrixRow) => {
    const cells = devices.map((device) => row.cells.get(device) ?? []);
    return markup`
      <tr>
        <th scope="row" title="${row.title}"><code>${row.name}</code>${reference(row)}${density !== 'dense' && markup`<small>${row.title}</small>`}</th>
        ${cells.map((cases) => markup`<td>${cellOf(cases, density, anchors)}</td>`)}
        ${density === 'single' && markup`<td>${cells.flat().map(({ seen }) => markup`<p>${seen}</p>`)}</td>`}
      </tr>`;
  };
  return markup`
    <div class="card"><table class="matrix ${density}" aria-label="${suite.name}">
      <thead><tr>
        <th scope="col">Case</th>
        ${devices.map((device) => markup`<th scope="col"><span>${device}</span></th>`)}
        ${density === 'single' && markup`<th scope="col">Seen</th>`}
      </tr></thead>
      <tbody>${matrixRows(suite).map(rowOf)}</tbody>
    </table></div>`;
}

function cellOf(cases: CaseReport[], density: Density, anchors: Anchors): Content {
  if (cases.length === 0) return density !== 'dense' && markup`<small>Not run</small>`;
  return cases.map((each) => {
    const grade = gradeOf(each);
    const words = describeGrade(each);
    const anchor = anchors.get(each);
    const link = anchor && markup` href="#${anchor}"`;
    const title = `${each.device}: ${words}. ${each.seen}`;
    return density === 'dense'
      ? markup`<a class="mark ${grade}" title="${title}"${link}>${GRADE_WORDS[grade].sign}</a>`
      : markup`<a title="${title}"${link}>${badge(grade, words)}</a>`;
  });
}
