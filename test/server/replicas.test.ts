import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { restClient } from '../../lib/client/rest.js';
import { startLab } from '../support/lab.js';
import { ON_LOOPBACK, pkilab, serve } from '../support/process.js';
import { scratchDatabase, scratchDirectory } from '../support/scratch.js';

async function serveForTest(options) {
  const server = await serve(options);
  onTestFinished(async () => void (await server.stop()));
  return server;
}

const apiOf = (server) => restClient({ server: server.adminUrl, token: server.token });

test('two first starts on one database both succeed, with one lab', async () => {
  const env = {
    PKILAB_DATABASE_URL: await scratchDatabase(),
    PKILAB_MASTER_KEY: randomBytes(32).toString('base64'),
    PKILAB_ADMIN_TOKEN: randomBytes(16).toString('hex'),
  };
  const servers = await Promise.all([serveForTest({ env }), serveForTest({ env })]);
  const [one, other] = await Promise.all(servers.map((each) => apiOf(each).listAuthorities({})));
  expect(one.authorities).toHaveLength(1);
  expect(other.authorities[0].pem).toBe(one.authorities[0].pem);
  expect(servers.filter(({ password }) => password)).toHaveLength(1);

  for (const { dataDir, output } of servers) {
    expect(readdirSync(dataDir).sort()).toEqual(['run', 'server.json']);
    expect(output.stdout + output.stderr).not.toContain(env.PKILAB_ADMIN_TOKEN);
  }
});

test('scep and cmp run apart with no database or data directory, and outlast the CA', async () => {
  const lab = await startLab({ services: ['ca'] });
  onTestFinished(() => lab.stop());
  const front = await serveForTest({
    args: ['--services', 'scep,cmp', '--ca-address', lab.grpcAddress],
    env: { PKILAB_SERVICE_TOKEN: lab.serviceToken },
  });
  const status = async (path) => (await fetch(`${front.url}${path}`)).status;
  expect(await status('/scep/lab?operation=GetCACert')).toBe(200);
  expect(await status('/crl/lab.crl')).toBe(404);
  expect(await status('/readyz')).toBe(200);
  expect(existsSync(front.dataDir)).toBe(false);

  await lab.restart({}, async () => {
    expect(await status('/readyz')).toBe(503);
    expect(await status('/healthz')).toBe(200);
  });
  await expect.poll(() => status('/readyz')).toBe(200);
});

test('--lab applies a lab file, and a mistake in it stops the start with its line', async () => {
  const dataDir = scratchDirectory();
  const file = join(scratchDirectory(), 'lab.yaml');
  const args = ['--lab', file, '--database-url', await scratchDatabase()];

  writeFileSync(file, 'credentials:\n  - name: spokes\n    maxUses: many\n');
  const refused = await pkilab(['serve', '--data-dir', dataDir, ...args], { env: ON_LOOPBACK });
  expect(refused).toMatchObject({ status: 1, stdout: '' });
  expect(refused.stderr).toMatch(/lab\.yaml:3/);

  writeFileSync(file, 'credentials:\n  - name: spokes\n    maxUses: 5\n');
  const server = await serveForTest({ dataDir, args });
  expect(await apiOf(server).getCredential({ name: 'spokes' })).toMatchObject({ maxUses: 5 });
  expect(server.password).toBeDefined();
});
