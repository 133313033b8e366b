// The console beside real devices. No page is reloaded: what shows has come live.
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { MINUTE } from '../../lib/base/duration.js';
import {
  clipboardOf,
  consoleForFile,
  download,
  goToSection,
  press,
  submitDialog,
  textOf,
} from '../support/browser.js';
import { cmpEnroll } from '../support/cmp.js';
import { addCredential } from '../support/enrollment.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';

const { lab, open } = consoleForFile();

const follow = (page: Page, name: string) =>
  page.getByRole('main').getByRole('link', { name }).first().click();

test("a refused first enrollment is read from the overview, up to its device's page", async () => {
  const page = await open({ provoked: /status of 404/ });
  await page.getByText('Enroll your first device').waitFor();
  const device = await scepDevice(lab, { subject: 'CN=newcomer', password: 'Mistyped-Secret' });
  await device.enroll();

  await follow(page, 'SCEP PKCSReq from newcomer');
  await expect
    .poll(textOf(page, 'Diagnosis'))
    .toMatch(/authorization layer.*matches no credential.*challenge-password/s);
  await page.getByText('Raw message').first().click();
  expect(await textOf(page, 'Request')()).toMatch(/CN=newcomer.*sent \(never shown\).*MII/s);
  expect(await textOf(page, 'Reply')()).toContain('FAILURE');
  expect((await page.content()) + (await download(page, 'Export'))).not.toContain('Mistyped');

  await follow(page, 'newcomer');
  await page.getByText('No device has this name').waitFor();
  await expect.poll(textOf(page, 'Attempts under this name')).toContain('challenge-password');
  await device.enroll({ password: lab.password });
  await page.getByRole('img', { name: 'Timeline of newcomer: 1 certificate' }).waitFor();
});

test('a request is approved and another rejected, and each device learns it', async () => {
  const page = await open();
  const { password } = await addCredential(lab, { approval: 'manual' });
  const wanted = await scepDevice(lab, { subject: 'CN=wanted', password });
  const stranger = await scepDevice(lab, { subject: 'CN=stranger', password });
  expect((await wanted.enroll()).status).toBe('PENDING');
  await stranger.enroll();
  await page.getByRole('link', { name: 'Requests 2 pending' }).click();

  const decide = (name: string, decision: string) =>
    page.getByRole('row', { name }).getByRole('button', { name: decision }).click();
  await decide('CN=wanted', 'Approve');
  await decide('CN=stranger', 'Reject');
  await submitDialog(page, { Reason: 'Not one of ours' });
  await page.getByText('Nothing is waiting').waitFor();

  expect((await wanted.poll()).status).toBe('SUCCESS');
  expect((await stranger.poll()).failInfoText).toContain('Not one of ours');
});

test('a certificate is found and revoked, and its device can no longer renew', async () => {
  const device = await enrolledScepDevice(lab, { subject: 'CN=stolen' });
  const page = await open();
  await goToSection(page, 'Certificates');
  await follow(page, 'CN=stolen');
  await press(page, 'Revoke');
  await submitDialog(page, { Reason: 'keyCompromise' });
  await expect.poll(textOf(page, 'History')).toContain('keyCompromise');

  await follow(page, 'stolen');
  expect((await device.renew()).status).toBe('FAILURE');
  await follow(page, 'See what it sent');
  await page.getByRole('row', { name: /Failed SCEP RenewalReq.*revoked/ }).waitFor();
});

