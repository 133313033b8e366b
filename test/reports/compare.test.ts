import { describe, expect, test } from 'vitest';
import { changeRows } from '../../lib/reports/changes.js';
import { compareRuns } from '../../lib/reports/compare.js';
import { readRunReport } from '../../lib/reports/read.js';
import { aCase, aDevice, aReport, mixedCases } from './samples.js';

const changesBetween = (...[before, after]: Parameters<typeof aReport>[0][]) =>
  changeRows(compareRuns(aReport(before ?? []), aReport(after ?? []))).map(
    (row) => `${row.what}: ${row.before} > ${row.after} on ${row.devices.join()}`,
  );

describe('a comparison', () => {
  test('ignores words that differ in every run', () => {
    const later = mixedCases().map((each) => ({ ...each, seen: 'Serial 5f3a.', seconds: 9 }));
    expect(changesBetween(mixedCases(), later)).toEqual([]);
  });

  test('tells a result that changed alike on several devices once, with new failures first', () => {
    const run = (expired: 'passed' | 'failed', weak: 'passed' | 'failed') =>
      ['gw1', 'gw2'].flatMap((device) => [
        aCase({ device, name: 'weak', result: weak }),
        aCase({ device, result: expired }),
      ]);
    expect(changesBetween(run('passed', 'failed'), run('failed', 'passed'))).toEqual([
      'chains/expired: passed > failed on gw1,gw2',
      'chains/weak: failed > passed on gw1,gw2',
    ]);
  });

  test('sees another behaviour in a case that is not judged', () => {
    const observed = (behaviour: string) => [aCase({ judged: false, behaviour })];
    expect(changesBetween(observed('refused'), observed('accepted'))).toEqual([
      'chains/expired: observed (refused) > observed (accepted) on gw1',
    ]);
  });

  test('names cases and devices that came or went', () => {
    const before = [aCase({ name: 'old' }), ...mixedCases('gone')];
    const after = [aCase({ name: 'new' }), ...mixedCases('come')];
    expect(changesBetween(before, after)).toEqual([
      'device: not tested > tested on come',
      'device: tested > not tested on gone',
      'chains/new: not run > passed on gw1',
      'chains/old: passed > not run on gw1',
    ]);
  });

  test('does not let a repeat of a case hide its first result', () => {
    expect(changesBetween([aCase(), aCase()], [aCase({ result: 'failed' }), aCase()])).toEqual([
      'chains/expired: passed > failed on gw1',
    ]);
  });

  test('shows labels that changed, whatever they are called', () => {
    const labelled = (labels: Record<string, string>) =>
      aReport([aCase()], { devices: [aDevice('gw1', { labels })] });
    const earlier = labelled({ firmware: '22.4', model: 'A' });
    const later = labelled({ firmware: '23.4', model: 'A', constructor: 'x' });
    expect(compareRuns(earlier, later).labelChanges).toEqual([
      { device: 'gw1', label: 'firmware', before: '22.4', after: '23.4' },
      { device: 'gw1', label: 'constructor', after: 'x' },
    ]);
  });
});

describe('an earlier report', () => {
  const report = aReport(mixedCases());
  const json = JSON.stringify(report);

  test.each([
    ['as text with a BOM', `\ufeff${json}`],
    ['in UTF-16', Buffer.from(`\ufeff${json}\r\n`, 'utf16le')],
    ['from "run show --json"', JSON.stringify({ id: '1', state: 'failed', report })],
    ['with fields of a later version', json.replaceAll('"name":', '"later":{"a":1},"name":')],
  ])('is read %s', (_, content) => {
    expect(readRunReport(content, 'old.json')).toEqual(report);
  });

  test('may name a protocol that this version does not know', () => {
    const read = readRunReport(json.replaceAll('"scep"', '"later"'), 'old.json');
    expect(compareRuns(read, report).changes).toEqual([]);
  });

  test.each([
    ['', 'It is empty.'],
    ['<!doctype html>', 'It is HTML or XML.'],
    [json.slice(0, 500), 'cut short'],
    ['null', 'It has no list of cases.'],
    ['{"passed":true,"devices":[]}', 'It has no list of cases.'],
    ['{"cases":[null]}', '"passed" is required.'],
    [json.replace('"result":"passed"', '"result":"fine"'), '"cases[0].result" must be one of'],
  ])('is refused, with the reason: %#', (content, reason) => {
    const read = () => readRunReport(content, 'old.json');
    expect(read).toThrow('old.json is not the JSON report of a test run.');
    expect(read).toThrow(reason);
  });
});
