// Chromium judges the HTML report, opened as a file.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import type { RunReport } from '../../lib/contract/run-report.js';
import { compareRuns } from '../../lib/reports/compare.js';
import { htmlReport } from '../../lib/reports/html/report.js';
import { launchBrowser, needsChromium } from '../support/browser.js';
import { scratchDirectory } from '../support/scratch.js';
import { aCase, aReport, fleetCases, hostileReport, mixedCases, REHEARSAL } from './samples.js';

const hasChromium = needsChromium();
let browser: Browser;
beforeAll(async () => {
  if (hasChromium) browser = await launchBrowser();
});
afterAll(() => browser?.close());

/** A request for anything but the file, or a breach of its policy, fails the test. */
async function open(report: RunReport): Promise<Page> {
  const file = join(scratchDirectory(), 'report.html');
  writeFileSync(file, htmlReport(report));
  const url = pathToFileURL(file).href;
  const page = await browser.newPage();
  const offences: string[] = [];
  page.on('console', (message) => offences.push(message.text()));
  page.on('request', (request) => request.url() !== url && offences.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(offences).toEqual([]);
  });
  await page.goto(url);
  return page;
}

const textOf = (page: Page, label: string) =>
  page.locator(`section[aria-label="${label}"]`).innerText();

test('gives the verdict first, and under a failure what explains it', async () => {
  const report = aReport(mixedCases());
  const earlier = aReport(report.cases.map((each) => ({ ...each, result: 'passed' })));
  const page = await open({ ...report, comparison: compareRuns(earlier, report) });

  expect(await page.locator('main').innerText()).toMatch(/^✕\s+Failed\s+1 of 6 cases failed\./);
  expect(await textOf(page, 'Verdict')).toMatch(/model\s+SRX345\s+firmware\s+23\.4R2/);
  expect(await textOf(page, 'Changes')).toMatch(/revocation\/revoked\s+✓\s+passed[^]*✕\s+failed/);
  expect(await textOf(page, 'Results')).toContain(REHEARSAL);
  expect(await textOf(page, 'Results')).toMatch(/responder-down\s+○\s+Observed: accepted/);
  expect(await textOf(page, 'Known deviations')).toContain('Reported to the vendor.');
  expect(await textOf(page, 'Renewals')).toMatch(
    /seen in use[^]*wrong-key spoiled[^]*late, 9s after due/,
  );
  expect(await page.locator('.timeline .renewal, .timeline .fault, .timeline .seen').count()).toBe(
    4,
  );

  await page.locator('.matrix').getByRole('link', { name: 'Failed' }).click();
  expect(await page.locator(':target').innerText()).toMatch(
    /Expected\s+It refuses the peer\.\s+Seen\s+It accepted the revoked peer\.[^]*The control was accepted\.[^]*is revoked \(keyCompromise\)/,
  );
});

test('fits fifty devices on a printed page, and tells every grade without colour', async () => {
  const cases = fleetCases(50).filter(({ suite }) => suite === 'renewal');
  const page = await open(aReport([...cases, ...mixedCases('spoke50')]));
  // The printable width of a sheet of US Letter on its side, which is less than A4's.
  await page.setViewportSize({ width: 965, height: 700 });
  await page.emulateMedia({ media: 'print' });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(965);
  expect(await page.locator('table[aria-label="renewal"] td .mark').count()).toBe(cases.length);
  expect(new Set(await page.locator('.matrix td .mark').allTextContents()).size).toBe(6);
});

test('hostile text stays text, and no secret is written', async () => {
  const report = hostileReport();
  const page = await open({ ...report, comparison: compareRuns(aReport([aCase()]), report) });
  expect(await page.locator('img, script').count()).toBe(0);
  expect(await textOf(page, 'Did not pass')).toContain(
    '<img src=x onerror=alert(1)></title>]]>&lt;\\u001b[2J\\u000a\\u202e\\u0000',
  );
  expect(await page.content()).not.toMatch(/top-secret|\p{Bidi_Control}|[^\P{Cc}\n]/u);
});

test('a run without a case is not shown as passed', () => {
  expect(htmlReport(aReport([]))).toContain('<h1>Inconclusive</h1>');
});

test('draws no timeline for a run in which no certificate was issued or fell due', () => {
  const later = { startedAt: '2027-02-01T00:00:00Z', endedAt: '2027-02-01T00:01:00Z' };
  expect(htmlReport(aReport([aCase()]))).toContain('Timeline of gw1');
  expect(htmlReport(aReport([aCase()], later))).not.toContain('Timeline of gw1');
});
