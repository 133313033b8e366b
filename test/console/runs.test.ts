import { expect, test } from 'vitest';
import { aReport, fleetCases, hostileReport, mixedCases, REHEARSAL } from '../reports/samples.js';
import {
  consoleForFile,
  download,
  goToSection,
  press,
  submitDialog,
  textOf,
} from '../support/browser.js';

const { lab, open } = consoleForFile();

test('follows a run until it has a report, which it shows, saves and deletes', async () => {
  const { id } = await lab.api.beginRun({ suites: ['revocation'], devices: ['gw1'], claims: [] });
  const page = await open();
  await goToSection(page, 'Runs');
  await page.getByRole('row').filter({ hasText: 'Running' }).getByRole('link').click();
  await expect.poll(textOf(page, 'Summary')).toContain('revocation');

  await lab.api.finishRun({ id, report: aReport(mixedCases()) });
  await page.getByText('1 of 6 cases failed.').waitFor();
  expect(await textOf(page, 'revocation')()).toMatch(/responder-down\s+○ Observed: accepted/);
  expect(await textOf(page, 'common-criteria')()).toContain(REHEARSAL);
  await page.getByText('Steps and exchanges').first().click();
  await expect
    .poll(textOf(page, 'Did not pass'))
    .toMatch(/It refuses the peer[^]*It accepted the revoked peer[^]*The control[^]*keyCompromise/);
  expect(String(await download(page, 'Report'))).toContain('<h1>Failed</h1>');

  await press(page, 'Delete');
  await submitDialog(page);
  await page.getByText('No test has been run yet').waitFor();
});

test('shows a fleet as signs, and hostile text as text', async () => {
  const { id } = await lab.api.beginRun({ suites: ['renewal'], devices: [], claims: [] });
  const hostile = hostileReport();
  const cases = [...hostile.cases, ...fleetCases(5).filter(({ suite }) => suite === 'renewal')];
  await lab.api.finishRun({ id, report: { ...hostile, cases } });
  const page = await open();
  await page.goto(`${lab.adminUrl}/#/runs/${id}`);
  await expect.poll(textOf(page, 'Did not pass')).toContain('<img src=x onerror=alert(1)>');
  expect(await page.locator('main').innerText()).not.toMatch(/\p{Bidi_Control}/u);
  expect(await page.getByRole('img', { name: 'spoke5: Passed.' }).count()).toBe(18);
});
