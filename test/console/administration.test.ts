import { X509Certificate } from 'node:crypto';
import { expect, test } from 'vitest';
import {
  consoleForFile,
  download,
  goToSection,
  press,
  submitDialog,
  textOf,
} from '../support/browser.js';
import { recordsOf, statusCheck } from '../support/exchanges.js';
import { run } from '../support/programs.js';
import { check, deviceWithCertificate } from '../support/status-checks.js';

const { lab, open } = consoleForFile();

async function requestFor(name: string) {
  const args = 'req -new -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem';
  const names = ['-subj', `/CN=${name}`, '-addext', `subjectAltName=DNS:${name}.example.net`];
  return (await run('openssl', [...args.split(' '), ...names], { cwd: lab.dir })).stdout;
}

test('creates an authority, shows its fingerprints, downloads it and changes it', async () => {
  const page = await open();
  await goToSection(page, 'Authorities');
  await press(page, 'Create authority');
  await submitDialog(page, { Name: 'edge', Parent: 'lab', Subject: 'CN=Edge CA', Key: 'ec-p256' });

  const certificate = new X509Certificate(await download(page, 'Download DER'));
  expect(certificate.checkIssued(new X509Certificate(lab.caPem))).toBe(true);
  await expect.poll(textOf(page, 'Fingerprints')).toContain(certificate.fingerprint.toLowerCase());

  await press(page, 'Edit OCSP settings');
  const changes = { Signer: 'delegated', 'Require a nonce': true, 'Extra paths': '/a\n/b' };
  await submitDialog(page, changes);
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  await expect.poll(textOf(page, 'OCSP settings')).toContain('A delegated responder');
  expect((await lab.api.getAuthority({ name: 'edge' })).ocsp).toMatchObject({
    signer: 'delegated',
    requireNonce: true,
    includeCertificates: true,
    extraPaths: ['/a', '/b'],
  });

  await goToSection(page, 'Overview');
  await page.locator('.tree li li').getByRole('link', { name: 'edge' }).waitFor();
});

test('issues for a pasted request, after refusing a bad one in the dialog', async () => {
  const page = await open({ provoked: /status of 400/ });
  await goToSection(page, 'Certificates');
  await press(page, 'Issue certificate');
  await submitDialog(page, { Authority: 'lab', 'Certificate request': 'hello', Lifetime: '3d' });
  await page.getByRole('dialog').getByRole('alert').waitFor();
  await submitDialog(page, { 'Certificate request': await requestFor('pasted') });

  await expect.poll(textOf(page, 'Extensions')).toContain('pasted.example.net');
  const certificate = new X509Certificate(await download(page, 'Download PEM'));
  expect(certificate.subject).toBe('CN=pasted');
  expect(Date.parse(certificate.validTo) - Date.now()).toBeLessThan(4 * 86_400_000);

  await press(page, 'Revoke');
  await submitDialog(page, { Reason: 'certificateHold' });
  await page.getByText('On hold', { exact: true }).waitFor();
  await press(page, 'Release hold');
  await page.getByText('Valid', { exact: true }).waitFor();
});

test('loads one page of 100,000 certificates at a time, and searches them', async () => {
  const csr = await requestFor('needle');
  const { serial } = await lab.api.issueCertificate({ authority: 'lab', csr });
  const filler = await lab.api.issueCertificate({ authority: 'lab', csr: await requestFor('hay') });
  await lab.database`
    insert into certificates (authority_id, serial, kind, der, names, key_hash, not_before,
                              not_after, issued_at, protocol)
    select authority_id, int4send(copy), kind, der, names, key_hash, not_before, not_after,
           issued_at, protocol
    from certificates, generate_series(20000001, 20100000) as copy
    where serial = ${Buffer.from(filler.serial, 'hex')}`;

  const page = await open();
  const subjects = () => page.locator('tbody td:first-child a').allInnerTexts();
  const firstLink = () => page.locator('tbody a').first().getAttribute('href');
  await goToSection(page, 'Certificates');
  await expect.poll(subjects).toEqual(Array(50).fill('CN=hay'));
  const newest = await firstLink();
  await press(page, 'Next');
  await expect.poll(firstLink).not.toBe(newest);

  await page.getByRole('searchbox').fill('NEEDLE');
  await expect.poll(subjects).toEqual(['CN=needle']);
  await page.getByLabel('Status').selectOption('revoked');
  await page.getByText('Nothing matches').waitFor();
  await page.goto(`${lab.adminUrl}/#/certificates?search=${serial}`);
  await expect.poll(subjects).toEqual(['CN=needle']);
});

