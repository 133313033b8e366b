import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { restClient } from '../../lib/client/rest.js';
import { readPostmaster } from '../../lib/store/embedded/cluster.js';
import { startLab } from '../support/lab.js';
import { binary, pkilab, serve } from '../support/process.js';
import { testEnvironment } from '../support/programs.js';
import { issue } from '../support/requests.js';
import { enrolledScepDevice } from '../support/scep.js';
import { scratchDirectory } from '../support/scratch.js';
import { needsDebianPostgres, startDebianPostgres } from './debian-postgres.js';

const folder = scratchDirectory();
const file = join(folder, 'lab.backup');
let server;
let keyFile;
let device;
let revoked;
let firstBackup;

const apiOf = ({ adminUrl, token }) => restClient({ server: adminUrl, token });

beforeAll(async () => {
  server = await serve({ args: ['--postgres-dir', 'packaged'] });
  keyFile = join(server.dataDir, 'master.key');
  device = await enrolledScepDevice(server);
  revoked = await issue(apiOf(server), 'CN=revoked');
  await apiOf(server).revokeCertificate({ authority: 'lab', serial: revoked.serial });
  firstBackup = await pkilab(['backup', file, '--data-dir', server.dataDir]);
});
afterAll(() => server.stop());

/** The device renews with the certificate that it has, and the revocation still stands. */
async function expectSameLab(url, api) {
  const { identity } = device;
  expect(await device.renew({ url: `${url}/scep/lab` })).toMatchObject({ status: 'SUCCESS' });
  device.identity = identity;
  const { status } = await api.getCertificate({ authority: 'lab', serial: revoked.serial });
  expect(status).toBe('revoked');
  const crl = Buffer.from(await (await fetch(`${url}/crl/lab.crl`)).arrayBuffer());
  expect(crl.toString('hex')).toContain(revoked.serial.toLowerCase());
}

test('a running server is backed up into one private file', () => {
  expect(firstBackup).toMatchObject({ status: 0, stderr: '' });
  expect(firstBackup.stdout).toMatch(/^Backed up \d+ certificates and 1 device to /);
  expect(readdirSync(folder)).toEqual(['lab.backup']);
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test('a server cannot be restored over', async () => {
  const refused = await pkilab(['restore', file, '--data-dir', server.dataDir]);
  expect(refused.status).toBe(1);
  expect(refused.stderr).toContain('Another pkilab server');
});

test("a restore moves the lab from the embedded Postgres to Debian's", async () => {
  needsDebianPostgres();
  const postgres = await startDebianPostgres();
  onTestFinished(postgres.stop);
  const args = ['restore', file, '--database-url', postgres.caUrl, '--master-key-file', keyFile];
  const restored = await pkilab(args);
  expect(restored).toMatchObject({ status: 0, stderr: '' });
  expect(restored.stdout).toContain('The master key fits.');

  const masterKey = Buffer.from(readFileSync(keyFile, 'utf8'), 'base64');
  const lab = await startLab({ databaseUrl: postgres.caUrl, masterKey });
  onTestFinished(() => lab.stop());
  expect(lab.password).toBe(server.password);
  await expectSameLab(lab.url, lab.api);
  expect((await lab.api.listAuditEntries({ action: 'lab.restore' })).entries).toHaveLength(1);
});

test('Ctrl-C during a restore stops its Postgres', async () => {
  const dataDir = join(scratchDirectory(), 'new');
  const isRunning = () => existsSync(join(dataDir, 'postgres', 'postmaster.pid'));
  const args = [binary(), 'restore', '-', '--data-dir', dataDir];
  const child = spawn(process.execPath, args, { env: testEnvironment() });
  child.stdin.write(readFileSync(file).subarray(0, -8));
  await expect.poll(() => readPostmaster(join(dataDir, 'postgres'))?.ready).toBe(true);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([130, null]);
  await expect.poll(isRunning).toBe(false);
});

test('a stopped lab goes through a pipe into a new data directory', async () => {
  await server.stop();
  const piped = await pkilab(['backup', '-', '--data-dir', server.dataDir]);
  expect(piped.stderr).toContain('to standard output');

  const dataDir = join(scratchDirectory(), 'new');
  const restored = await pkilab(['restore', '-', '--data-dir', dataDir], { input: piped.bytes });
  expect(restored.stdout).toContain(`Copy the lab's master key to ${dataDir}/master.key`);
  for (const each of [server.dataDir, dataDir]) {
    expect(existsSync(join(each, 'postgres', 'postmaster.pid'))).toBe(false);
  }

  copyFileSync(keyFile, join(dataDir, 'master.key'));
  server = await serve({ dataDir });
  await expectSameLab(server.url, apiOf(server));
});
