// A sound CA loses and duplicates nothing, so these records are made up.
import { expect, test } from 'vitest';
import { isFlawless, Ledger } from '../../cli/simulate/ledger.js';

const issued = (serial, device = 'gw1') => ({ type: 'issued', device, serial });
const renewed = (serial) => ({
  ...issued(serial),
  type: 'renewed',
  renewal: { verdict: 'onTime', secondsFromDue: 0.1 },
});
const TIMED_OUT = [{ code: 'unavailable' }];

function reportOn(events, changes = {}) {
  const ledger = new Ledger();
  for (const event of events) ledger.addEvent(event);
  const device = { protocol: 'scep', outcome: 'finished', serials: ['01', '02'], retried: [] };
  return ledger.report('lab', { devices: [{ ...device, ...changes }] });
}

test("counts an event once, and leaves other devices' out", () => {
  const report = reportOn([issued('01'), renewed('02'), renewed('02'), issued('09', 'other')]);
  expect(report).toMatchObject({ lost: 0, duplicated: 0, verdicts: { onTime: 1 } });
  expect(isFlawless(report)).toBe(true);
});

test.each([
  ['an enrollment has no record', [renewed('02')]],
  ['a renewal has no record', [issued('01')]],
  ['a renewal was taken for an enrollment', [issued('01'), issued('02')]],
])('finds one lost where %s', (_, events) => {
  expect(reportOn(events).lost).toBe(1);
  expect(isFlawless(reportOn(events))).toBe(false);
});

test.each([
  [{}, 1],
  [{ retried: TIMED_OUT }, 1],
  [{ retried: TIMED_OUT, protocol: 'cmp' }, 0],
  [{ retried: TIMED_OUT, protocol: 'est' }, 1],
  [{ retried: [{ code: 'badNonce' }], protocol: 'acme' }, 1],
  [{ retried: [{ code: 'badNonce' }] }, 0],
  [{ outcome: 'failed' }, 0],
])('with a certificate too many and %o, finds %i duplicated', (changes, duplicated) => {
  const report = reportOn([issued('01'), renewed('02'), renewed('03')], changes);
  expect(report.duplicated).toBe(duplicated);
  expect(isFlawless(report)).toBe(duplicated === 0);
});
