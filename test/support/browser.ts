// Debian's Chromium on the console of a lab. Whatever a page should never do fails the test.
import { readFile } from 'node:fs/promises';
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { labForFile } from './enrollment.js';
import type { Lab } from './lab.js';
import { needs, testEnvironment } from './programs.js';

/** The same engine without the browser's own windows, which cost more than the pages do. */
const CHROMIUM = '/usr/bin/chromium-headless-shell';

export const needsChromium = () => needs(CHROMIUM, 'chromium-headless-shell');

export function launchBrowser() {
  return chromium.launch({
    executablePath: CHROMIUM,
    env: testEnvironment(),
    // No name resolves, so that the browser itself cannot call home either.
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--no-proxy-server'],
  });
}

interface VisitOptions extends BrowserContextOptions {
  /** The admin token unless given. Empty for none. */
  token?: string;
  /** Chromium logs each failed request as an error. These are the ones that the test provokes. */
  provoked?: RegExp;
}

async function openConsole(browser: Browser, lab: Lab, options: VisitOptions = {}) {
  const { token = lab.token, provoked, ...contextOptions } = options;
  const context = await browser.newContext({
    viewport: { width: 1280, height: 800 },
    permissions: ['clipboard-read', 'clipboard-write'],
    ...contextOptions,
  });
  const page = await context.newPage();
  const offences: string[] = [];

  page.on('console', (message) => {
    if (message.type() === 'error' && !provoked?.test(message.text()))
      offences.push(message.text());
  });
  page.on('pageerror', (error) => offences.push(String(error.stack)));
  page.on('dialog', (dialog) => {
    offences.push(`A script opened a dialog: ${dialog.message()}`);
    void dialog.dismiss();
  });
  page.on('request', (request) => {
    if (new URL(request.url()).origin !== lab.adminUrl) offences.push(`Asked ${request.url()}`);
    if (token && request.url().includes(token)) offences.push('The token was sent in a URL');
  });
  await page.addInitScript(() => {
    addEventListener('securitypolicyviolation', (event) =>
      console.error(`Violated ${event.effectiveDirective}`),
    );
  });
  onTestFinished(async () => {
    await context.close();
    expect(offences).toEqual([]);
  });

  await page.goto(token ? `${lab.adminUrl}/#token=${token}` : lab.adminUrl);
  return page;
}

export async function goToSection(page: Page, name: string) {
  await page.getByRole('navigation', { name: 'Sections' }).getByRole('link', { name }).click();
  await page.getByRole('heading', { level: 1, name }).waitFor();
}

export const press = (page: Page, name: string) =>
  page.getByRole('button', { name, exact: true }).click();

/** Fills the open dialog's fields, by their labels, and submits it. */
export async function submitDialog(page: Page, fields: Record<string, string | boolean> = {}) {
  const dialog = page.getByRole('dialog');
  for (const [label, value] of Object.entries(fields)) {
    const field = dialog.getByLabel(label, { exact: true });
    if (typeof value === 'boolean') await field.setChecked(value);
    else if (await field.evaluate((one) => one.matches('select'))) await field.selectOption(value);
    else await field.fill(value);
  }
  await dialog.locator('[type=submit]').click();
}

/** For `expect.poll`. */
export const textOf = (page: Page, region: string) => () =>
  page.getByRole('region', { name: region, exact: true }).innerText();

export async function download(page: Page, button: string) {
  const [file] = await Promise.all([page.waitForEvent('download'), press(page, button)]);
  return readFile(await file.path());
}

export const clipboardOf = (page: Page) => () =>
  page.evaluate(() => navigator.clipboard.readText());

/** One lab and one browser for a file of tests. */
export function consoleForFile() {
  const hasChromium = needsChromium();
  const lab = labForFile();
  let browser: Browser;
  beforeAll(async () => {
    if (hasChromium) browser = await launchBrowser();
  });
  afterAll(() => browser?.close());
  return { lab, open: (options?: VisitOptions) => openConsole(browser, lab, options) };
}
