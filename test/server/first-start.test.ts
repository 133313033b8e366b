import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { restClient } from '../../lib/client/rest.js';
import { readLocalServer } from '../../lib/runtime/data-directory.js';
import { connect } from '../../lib/store/database.js';
import { binary, ON_LOOPBACK, pkilab, serve } from '../support/process.js';
import { needs, run } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';

// Too long for a socket's path, and awkward in a shell, a URL and a search path.
const dataDir = join(scratchDirectory(), `it's a lab, née "a:b"`, 'x'.repeat(80));
let server;
let caDer;

beforeAll(async () => {
  server = await serve({ dataDir });
  caDer = Buffer.from(await (await fetch(`${server.url}/ca/lab.crt`)).arrayBuffer());
});
afterAll(() => server.stop());

test('the screen is short, and has the URLs and the Junos lines', () => {
  const { stdout } = server.output;
  expect(stdout.split('\n').length).toBeLessThanOrEqual(32);
  for (const path of ['scep/lab', 'cmp/lab', 'ocsp/lab', 'crl/lab.crl']) {
    expect(stdout).toContain(`${server.url}/${path}\n`);
  }
  expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect(stdout).toContain(`${server.adminUrl}/#token=${server.token}\n`);
  expect(stdout).toContain('set security pki ca-profile lab enrollment url');
  expect(stdout).toContain(`challenge-password "${server.password}" `);
});

test.each(['sha1', 'md5', 'sha256'])('its %s fingerprint is what OpenSSL finds', async (digest) => {
  needs('openssl', 'openssl');
  const args = ['x509', '-inform', 'der', '-noout', '-fingerprint', `-${digest}`];
  const [, fingerprint] = (await run('openssl', args, { input: caDer })).stdout.split('=');
  expect(server.output.stdout).toContain(` ${fingerprint.toLowerCase()}`);
});

test('the lab has the RSA root "lab" as its default, and the credential shown', async () => {
  const api = restClient({ server: server.adminUrl, token: server.token });
  expect(await api.getAuthority({ name: 'lab' })).toMatchObject({ key: 'rsa-2048', default: true });
  expect(await api.getCredentialSecret({ name: 'default' })).toEqual({ secret: server.password });
  expect(await api.getSystem({})).toMatchObject({
    version: JSON.parse(readFileSync('package.json', 'utf8')).version,
    publicUrl: server.url,
    defaultAuthority: 'lab',
  });
});

test('it is alive and ready', async () => {
  expect(await (await fetch(`${server.url}/healthz`)).text()).toBe('alive\n');
  expect(await (await fetch(`${server.url}/readyz`)).text()).toBe('ready\n');
});

test('the data directory is closed to other users', () => {
  const names = readdirSync(dataDir);
  expect(names).toEqual(expect.arrayContaining(['master.key', 'admin.token', 'server.json']));
  for (const name of ['.', ...names]) {
    const stats = statSync(join(dataDir, name));
    expect(stats.mode & 0o777, name).toBe(stats.isDirectory() ? 0o700 : 0o600);
  }
});

test('Postgres has no TCP port, and its commits are durable', async () => {
  const database = connect(readLocalServer(dataDir).databaseUrl);
  const [settings] = await database`
    select current_setting('listen_addresses') as listen, current_setting('fsync') as fsync,
      current_setting('synchronous_commit') as commits`.finally(() => database.end());
  expect(settings).toEqual({ listen: '', fsync: 'on', commits: 'on' });
});

test('a second server on the data directory gets one line, and the first goes on', async () => {
  const env = { ...ON_LOOPBACK, PKILAB_PORT: new URL(server.url).port };
  const second = await pkilab(['serve', '--data-dir', dataDir], { env });
  expect(second).toMatchObject({ status: 1, stdout: '' });
  expect(second.stderr).toBe(
    `error: Another pkilab server (process ${server.child.pid}) is using ${dataDir}. ` +
      'Stop it, or choose another --data-dir.\n',
  );
  expect((await fetch(`${server.url}/readyz`)).status).toBe(200);
});

test('off a terminal the log is JSON, with no secret in it', async () => {
  await fetch(`${server.url}/nowhere`);
  await expect.poll(() => server.output.stderr).toContain('/nowhere');
  for (const line of server.output.stderr.trim().split('\n')) {
    expect(JSON.parse(line)).toHaveProperty('message');
  }
  expect(server.output.stderr).not.toContain(server.token);
  expect(server.output.stderr).not.toContain(server.password);
});

test('a later start keeps the lab, and shows its secrets only on a terminal', async () => {
  needs('script', 'bsdutils');
  const { password, token, output } = server;
  expect(await server.stop('SIGINT')).toBe(0);
  expect(readLocalServer(dataDir)).toBeUndefined();

  server = await serve({ dataDir });
  expect(server.token).toBe(token);
  expect(server.output.stdout).toContain(/SHA-256.*/.exec(output.stdout)[0]);
  expect(server.output.stdout).not.toContain(password);
  expect(server.output.stdout).not.toContain(token);
  await server.stop();

  const line = `exec '${process.execPath}' '${binary()}' serve`;
  server = await serve({ dataDir, command: ['script', '-qec', line, '/dev/null'] });
  expect(server.password).toBe(password);
  expect(server.output.stdout).toContain(`#token=${token}`);
  server.child.stdin.write('\x03');
  expect(await server.exited).toBe(0);
  expect(server.output.stdout).toMatch(/\d\d:\d\d:\d\d info +Stopping\./);
  expect(readdirSync(join(dataDir, 'postgres'))).not.toContain('postmaster.pid');
});
