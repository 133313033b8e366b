// The certificates and renewals of each device during the run, on one time axis.
import { DAY, MINUTE, SECOND } from '../../base/duration.js';
import { counted } from '../../base/wording.js';
import { describeRenewal, EVIDENCE_WORDS } from '../../client/renewal-wording.js';
import { percentOf, ticksOf, type TimeWindow } from '../../client/time-window.js';
import {
  barOf,
  FAULT_GLYPH,
  faultOf,
  TRIGGER_GLYPH,
  VERDICT_GLYPHS,
} from '../../client/timeline.js';
import {
  EVIDENCE,
  type DeviceCertificate,
  type DeviceView,
  type RenewalView,
} from '../../contract/devices.js';
import type { RunReport } from '../../contract/run-report.js';
import { markup, type Content, type Markup } from './markup.js';
import { moment, table, timeOfDay, type Section } from './parts.js';

const LANES = 2;
const LANE_HEIGHT = 20;
const MARGIN = 3;
const HEIGHT = LANES * LANE_HEIGHT + 2 * MARGIN;
const UTC = 0;
const SHORTEST_WINDOW = 5 * SECOND;
/** For more devices the list of events is folded away. */
const MOST_UNFOLDED = 3;

const FAULT_MARK = markup`<path class="fault" transform="scale(1.2)" d="${FAULT_GLYPH}"/>`;
const TRIGGER_MARK = markup`<path class="trigger" d="${TRIGGER_GLYPH}"/>`;
const SEEN_MARK = markup`<path class="seen" d="M0-5l5 5-5 5-5-5z"/>`;

const LEGEND: [Markup, string][] = [
  [markup`<rect class="bar" x="-10" y="-4" width="20" height="8" rx="3"/>`, 'Certificate'],
  [TRIGGER_MARK, 'Trigger'],
  [renewalMark({ verdict: 'early', evidence: 'confirmed' }), 'Early'],
  [renewalMark({ verdict: 'onTime', evidence: 'confirmed' }), 'On time'],
  [renewalMark({ verdict: 'late', evidence: 'confirmed' }), 'Late'],
  [renewalMark({ verdict: 'missed', evidence: 'confirmed' }), 'Missed'],
  [renewalMark({ evidence: 'issuedOnly' }), 'Hollow: issued only'],
  [SEEN_MARK, 'Seen in use'],
  [FAULT_MARK, 'Spoiled by a fault'],
];

export function timelineSection(report: RunReport): Section | undefined {
  const window = windowOfRun(report);
  if (!window) return undefined;
  const devices = report.devices.filter(({ certificates }) => certificates.length > 0);
  const legend = LEGEND.map(
    ([shape, words]) =>
      markup`<li><svg viewBox="-10 -11 20 20" aria-hidden="true">${shape}</svg>${words}</li>`,
  );
  const events = devices.flatMap((device) => eventsOf(device, window));
  return {
    id: 'renewals',
    title: 'Renewals',
    lead: 'A bar is a certificate: solid until the next one took over, and faint for the rest of its validity. Times are in UTC.',
    body: markup`
      <ul class="legend">${legend}</ul>
      <div class="card"><table class="timeline">
        <thead><tr><th scope="col">Device</th><th scope="col">${axis(window)}</th><th scope="col">Renewals</th></tr></thead>
        <tbody>${devices.map((device) => rowOf(device, window))}</tbody>
      </table></div>
      ${
        events.length > 0 &&
        markup`
        <details${devices.length <= MOST_UNFOLDED && markup` open`}>
          <summary>The same in words</summary>
          ${table(['Time', 'Device', 'What happened'], events, 'events')}
        </details>`
      }`,
  };
}

/** The part of the run in which certificates were issued or fell due, if there is one. */
function windowOfRun({ devices, startedAt, endedAt }: RunReport): TimeWindow | undefined {
  // The lab's clock need not be that of the machine which ran the test.
  const run = { start: Date.parse(startedAt) - MINUTE, end: Date.parse(endedAt) + MINUTE };
  // A trigger that the run did not wait for must not look like one that was missed.
  const waited = { ...run, end: Date.parse(endedAt) };
  const times = devices
    .flatMap(({ certificates }) => certificates)
    .flatMap(({ issuedAt, dueAt, seenAt }) =>
      isIn(run, issuedAt) || isIn(waited, dueAt)
        ? [issuedAt, seenAt, isIn(waited, dueAt) ? dueAt : undefined]
        : [],
    )
    .filter((time) => isIn(run, time))
    .map((time) => Date.parse(time))
    .sort((a, b) => a - b);
  const [start, end] = [times.at(0), times.at(-1)];
  if (start === undefined || end === undefined) return undefined;
  const length = Math.max(end - start, SHORTEST_WINDOW);
  return { start: start - length * 0.04, end: start + length * 1.05 };
}

