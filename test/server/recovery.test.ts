import { spawn } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { restClient } from '../../lib/client/rest.js';
import { lockDirectory } from '../../lib/runtime/directory-lock.js';
import { readPostmaster } from '../../lib/store/embedded/cluster.js';
import { serve } from '../support/process.js';
import { scratchDirectory } from '../support/scratch.js';

const dataDir = scratchDirectory();
const cluster = join(dataDir, 'postgres');
let server;

const api = () => restClient({ server: server.adminUrl, token: server.token });
const readiness = async () => (await fetch(`${server.url}/readyz`)).status;
const postmaster = () => readPostmaster(cluster).pid;

beforeAll(async () => {
  mkdirSync(join(dataDir, 'postgres.new-abc123', 'base'), { recursive: true });
  writeFileSync(join(dataDir, 'postgres.new-abc123', 'PG_VERSION'), '17\n');
  server = await serve({ dataDir });
});
afterAll(() => server.stop());

test('a cluster that a killed first start left half made is cleared away', async () => {
  expect(await readiness()).toBe(200);
  expect(readdirSync(dataDir)).not.toContain('postgres.new-abc123');
});

test('after kill -9 the next start takes over from the left-over Postgres', async () => {
  await api().createCredential({ name: 'before-kill' });
  const leftover = postmaster();
  await server.stop('SIGKILL');
  expect(() => process.kill(leftover, 0)).not.toThrow();

  server = await serve({ dataDir });
  expect(postmaster()).not.toBe(leftover);
  expect(await api().getCredential({ name: 'before-kill' })).toMatchObject({ state: 'active' });
});

test('a Postgres that is killed comes back unaided', async () => {
  await api().createCredential({ name: 'before-crash' });
  process.kill(postmaster(), 'SIGKILL');
  await expect.poll(() => server.output.stderr).toContain('The embedded Postgres is back.');
  await expect.poll(readiness).toBe(200);
  expect(await api().getCredential({ name: 'before-crash' })).toMatchObject({ state: 'active' });
});

test('after a power cut, whoever now has the old process id is left alone', async () => {
  const pidFile = join(cluster, 'postmaster.pid');
  const stale = readFileSync(pidFile, 'utf8');
  const killed = postmaster();
  await server.stop('SIGKILL');
  process.kill(killed, 'SIGKILL');
  const bystander = spawn('cat');
  onTestFinished(() => void bystander.kill());
  writeFileSync(pidFile, stale.replace(/^\d+/, String(bystander.pid)));

  server = await serve({ dataDir });
  expect(await api().getCredential({ name: 'before-crash' })).toMatchObject({ state: 'active' });
  expect(bystander).toMatchObject({ exitCode: null, signalCode: null });
});

test('SIGTERM stops the server and its Postgres', async () => {
  const pid = postmaster();
  expect(await server.stop()).toBe(0);
  expect(() => process.kill(pid, 0)).toThrow('ESRCH');
});

test('of eight that claim a data directory at once, exactly one gets it', async () => {
  const directory = join(scratchDirectory(), 'data');
  const claims = await Promise.allSettled(
    Array.from({ length: 8 }, () => lockDirectory(directory)),
  );
  const winners = claims.filter(({ status }) => status === 'fulfilled');
  expect(winners).toHaveLength(1);
  winners[0].value();
  (await lockDirectory(directory))();
});
