// Python's XML parser judges the files.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { RunReport } from '../../lib/contract/run-report.js';
import { runJunit } from '../../lib/reports/junit.js';
import { needs, run } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';
import { aCase, aReport, hostileReport, mixedCases, REHEARSAL } from './samples.js';

needs('python3', 'python3');

interface Parsed {
  totals: Record<string, string>;
  suites: string[];
  /** For each case, the tag and message of what is not its output. */
  results: Record<string, string>;
  text: string;
}

const PROGRAM = `
import json, sys, xml.etree.ElementTree as xml
root = xml.parse(sys.argv[1]).getroot()
result = lambda case: ''.join(f"{e.tag}: {e.get('message')}" for e in case if e.tag != 'system-out')
print(json.dumps({
  'totals': root.attrib,
  'suites': [suite.get('name') for suite in root],
  'results': {case.get('name'): result(case) for case in root.iter('testcase')},
  'text': ' '.join([*root.itertext(), *(f"{p.get('name')}={p.get('value')}" for p in root.iter('property'))]),
}))`;

async function parse(report: RunReport): Promise<Parsed> {
  const file = join(scratchDirectory(), 'junit.xml');
  writeFileSync(file, runJunit(report));
  return JSON.parse((await run('python3', ['-c', PROGRAM, file])).stdout);
}

test('only a real pass is a pass, and only what fails the run fails CI', async () => {
  const { totals, suites, results, text } = await parse(aReport(mixedCases()));
  expect(totals).toMatchObject({ tests: '6', failures: '1', errors: '1', skipped: '3' });
  expect(suites).toEqual(['chains', 'revocation', 'common-criteria', 'pkilab']);
  expect(results).toEqual({
    'expired [gw1]': '',
    'revoked [gw1]': 'failure: It accepted the revoked peer.',
    'on-hold [gw1]': 'error: Inconclusive: It did not answer.',
    'responder-down [gw1]': 'skipped: Observed, not judged: It accepted the peer without a status.',
    'explicit-curve [gw1]': 'skipped: Known deviation (failed): Reported to the vendor.',
    'trust-store [gw1]': 'skipped: This step is done by hand.',
  });
  for (const fact of [
    REHEARSAL,
    'Reference: FIA_X509_EXT.1.1/Rev 8c',
    'Expected: It refuses the peer.',
    'Step: The control was accepted.',
    'gw1 at 192.0.2.7 ocsp status ok',
    'gw1.firmware=23.4R2',
    'late, 9s after due',
    'BEGIN CERTIFICATE',
  ]) {
    expect(text).toContain(fact);
  }
});

test.each([
  ['no case', aReport([])],
  ['only skipped cases', aReport([aCase({ result: 'skipped' })])],
  ['passes and then an error', aReport([aCase()], { error: 'Interrupted.' })],
])('a run with %s is not green', async (_, report) => {
  const { totals, results } = await parse(report);
  expect(totals.errors).toBe('1');
  expect(results.run).toMatch(/^error: /);
});

test('hostile text stays text, and no secret is written', async () => {
  const { totals, text } = await parse(hostileReport());
  expect(totals.tests).toBe('7');
  expect(text).toContain('</title>]]>&lt;\\u001b[2J\\u000a\\u202e\\u0000\ufffd\ufffd');
  expect(text).not.toContain('top-secret');
});
