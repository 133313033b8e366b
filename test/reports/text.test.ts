import { expect, test } from 'vitest';
import { runLines } from '../../cli/output/runs.js';
import { compareRuns } from '../../lib/reports/compare.js';
import { storableReport } from '../../lib/reports/storable.js';
import {
  aCase,
  anExchange,
  aReport,
  fleetCases,
  hostileReport,
  mixedCases,
  REHEARSAL,
} from './samples.js';

test('a large run that passes takes a few lines', () => {
  const lines = runLines(aReport(fleetCases(50)));
  expect(lines.length).toBeLessThan(12);
  expect(lines.join('\n')).toContain(REHEARSAL);
  expect(lines.at(-1)).toBe('PASSED. 4500 cases passed, on 50 of 50 devices. None failed.');
});

test('a reason for skipping is told once, although it names each device', () => {
  const cases = ['gw1', 'gw2', 'gw3'].map((device) =>
    aCase({ device, result: 'skipped', seen: `Give ${device} an address.` }),
  );
  expect(runLines(aReport(cases))).toContain(
    '  chains/expired on gw1 and 2 more: Give DEVICE an address.',
  );
});

test('failures come last, each told once for the devices that share it', () => {
  const report = aReport([...mixedCases('gw1'), ...mixedCases('gw2')]);
  const comparison = compareRuns(
    aReport(report.cases.map((each) => ({ ...each, behaviour: 'refused' }))),
    report,
  );
  const lines = runLines({ ...report, comparison });
  expect(lines).toContain('  revocation/responder-down on gw1, gw2: accepted');
  expect(lines).toContain('  chains/explicit-curve on gw1, gw2: Reported to the vendor.');
  expect(lines.join('\n')).toMatch(
    /responder-down +observed \(refused\) +observed \(accepted\) +gw1, gw2/,
  );
  expect(lines.slice(-9)).toEqual([
    'Did not pass',
    '  FAILED revocation/revoked on gw1, gw2',
    '    Expected  It refuses the peer.',
    '    Seen      It accepted the revoked peer.',
    '  INCONCLUSIVE revocation/on-hold on gw1, gw2',
    '    Expected  It refuses the peer.',
    '    Seen      It did not answer.',
    '',
    expect.stringMatching(/^FAILED\. 2 of 12 cases failed, on 2 of 2 devices\./),
  ]);
});

test('a run in which everything fails differently stays bounded, and says what it leaves out', () => {
  const cases = fleetCases(50, { result: 'failed' }).map((each, index) => ({
    ...each,
    seen: `${index}`,
  }));
  const lines = runLines(aReport(cases));
  expect(lines.length).toBeLessThan(200);
  expect(lines).toContain('  The HTML and JSON reports have 60 more.');
});

test.each([
  ['no case', aReport([]), 'INCONCLUSIVE'],
  ['only skipped cases', aReport([aCase({ result: 'skipped' })]), 'INCONCLUSIVE'],
  [
    'a device that no case applied to',
    aReport([aCase(), aCase({ device: 'gw2', result: 'skipped' })]),
    'INCONCLUSIVE',
  ],
  ['only observations', aReport([aCase({ judged: false })]), 'OBSERVED ONLY'],
  ['an error', aReport([aCase()], { error: 'Interrupted.' }), 'STOPPED EARLY'],
  [
    'a failure that its own verdict denies',
    aReport([aCase({ result: 'failed' })], { passed: true }),
    'FAILED',
  ],
  ['a verdict of failure alone', aReport([aCase()], { passed: false }), 'FAILED'],
])('a run with %s is not called passed', (_, report, word) => {
  expect(runLines(report).at(-1)).toMatch(new RegExp(`^${word}\\.`));
});

test('no control character reaches the terminal', () => {
  const text = runLines(hostileReport()).join(' ');
  expect(text).toContain('\\u001b[2J');
  expect(text).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
});

test('a report too large to store gives up exchanges, and never a result', () => {
  const exchanges = Array.from({ length: 200 }, (_, index) => anExchange({ id: `${index}` }));
  const report = aReport([
    aCase({ exchanges }),
    aCase({ name: 'weak', result: 'failed', exchanges }),
  ]);
  const trimmed = storableReport(report, 20_000);
  expect(trimmed.cases.map((each) => each.exchanges)).toEqual([[], exchanges.slice(-5)]);
  expect(trimmed.warnings).toEqual([expect.stringContaining('only the last 5 exchanges')]);
  expect(() => storableReport(report, 1000)).toThrow('the lab stores none larger than');
});
