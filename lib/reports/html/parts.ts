// The small pieces that the sections of the report share.
import { formatTime, wholeSeconds } from '../../base/clock.js';
import type { CaseReport, Grade } from '../../contract/run-report.js';
import { caseName, GRADE_WORDS } from '../wording.js';
import { markup, type Content, type Markup } from './markup.js';

export interface Section {
  id: string;
  title: string;
  lead?: string;
  /** It is printed on pages that lie on their side. */
  isWide?: boolean;
  body: Content;
}

/** The id under which each case that did not pass is explained. */
export type Anchors = Map<CaseReport, string>;

export function mark(grade: Grade): Markup {
  return markup`<span class="mark ${grade}" aria-hidden="true">${GRADE_WORDS[grade].sign}</span>`;
}

export function badge(grade: Grade, text = GRADE_WORDS[grade].label): Markup {
  return markup`<span class="badge ${grade}">${mark(grade)}${text}</span>`;
}

export function caseHeading(each: CaseReport): Markup {
  return markup`<code>${caseName(each)}</code>${reference(each)}`;
}

export function reference({ reference }: Pick<CaseReport, 'reference'>): Content {
  return reference && markup` <span class="reference">${reference}</span>`;
}

export function table(headings: readonly string[], rows: Content[][], kind = ''): Markup {
  return markup`
    <div class="card"><table class="${kind}">
      <thead><tr>${headings.map((heading) => markup`<th scope="col">${heading}</th>`)}</tr></thead>
      <tbody>${rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>`)}</tbody>
    </table></div>`;
}

/** Labels and values. A fact with no value is left out. */
export function facts(pairs: (readonly [string, Content])[]): Markup {
  const known = pairs.filter(([, value]) => value);
  return markup`<dl>${known.map(([label, value]) => markup`<dt>${label}</dt><dd>${value}</dd>`)}</dl>`;
}

/** Such as `2027-01-31 14:05:09`, in UTC. */
export function moment(time: string | number): string {
  return formatTime(wholeSeconds(new Date(time)))
    .replace('T', ' ')
    .replace('Z', '');
}

export function timeOfDay(time: string | number): string {
  return moment(time).slice(-'00:00:00'.length);
}
