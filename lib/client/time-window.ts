import { DAY, HOUR, MINUTE, SECOND } from '../base/duration.js';
import type { DeviceView } from '../contract/devices.js';

/** The stretch of time that a timeline shows, in milliseconds. */
export interface TimeWindow {
  start: number;
  end: number;
}

const TICK_STEPS = [
  ...[1, 2, 5, 10, 15, 30].map((count) => count * SECOND),
  ...[1, 2, 5, 10, 15, 30].map((count) => count * MINUTE),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14, 30, 61, 91, 183, 365, 730, 1826, 3652].map((count) => count * DAY),
];
const MOST_TICKS = 7;

/** On a common axis, no device's run may be squeezed to less than this share of the width. */
const LEAST_SHARE = 0.2;
/** A window grows to this many times the length of the run, to take in now or the next trigger. */
const REACH = 4;
const SHORTEST_RUN = 3 * SECOND;

const lengthOf = ({ start, end }: TimeWindow) => end - start;

/**
 * A device's run: its renewals, or else its one certificate up to the trigger. Now, the next trigger
 * and expiry may lie months beyond renewals that are seconds apart, so each shows only if it is near.
 */
export function windowOf(device: DeviceView, now: number): TimeWindow | undefined {
  const held = device.certificates.filter(({ fault }) => !fault);
  const [first] = held;
  const last = held.at(-1);
  if (!first || !last) return undefined;

  const start = Date.parse(first.issuedAt);
  const validUntil = Date.parse(last.revokedAt ?? last.notAfter);
  const dueAt = last.dueAt ? Math.min(Date.parse(last.dueAt), validUntil) : validUntil;
  const usualGap = (Date.parse(last.issuedAt) - start) / (held.length - 1);
  const runEnd = first === last ? dueAt : Date.parse(last.issuedAt) + usualGap / 2;
  const run = Math.max(runEnd - start, SHORTEST_RUN);

  const isInReach = (time: number) => time - start < REACH * run;
  const needed = Math.max(start + run, ...[now, dueAt].filter(isInReach));
  const expiryIsNear = validUntil - start < 2 * (needed - start);
  const end = expiryIsNear ? Math.max(needed, validUntil) : needed;
  return { start: start - (end - start) * 0.02, end: end + (end - start) * 0.05 };
}

/** The one window that suits the most of these, unless it suits no more than half. */
export function commonWindow(windows: TimeWindow[]): TimeWindow | undefined {
  const suited = (common: TimeWindow) => windows.filter((own) => suits(common, own)).length;
  const candidates = windows.flatMap(({ start }) => windows.map(({ end }) => ({ start, end })));
  const [best] = candidates
    .map((window) => ({ window, count: suited(window) }))
    .sort((a, b) => b.count - a.count || lengthOf(a.window) - lengthOf(b.window));
  return best && best.count > windows.length / 2 ? best.window : undefined;
}

/** Whether a run lies within a common window, and is large enough there to be read. */
export function suits(common: TimeWindow, own: TimeWindow): boolean {
  const isWithin = own.start >= common.start && own.end <= common.end;
  return isWithin && lengthOf(own) >= lengthOf(common) * LEAST_SHARE;
}

/** Where a time falls, from 0 to 100. A time outside is held at the edge. */
export function percentOf(window: TimeWindow, time: number): number {
  return Math.min(100, Math.max(0, ((time - window.start) / lengthOf(window)) * 100));
}

/** Round times, clear of the edges. `zone` is how far the clock is behind UTC: local unless given. */
export function ticksOf(
  window: TimeWindow,
  zone = new Date(window.start).getTimezoneOffset() * MINUTE,
): { step: number; times: number[] } {
  const fitting = TICK_STEPS.find((step) => lengthOf(window) / step <= MOST_TICKS);
  const step = fitting ?? lengthOf(window) / MOST_TICKS;
  const first = Math.ceil((window.start - zone) / step) * step + zone;
  const times = Array.from({ length: MOST_TICKS + 1 }, (_, index) => first + index * step);
  const isClear = (time: number) => percentOf(window, time) > 4 && percentOf(window, time) < 96;
  return { step, times: times.filter(isClear) };
}
