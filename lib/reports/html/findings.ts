// Each case that did not pass, with what an engineer needs to see why.
import { counted } from '../../base/wording.js';
import type { ExchangeSummary } from '../../contract/exchanges.js';
import type { CaseReport, RunReport } from '../../contract/run-report.js';
import { describeParty } from '../../exchange-log/party.js';
import { exchangeRemark } from '../../exchange-log/remark.js';
import { gradeOf, withGrade } from '../grades.js';
import { devicesOf, groupAlike, groupByCase, type Group } from '../groups.js';
import { GRADE_WORDS } from '../wording.js';
import { markup, type Content, type Markup } from './markup.js';
import {
  badge,
  caseHeading,
  facts,
  table,
  timeOfDay,
  type Anchors,
  type Section,
} from './parts.js';

/** Of one case. The evidence from further devices is folded away, and is not printed. */
const MOST_UNFOLDED = 2;
const MOST_EXCHANGES = 40;

export function anchorsOf(cases: CaseReport[]): Anchors {
  const groups = groupAlike(withGrade(cases, 'failed', 'inconclusive', 'knownDeviation'));
  return new Map(
    groups.flatMap((group, index) => group.map((each) => [each, `finding-${index + 1}`] as const)),
  );
}

export function failuresSection({ cases }: RunReport, anchors: Anchors): Section | undefined {
  const found = withGrade(cases, 'failed', 'inconclusive');
  if (found.length === 0) return undefined;
  return {
    id: 'failures',
    title: 'Did not pass',
    lead: 'Each of these fails the run. Times are in UTC.',
    body: groupByCase(found).map((group) => finding(group, anchors, MOST_UNFOLDED)),
  };
}

export function deviationsSection({ cases }: RunReport, anchors: Anchors): Section | undefined {
  const found = withGrade(cases, 'knownDeviation');
  if (found.length === 0) return undefined;
  return {
    id: 'deviations',
    title: 'Known deviations',
    lead: 'These did not pass either. They were listed beforehand, and so do not fail the run.',
    body: groupByCase(found).map((group) => finding(group, anchors, 0)),
  };
}

function finding(group: Group<CaseReport>, anchors: Anchors, unfolded: number): Markup {
  const [first] = group;
  const grade = gradeOf(first);
  const variants = groupAlike(group).map((alike, index) =>
    variant(alike, anchors, index < unfolded),
  );
  return markup`
    <article class="finding card ${grade}">
      <header>${badge(grade)}<h3>${caseHeading(first)}</h3><small>${first.title}</small></header>
      ${variants}
    </article>`;
}

/** The devices of which the very same was seen. */
function variant(alike: Group<CaseReport>, anchors: Anchors, isUnfolded: boolean): Markup {
  const [first, ...others] = alike;
  const devices = devicesOf(alike);
  const { expected, seen, result, knownDeviation } = first;
  const shown = isUnfolded ? others : alike;
  const folded = shown.filter(({ steps, exchanges }) => steps.length + exchanges.length > 0);
  return markup`
    <div class="variant" id="${anchors.get(first)}">
      ${facts([
        [devices.length > 1 ? counted(devices.length, 'device') : 'Device', devices.join(', ')],
        ['Expected', expected],
        ['Seen', markup`<strong>${seen}</strong>`],
        ['Result', knownDeviation !== undefined && GRADE_WORDS[result].label],
        ['Listed as', knownDeviation],
      ])}
      ${isUnfolded && evidence(first)}
      ${
        folded.length > 0 &&
        markup`
        <details>
          <summary>Steps and exchanges of ${counted(folded.length, isUnfolded ? 'more device' : 'device')}</summary>
          ${folded.map(evidence)}
        </details>`
      }
    </div>`;
}

function evidence({ device, steps, exchanges }: CaseReport): Markup {
  const left = exchanges.length - MOST_EXCHANGES;
  return markup`
    ${steps.length > 0 && markup`<h4>Steps on ${device}</h4><ol>${steps.map((step) => markup`<li>${step}</li>`)}</ol>`}
    <h4>Exchanges of ${device}</h4>
    ${left > 0 && markup`<small>The JSON report also has the ${left} before these.</small>`}
    ${
      exchanges.length === 0
        ? markup`<small>None was recorded during this case.</small>`
        : table(
            ['Time', 'Id', 'From', 'What', 'Outcome', 'Summary'],
            exchanges.slice(-MOST_EXCHANGES).map(exchangeRow),
            'exchanges',
          )
    }`;
}

function exchangeRow(exchange: ExchangeSummary): Content[] {
  const { id, at, protocol, operation, outcome, failure } = exchange;
  const fix = failure?.fix && markup`<small>Fix: ${failure.fix}</small>`;
  return [
    timeOfDay(at),
    id,
    describeParty(exchange),
    `${protocol} ${operation}`,
    outcome,
    [exchangeRemark(exchange), fix],
  ];
}
