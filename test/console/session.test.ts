import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { consoleForFile, goToSection, press } from '../support/browser.js';
import { freePort } from '../support/scratch.js';

const { lab, open } = consoleForFile();

test('the link signs in, leaves the address at once and survives a reload', async () => {
  const page = await open();
  await page.getByRole('heading', { name: 'Overview' }).waitFor();
  expect(page.url()).toBe(`${lab.adminUrl}/#/`);
  expect(await page.context().cookies()).toEqual([]);

  await page.reload();
  await press(page, 'Sign out');
  await page.reload();
  await page.getByRole('heading', { name: 'Sign in' }).waitFor();
  expect(await page.evaluate(() => sessionStorage.length + localStorage.length)).toBe(0);
});

test('an empty lab shows how to enroll the first device', async () => {
  const page = await open();
  const text = () => page.getByRole('main').innerText();
  await expect.poll(text).toContain('Enroll your first device');
  await expect.poll(text).toContain(`${lab.url}/scep/lab`);
  await goToSection(page, 'Devices');
  await expect.poll(text).toContain('No devices yet');
});

test('the form refuses a wrong token and a service token, and takes a right one', async () => {
  const page = await open({ token: '', provoked: /status of 40[13]/ });
  const signIn = async (token: string) => {
    await page.getByLabel('Token').fill(token);
    await page.keyboard.press('Enter');
  };
  await signIn('not-the-token-of-this-lab');
  await page.getByRole('alert').waitFor();
  await signIn(lab.serviceToken);
  await page.getByRole('alert').getByText('service token').waitFor();
  await signIn(lab.token);
  await page.getByRole('heading', { name: 'Overview' }).waitFor();
});

test('a read-only token sees every page and nothing it may not do, until it is revoked', async () => {
  await lab.api.createDevice({ name: 'gw1', subject: 'CN=gw1' });
  await lab.api.createFault({ protocol: 'crl', kind: 'stale' });
  const { token } = await lab.api.createToken({ name: 'viewer', role: 'read-only' });
  const page = await open({ token, provoked: /status of 401/ });

  const pages =
    'devices devices/gw1 certificates authorities authorities/lab credentials requests exchanges faults';
  const changing = /^(Add|Create|Issue|Edit|Delete|Set|Clear|Change|Show secret)/;
  for (const path of pages.split(' ')) {
    await page.goto(`${lab.adminUrl}/#/${path}`);
    await page.getByRole('heading', { level: 1, name: path.split('/').at(-1) }).waitFor();
    await expect.poll(() => page.getByRole('progressbar').count()).toBe(0);
    expect(await page.getByRole('button', { name: changing }).allInnerTexts()).toEqual([]);
    expect(await page.getByRole('alert').count()).toBe(0);
  }

  await lab.api.clearFaults({});
  await lab.api.revokeToken({ name: 'viewer' });
  await page.getByRole('heading', { name: 'Sign in' }).waitFor();
});

test('the keyboard reaches the search box and dialogs, and gets its place back', async () => {
  const page = await open();
  const focused = () => page.locator(':focus').ariaSnapshot();
  await page.getByRole('link', { name: 'Devices', exact: true }).press('Enter');
  await page.getByRole('searchbox').waitFor();
  await page.keyboard.press('/');
  await page.keyboard.type('nobody');
  await page.getByText('Nothing matches').waitFor();

  await page.keyboard.press('Shift+Tab');
  await page.keyboard.press('Enter');
  await expect.poll(focused).toContain('textbox "Name"');
  await page.keyboard.press('Escape');
  await expect.poll(focused).toContain('button "Add device"');
});

test('the theme follows the system unless one is chosen', async () => {
  const page = await open({ colorScheme: 'dark' });
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  expect(await background()).toBe('rgb(14, 17, 22)');
  await page.getByLabel('Theme').selectOption('light');
  await page.reload();
  expect(await background()).toBe('rgb(246, 247, 249)');
});

test('it says what is missing, and when the server is away, and recovers', async () => {
  const page = await open({ provoked: /status of 404|net::ERR_/ });
  await page.goto(`${lab.adminUrl}/#/authorities/nobody`);
  await page.getByRole('alert').getByText('nobody').waitFor();

  await page.context().setOffline(true);
  await goToSection(page, 'Credentials');
  await page.getByRole('alert').getByText('The server does not answer.').waitFor();
  await page.context().setOffline(false);
  await page.getByRole('cell', { name: 'default', exact: true }).waitFor();
  expect(await page.getByRole('alert').count()).toBe(0);
});

test('the content security policy stops markup that got into a page', async () => {
  const page = await open({ provoked: /Content Security Policy|^Violated/ });
  await page.getByRole('heading', { name: 'Overview' }).waitFor();
  const violated = new Set<string>();
  page.on('console', (message) => {
    if (message.text().startsWith('Violated')) violated.add(message.text().split(' ')[1]);
  });

  await page.evaluate(async (otherOrigin) => {
    const markup = `<script>document.title = 'ran'</script>
      <img src="icon.svg" onload="document.title = 'ran'"><p style="color: red">`;
    document.body.append(document.createRange().createContextualFragment(markup));
    await fetch(otherOrigin).catch(() => undefined);
  }, lab.url);
  await expect
    .poll(() => [...violated].sort())
    .toEqual(['connect-src', 'script-src-attr', 'script-src-elem', 'style-src-attr']);
  expect(await page.title()).toBe('Overview · pkilab');
});

test('another site can neither act through a signed-in browser nor frame the console', async () => {
  const port = await freePort();
  const site = createServer((_, response) => response.setHeader('content-type', 'text/html').end());
  await new Promise<void>((listening) => site.listen(port, '127.0.0.1', listening));
  onTestFinished(() => void site.close());
  const signedIn = await open();
  await signedIn.getByRole('heading', { name: 'Overview' }).waitFor();

  const other = await signedIn.context().newPage();
  await other.goto(`http://127.0.0.1:${port}/`);
  await other.evaluate(async (adminUrl) => {
    const body = JSON.stringify({ protocol: 'scep', kind: 'drop' });
    const options = { method: 'POST', mode: 'no-cors', credentials: 'include', body } as const;
    await fetch(`${adminUrl}/api/v1/faults`, options).catch(() => undefined);
    const frame = Object.assign(document.createElement('iframe'), { src: adminUrl });
    await new Promise((loaded) => (document.body.appendChild(frame).onload = loaded));
  }, lab.adminUrl);
  expect((await lab.api.listFaults({})).faults).toEqual([]);
  expect(other.frames()[1].url()).toMatch(/^chrome-error:/);
});
