import type { DeviceView } from '../../lib/contract/devices.js';

/** The stretch of time that a timeline shows, in milliseconds. */
export interface TimeWindow {
  start: number;
  end: number;
}

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const TICK_STEPS = [
  ...[1, 2, 5, 10, 15, 30].map((count) => count * SECOND),
  ...[1, 2, 5, 10, 15, 30].map((count) => count * MINUTE),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14, 30, 61, 91, 183, 365, 730, 1826, 3652].map((count) => count * DAY),
];
const MOST_TICKS = 6;

/** On a common axis, no device's run may be squeezed to less than this share of the width. */
const LEAST_SHARE = 0.2;

const lengthOf = ({ start, end }: TimeWindow) => end - start;

/**
 * From the first certificate's issue to now, or to the next renewal. With `dueIn`, expiry lies
 * months beyond renewals that are minutes apart, so it is shown only where it is near.
 */
export function windowOf(device: DeviceView, now: number): TimeWindow | undefined {
  const [first] = device.certificates;
  const last = device.certificates.at(-1);
  if (!first || !last) return undefined;

  const start = Date.parse(first.issuedAt);
  const expiry = Date.parse(last.notAfter);
  const hasRenewed = first !== last;
  const withoutTrigger = hasRenewed ? Date.parse(last.issuedAt) : expiry;
  const next = last.dueAt ? Date.parse(last.dueAt) : withoutTrigger;
  const needed = Math.max(next, now, Date.parse(last.issuedAt) + SECOND);
  const expiryIsNear = expiry - start < 2 * (needed - start);
  const end = expiryIsNear ? Math.max(needed, expiry) : needed;
  return { start: start - (end - start) * 0.02, end: end + (end - start) * 0.05 };
}

/** One window for all, where their scales are alike enough to be compared. */
export function commonWindow(devices: DeviceView[], now: number): TimeWindow | undefined {
  const windows = devices.flatMap((device) => windowOf(device, now) ?? []);
  if (windows.length === 0) return undefined;
  const common = {
    start: Math.min(...windows.map(({ start }) => start)),
    end: Math.max(...windows.map(({ end }) => end)),
  };
  const allFit = windows.every((window) => lengthOf(window) >= lengthOf(common) * LEAST_SHARE);
  return allFit ? common : undefined;
}

/** Where a time falls, from 0 to 100. A time outside is held at the edge. */
export function percentOf(window: TimeWindow, time: number): number {
  return Math.min(100, Math.max(0, ((time - window.start) / lengthOf(window)) * 100));
}

/** Round local times, clear of the edges. */
export function ticksOf(window: TimeWindow): { step: number; times: number[] } {
  const fitting = TICK_STEPS.find((step) => lengthOf(window) / step <= MOST_TICKS);
  const step = fitting ?? lengthOf(window) / MOST_TICKS;
  const zone = new Date(window.start).getTimezoneOffset() * MINUTE;
  const first = Math.ceil((window.start - zone) / step) * step + zone;
  const times = Array.from({ length: MOST_TICKS + 1 }, (_, index) => first + index * step);
  const isClear = (time: number) => percentOf(window, time) > 4 && percentOf(window, time) < 96;
  return { step, times: times.filter(isClear) };
}