function isIn({ start, end }: TimeWindow, time: string | undefined): time is string {
  return time !== undefined && Date.parse(time) >= start && Date.parse(time) <= end;
}

function axis(window: TimeWindow): Markup {
  const { step, times } = ticksOf(window, UTC);
  const label = (time: number) => (step >= DAY ? moment(time).split(' ')[0] : timeOfDay(time));
  const ticks = times.map(
    (time) => markup`<text x="${percent(percentOf(window, time))}" y="12">${label(time)}</text>`,
  );
  return markup`<svg height="16" aria-hidden="true">${ticks}</svg>`;
}

function rowOf(device: DeviceView, window: TimeWindow): Markup {
  const grid = ticksOf(window, UTC).times.map((time) => {
    const x = percent(percentOf(window, time));
    return markup`<line class="grid" x1="${x}" x2="${x}" y2="${HEIGHT}"/>`;
  });
  const { certificates } = device;
  // A spoiled certificate was never in use, so it shares the lane of the attempt after it.
  const lanes = certificates.map((certificate, index) => {
    const lane = certificates.slice(0, index).filter(isSound).length % LANES;
    const later = certificates.slice(index + 1).filter(isSound);
    const shapes = shapesOf(certificate, later, device.renewals, window);
    return shapes && markup`<svg y="${MARGIN + (lane + 0.5) * LANE_HEIGHT}">${shapes}</svg>`;
  });
  const renewals = device.renewals.filter(({ at }) => isIn(window, at));
  const weakest = EVIDENCE.find((evidence) => renewals.some((each) => each.evidence === evidence));
  const share = renewals.filter(({ evidence }) => evidence === weakest).length;
  const evidence =
    weakest && `${share === renewals.length ? '' : `${share} `}${EVIDENCE_WORDS[weakest]}`;
  return markup`
    <tr>
      <th scope="row">${device.name}</th>
      <td><svg height="${HEIGHT}" role="img" aria-label="Timeline of ${device.name}">${grid}${lanes}</svg></td>
      <td>${counted(renewals.length, 'renewal')}<small>${evidence}</small></td>
    </tr>`;
}

function isSound({ fault }: DeviceCertificate): boolean {
  return !fault;
}

function shapesOf(
  certificate: DeviceCertificate,
  later: DeviceCertificate[],
  renewals: RenewalView[],
  window: TimeWindow,
): Content {
  const { serial, issuedAt, dueAt, seenAt, fault } = certificate;
  const { start, usedUntil, end, due } = barOf(certificate, later, LANES, window);
  if (end === 0 || start === 100) return undefined;
  const bar = (kind: string, until: number) =>
    markup`<rect class="${kind}" x="${percent(start)}" width="${percent(Math.max(until - start, 0))}" y="-4" height="8" rx="3"/>`;
  const at = (time: string | undefined, shape: Markup, words: string) =>
    isIn(window, time) &&
    markup`<svg x="${percent(percentOf(window, Date.parse(time)))}"><title>${timeOfDay(time)}: ${words}</title>${shape}</svg>`;
  const renewal = renewals.find((each) => each.serial === serial);
  // A retry or a probe comes so soon after the issuance that its mark would hide the other.
  const beside = (shape: Markup, shift: number) =>
    renewal ? markup`<g transform="translate(${shift})">${shape}</g>` : shape;
  const spoiledBy = faultOf(certificate);
  return [
    !fault && [bar('rest', end), bar('bar', usedUntil)],
    due !== undefined && at(dueAt, TRIGGER_MARK, 'due'),
    spoiledBy && at(issuedAt, beside(FAULT_MARK, -14), `spoiled by the fault ${spoiledBy}`),
    renewal && at(renewal.at, renewalMark(renewal), describeRenewal(renewal)),
    at(seenAt, beside(SEEN_MARK, 12), 'seen in use'),
  ];
}

function renewalMark({ verdict, evidence }: Pick<RenewalView, 'verdict' | 'evidence'>): Markup {
  return markup`<g class="renewal ${verdict} ${evidence}"><circle r="8"/><path d="${VERDICT_GLYPHS[verdict ?? 'none']}"/></g>`;
}

function eventsOf({ name, certificates, renewals }: DeviceView, window: TimeWindow): Content[][] {
  const spoiled = certificates.filter(faultOf).map((each) => ({
    at: each.issuedAt,
    what: `The fault ${faultOf(each)} spoiled an attempt.`,
  }));
  const renewed = renewals.map((each) => ({
    at: each.at,
    what: `Renewed: ${describeRenewal(each)}.`,
  }));
  return [...spoiled, ...renewed]
    .filter(({ at }) => isIn(window, at))
    .sort((a, b) => Date.parse(a.at) - Date.parse(b.at))
    .map(({ at, what }) => [timeOfDay(at), name, what]);
}

function percent(share: number): string {
  return `${share.toFixed(2)}%`;
}
