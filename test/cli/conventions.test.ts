import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cliFor, startCli, type Cli } from '../support/cli.js';
import { startLab, type Lab } from '../support/lab.js';
import { pkilab } from '../support/process.js';
import { freePort } from '../support/scratch.js';

let lab: Lab;
let cli: Cli;
beforeAll(async () => {
  lab = await startLab({ adminToken: undefined });
  cli = cliFor(lab);
});
afterAll(() => lab.stop());

describe('finding the server', () => {
  const whoami = (flags: string, env = {}) => startCli(`token whoami ${flags}`, { env }).ended;

  test('the binary needs only the data directory', async () => {
    const { status, stdout } = await pkilab(['status', '--data-dir', lab.dataDir]);
    expect(stdout).toContain(`${lab.url}/scep/lab`);
    expect(status).toBe(0);
    expect((await pkilab(['status'])).status).toBe(1);
  });

  test('by flags or variables, and flags win', async () => {
    const token = (await cli.ok('token create viewer --role read-only')).trim();
    const env = { PKILAB_SERVER: lab.adminUrl, PKILAB_TOKEN: token };
    expect((await whoami('', env)).stdout).toBe('viewer (read-only)\n');
    expect((await whoami(`--token ${lab.token}`, env)).stdout).toContain('(admin)');
    const elsewhere = { PKILAB_SERVER: `http://127.0.0.1:${await freePort()}` };
    expect((await whoami(`--data-dir ${lab.dataDir}`, elsewhere)).status).toBe(0);
  });

  test('common flags may come first', async () => {
    const line = `--server ${lab.adminUrl} --token=${lab.token} --json token whoami`;
    expect(JSON.parse((await startCli(line).ended).stdout)).toMatchObject({ role: 'admin' });
  });

  test("the data directory's token is never sent to a server that was named", async () => {
    const { status, stderr } = await whoami(`--server ${lab.adminUrl} --data-dir ${lab.dataDir}`);
    expect(stderr).toContain('--server needs --token');
    expect(status).toBe(2);
  });

  test('each way to miss it is told apart', async () => {
    const closed = `http://127.0.0.1:${await freePort()}`;
    expect((await whoami('')).stderr).toContain('Start one with "pkilab serve"');
    expect((await whoami(`--server ${closed} --token t`)).stderr).toContain('No answer from');
    expect((await whoami(`--server ${lab.url} --token t`)).stderr).toContain('admin port');
    expect((await whoami(`--server ${lab.adminUrl} --token t`)).stderr).toMatch(/token/i);
  });
});

describe('output', () => {
  test('--json is what REST answers', async () => {
    const headers = { authorization: `Bearer ${lab.token}` };
    for (const [line, path] of [
      ['ca show lab', 'authorities/lab'],
      ['profile list', 'profiles'],
      ['ca export lab --format der', 'authorities/lab/export?format=der'],
    ] as const) {
      const response = await fetch(`${lab.adminUrl}/api/v1/${path}`, { headers });
      expect(await cli.json(line)).toEqual(await response.json());
    }
  });

  test('a refusal exits 1 with cause and fix on standard error, as JSON with --json', async () => {
    const plain = await cli.run('ca show nope');
    expect(plain).toMatchObject({ status: 1, stdout: '' });
    expect(plain.stderr).toMatch(/^error: There is no authority named "nope". The authorities are/);
    const { stderr } = await cli.run('ca show nope --json');
    expect(JSON.parse(stderr).error).toMatchObject({ code: 'notFound', hint: expect.any(String) });
  });

  test('a list says when it is cut short, and can be read on', async () => {
    const { stdout, stderr } = await cli.run('profile list --limit 3');
    expect(stdout.trimEnd().split('\n')).toHaveLength(4);
    expect(stderr).toContain('add --all');
    const { profiles, nextPageToken } = await cli.json('profile list --limit 3');
    const rest = await cli.json(`profile list --page-token ${nextPageToken}`);
    expect([...profiles, ...rest.profiles]).toEqual(
      (await cli.json('profile list --all')).profiles,
    );
  });

  test('an empty list prints no table', async () => {
    expect(await cli.run('fault list')).toMatchObject({ stdout: '', stderr: 'No faults match.\n' });
  });

  test('control characters are spelled out, and JSON still holds them', async () => {
    const description = 'a\u001b[2J\u009b31m\r\nforged\u202e\u007f';
    await lab.api.createProfile({ name: 'hostile', description });
    for (const line of ['profile list', 'profile show hostile', 'profile list --json']) {
      const stdout = await cli.ok(line);
      expect(stdout.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
      expect(stdout).not.toMatch(/^forged/m);
      expect(stdout).toContain('a\\u001b[2J\\u009b31m');
    }
    expect((await cli.json('profile show hostile')).description).toBe(description);
  });

  test('binary output is kept off a terminal', async () => {
    const { status, stdout } = await cli.run('ca export lab --format der', { isTTY: true });
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  });
});

test('a secret can come from a file or standard input, and so stay out of ps', async () => {
  const file = join(lab.dir, 'secret.txt');
  writeFileSync(file, '\ufeffin a file \r\n', 'utf16le');
  await cli.ok(`credential create filed --secret-file ${file}`);
  await cli.ok('credential create piped --secret-file -', { input: 'piped in\n' });
  expect(await cli.ok('credential secret filed')).toBe('in a file \n');
  expect(await cli.ok('credential secret piped')).toBe('piped in\n');
});