test('a subject that contains markup stays text on every page', async () => {
  const markup = '<img src=x onerror=alert(1)><b>bold</b>';
  const subject = `CN=marked,O=${markup}`;
  const { password } = await addCredential(lab, { approval: 'manual' });
  const device = await scepDevice(lab, { subject, password });
  await device.enroll();

  const page = await open();
  async function expectAsText(heading: string) {
    await page.getByRole('heading', { level: 1, name: heading }).waitFor();
    await page.getByRole('main').getByText(markup).first().waitFor();
    expect(await page.locator('main img, main b').count()).toBe(0);
  }
  await expectAsText('Overview');
  await goToSection(page, 'Requests');
  await expectAsText('Requests');
  await press(page, 'Approve');
  await page.getByText('Nothing is waiting').waitFor();
  await device.poll();

  await goToSection(page, 'Certificates');
  await expectAsText('Certificates');
  await follow(page, subject);
  await expectAsText(subject);
  await page.getByRole('region', { name: 'History' }).getByRole('link', { name: 'marked' }).click();
  await expectAsText('marked');
  await follow(page, 'Its exchanges');
  await follow(page, 'SCEP PKCSReq');
  await expectAsText('SCEP PKCSReq');
});

test('no page is wider than a phone, even with the longest names', async () => {
  const name = 'w'.repeat(64);
  const secret = { reference: 'default', secret: lab.password };
  const { serial } = await cmpEnroll(`${lab.url}/cmp/lab`, secret, { subject: `CN=${name}` });
  await lab.api.createFault({ protocol: 'cmp', kind: 'delay', device: name });
  await lab.flushExchanges();
  const [exchange] = (await lab.api.listExchanges({})).exchanges;
  const page = await open({ viewport: { width: 360, height: 700 } });

  const lists = ['overview', 'devices', 'certificates', 'exchanges', 'faults'];
  const items = [`devices/${name}`, `certificates/lab/${serial}`, `exchanges/${exchange.id}`];
  for (const path of [...lists, ...items, `exchanges?device=${name}`]) {
    await page.goto(`${lab.adminUrl}/#/${path}`);
    await page.getByRole('main').getByText(name).first().waitFor({ state: 'attached' });
    await page.getByRole('progressbar').first().waitFor({ state: 'detached' });
    expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBe(360);
  }
});

test('a device is added, enrolls with what was copied, and is watched as it renews', async () => {
  const page = await open();
  await goToSection(page, 'Devices');
  await press(page, 'Add device');
  await submitDialog(page, {
    Name: 'gw1',
    'DNS name': 'gw1.example.net',
    Lifetime: '100m',
    'Trigger, % of lifetime left': '20',
    'Due in': '10m',
  });
  await page.getByLabel('Key at renewal').selectOption('new');
  await expect.poll(textOf(page, 'Junos configuration')).toContain('re-generate-keypair');
  expect(await textOf(page, 'Junos configuration')()).toContain('After pasting: answer yes');
  expect(await page.getByRole('button', { name: 'Copy all' }).count()).toBe(0);
  await press(page, 'Copy step: CA profiles and revocation checking');
  await expect.poll(clipboardOf(page)).toContain('enrollment url');
  const profile = await clipboardOf(page)();
  await press(page, 'Copy step: Renew automatically');
  await expect.poll(clipboardOf(page)).toContain('re-enroll-trigger-time-percentage 20');
  const pasted = profile + (await clipboardOf(page)());
  const device = await enrolledScepDevice(lab, {
    url: /enrollment url (\S+)/.exec(pasted)![1],
    password: /challenge-password "?(\w+)/.exec(pasted)![1],
    subject: 'CN=gw1',
    dns: ['gw1.example.net'],
  });

  const timeline = page.getByRole('img', { name: 'Timeline of gw1' });
  const marks = timeline.locator('[data-verdict] circle');
  await expect.poll(() => timeline.locator('.trigger').count()).toBe(1);
  for (const [count, minutes] of [10, 2, 20].entries()) {
    lab.clock.advance(minutes * MINUTE);
    await device.renew();
    await expect.poll(() => marks.count()).toBe(count + 1);
  }
  await goToSection(page, 'Devices');
  lab.clock.advance(40 * MINUTE);
  await device.enroll();

  await expect
    .poll(() => timeline.getAttribute('aria-label'))
    .toContain('5 certificates, renewed on time, early, late, missed');
  const colours = await marks.evaluateAll((all) => all.map((one) => getComputedStyle(one).fill));
  expect(new Set(colours).size).toBe(4);
});
