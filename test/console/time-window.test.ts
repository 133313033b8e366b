import { expect, test } from 'vitest';
import { commonWindow, percentOf, ticksOf, windowOf } from '../../console/devices/time-window.js';
import { DAY, MINUTE, YEAR } from '../../lib/runtime/duration.js';

const START = Date.parse('2027-01-01T00:00:00Z');
const at = (offset: number) => new Date(START + offset).toISOString();

function device(issues: number[], dueAfter: number | undefined, lifetime: number) {
  const certificates = issues.map((issued) => ({
    issuedAt: at(issued),
    dueAt: dueAfter && at(issued + dueAfter),
    notAfter: at(issued + lifetime),
  }));
  return { certificates };
}

const yearly = device([0], 0.8 * YEAR, YEAR);
const hurried = device([0, MINUTE, 2 * MINUTE], MINUTE, YEAR);
const now = START + 2.5 * MINUTE;

test('a window shows expiry where that is near the trigger', () => {
  expect(percentOf(windowOf(yearly, now), START + YEAR)).toBeCloseTo(95, 0);
});

test('with dueIn it ends at the next trigger, so that renewals a minute apart can be told', () => {
  expect(percentOf(windowOf(hurried, now), START + 3 * MINUTE)).toBeCloseTo(95, 0);
});

test('with no trigger it still tells renewals apart', () => {
  const window = windowOf(device([0, MINUTE], undefined, YEAR), now);
  expect(percentOf(window, START + MINUTE)).toBeGreaterThan(30);
});

test('it reaches to now, however long ago the certificate expired', () => {
  const window = windowOf(device([0], MINUTE, 2 * MINUTE), START + DAY);
  expect(percentOf(window, START + DAY)).toBeCloseTo(95, 0);
});

test('devices share an axis only where their scales are alike', () => {
  const unenrolled = { certificates: [] };
  expect(commonWindow([hurried, unenrolled, device([MINUTE], MINUTE, DAY)], now)).toBeDefined();
  expect(commonWindow([hurried, yearly], now)).toBeUndefined();
  expect(commonWindow([unenrolled], now)).toBeUndefined();
});

test.each([10_000, 7 * MINUTE, DAY, YEAR, 100 * YEAR])('%d ms get a few ticks', (length) => {
  const { times } = ticksOf({ start: START, end: START + length });
  expect(times.length).toBeGreaterThanOrEqual(2);
  expect(times.length).toBeLessThanOrEqual(6);
});
