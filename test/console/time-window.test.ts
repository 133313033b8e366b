import { expect, test } from 'vitest';
import { commonWindow, percentOf, suits, ticksOf, windowOf } from '../../lib/client/time-window.js';
import { DAY, MINUTE, YEAR } from '../../lib/base/duration.js';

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

test('it reaches to now while that is near', () => {
  const later = START + 6 * MINUTE;
  expect(percentOf(windowOf(hurried, later), later)).toBeCloseTo(95, 0);
});

test.each([
  ['with no trigger', undefined, now],
  ['with a trigger months away', 0.8 * YEAR, now],
  ['a day after they ended', MINUTE, START + DAY],
])('renewals can still be told apart %s', (_, dueAfter, time) => {
  const window = windowOf(device([0, MINUTE, 2 * MINUTE], dueAfter, YEAR), time);
  expect(percentOf(window, START + MINUTE)).toBeGreaterThan(30);
});

test('it ends at a revocation, and a spoiled certificate does not stretch it', () => {
  const [certificate] = yearly.certificates;
  const spoiled = { ...device([DAY], undefined, YEAR).certificates[0], fault: 'drop-san' };
  const certificates = [{ ...certificate, revokedAt: at(3 * MINUTE) }, spoiled];
  expect(percentOf(windowOf({ certificates }, now), START + 3 * MINUTE)).toBeCloseTo(95, 0);
});

test('most devices share an axis, and one of another scale keeps its own', () => {
  const devices = [hurried, device([MINUTE], MINUTE, DAY), yearly];
  const windows = devices.map((each) => windowOf(each, now));
  const common = commonWindow(windows);
  expect(windows.map((own) => suits(common, own))).toEqual([true, true, false]);
  expect(commonWindow(windows.slice(1))).toBeUndefined();
  expect(commonWindow([])).toBeUndefined();
});

test.each([10_000, 7 * MINUTE, DAY, YEAR, 100 * YEAR])('%d ms get a few ticks', (length) => {
  const { times } = ticksOf({ start: START, end: START + length });
  expect(times.length).toBeGreaterThanOrEqual(2);
  expect(times.length).toBeLessThanOrEqual(7);
});