test('creates a credential, reveals its secret and deletes it', async () => {
  const page = await open();
  await goToSection(page, 'Credentials');
  await press(page, 'Create credential');
  await submitDialog(page, { Name: 'staging', 'Most uses': '3' });
  const row = page.getByRole('row', { name: 'staging' });
  await row.getByText('0 of 3').waitFor();
  await row.getByRole('button', { name: 'Show secret' }).click();
  await row.getByText((await lab.api.getCredentialSecret({ name: 'staging' })).secret).waitFor();

  await press(page, 'Delete staging');
  await submitDialog(page);
  await row.waitFor({ state: 'detached' });
});

test("corrects a device's names and terms, and deletes it", async () => {
  const names = { subject: 'O=Lab,CN=typo', dns: ['old.example.net'] };
  await lab.api.createDevice({ name: 'gw2', ...names, lifetime: '30d', triggerPercent: 10 });
  const page = await open({ provoked: /status of 404/ });
  await page.goto(`${lab.adminUrl}/#/devices/gw2`);
  await press(page, 'Edit');
  await submitDialog(page, { Subject: 'CN=gw2', 'DNS name': '', 'IP address': '192.0.2.2' });
  await expect.poll(textOf(page, 'Junos configuration')).toContain('subject "CN=gw2"');
  expect(await lab.api.getDevice({ name: 'gw2' })).toMatchObject({
    dns: [],
    ip: ['192.0.2.2'],
    lifetime: '30d',
    triggerPercent: 10,
  });

  await press(page, 'Delete');
  await submitDialog(page);
  await page.getByText('No devices yet').waitFor();
});

test('sets a fault, shows a banner on every page while it is active, and clears it', async () => {
  const page = await open();
  const banner = page.getByRole('complementary', { name: 'Active faults' });
  const crlStatus = async () => (await fetch(`${lab.url}/crl/lab.crl`)).status;
  await goToSection(page, 'Faults');
  await press(page, 'Set fault');
  await submitDialog(page, { Protocol: 'crl', Kind: 'http-error', 'HTTP status': '502' });
  await banner.getByText('CRL http-error').waitFor();
  expect(await crlStatus()).toBe(502);

  await goToSection(page, 'Exchanges');
  await page.getByText('Fault: http-error').waitFor();
  await banner.getByRole('button', { name: 'Clear all' }).click();
  await banner.waitFor({ state: 'detached' });
  expect(await crlStatus()).toBe(200);
});

test('scopes a fault, warns of an unknown device, and shows who was told what', async () => {
  const spoke = await deviceWithCertificate(lab, { address: '127.0.0.2' });
  const page = await open();
  await goToSection(page, 'Faults');
  await press(page, 'Set fault');
  await submitDialog(page, { Protocol: 'ocsp', Kind: 'drop', Device: 'nobody' });
  await page.getByText('There is no device "nobody"').waitFor();
  await press(page, 'Set fault');
  await submitDialog(page, {
    Protocol: 'ocsp',
    Kind: 'revoked',
    Source: spoke.name,
    Path: '/ocsp',
  });
  await page.getByText(`from ${spoke.name} at /ocsp`).waitFor();

  await check(lab, [spoke], { from: '127.0.0.2' });
  await lab.api.clearFaults({});
  await goToSection(page, 'Exchanges');
  await page.getByRole('link', { name: `from ${spoke.name} at 127.0.0.2` }).click();
  await page.getByRole('link', { name: 'OCSP status' }).click();
  await expect.poll(textOf(page, 'Certificates asked about')).toMatch(/Revoked\s+gw-/);
  await expect.poll(textOf(page, 'Summary')).toMatch(/Asked by\s+gw-/);
});

test('shows that exchanges were sampled, and exports them', async () => {
  const page = await open();
  await goToSection(page, 'Exchanges');
  const exchanges = await recordsOf(...Array(1500).fill(statusCheck()));
  await lab.api.recordExchanges({ exchanges });
  await page.getByText('+1,299 not recorded').waitFor();
  expect(JSON.parse(String(await download(page, 'Export'))).exchanges.at(-1).skipped).toBe(1299);
});
