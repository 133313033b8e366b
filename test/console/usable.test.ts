import { expect, test } from 'vitest';
import { addCa, leafOf } from '../revocation/support.js';
import { consoleForFile, goToSection, textOf } from '../support/browser.js';
import { requestPem } from '../support/requests.js';

const { lab, open } = consoleForFile();

test('shows what is not usable below a revoked authority, and what still verifies', async () => {
  await addCa(lab, 'edge', { parent: 'lab' });
  const { serial } = await lab.api.renewAuthority({ name: 'edge' });
  await leafOf(lab, 'edge', { csr: await requestPem('CN=below') });
  await leafOf(lab, 'lab', { csr: await requestPem('CN=beside') });
  await lab.api.revokeCertificate({ authority: 'lab', serial: serial!, reason: 'superseded' });

  const page = await open();
  await goToSection(page, 'Certificates');
  const rowsOf = (subject: string) => () =>
    page.getByRole('row').filter({ hasText: subject }).allInnerTexts();
  await page.getByLabel('Usable', { exact: true }).selectOption('true');
  await expect.poll(rowsOf('CN=beside')).toHaveLength(1);
  await expect.poll(rowsOf('CN=below')).toEqual([]);
  await page.getByLabel('Usable', { exact: true }).selectOption('false');
  await expect.poll(rowsOf('CN=below')).toEqual([expect.stringContaining('Not usable')]);
  await expect.poll(rowsOf('CN=beside')).toEqual([]);

  await page.getByRole('link', { name: 'CN=below' }).click();
  await page.getByText('The authority "edge" above it is revoked (superseded).').waitFor();
  await page.getByRole('link', { name: 'edge', exact: true }).click();
  await page.getByText('Still verifies', { exact: true }).waitFor();
  await expect
    .poll(textOf(page, 'Certificates for its key'))
    .toMatch(/Current[^]*superseded[^]*No[^]*Earlier[^]*Yes/);
});
