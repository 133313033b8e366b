// `startLab`, and what importing the package does.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { readLocalServer } from '../../lib/runtime/data-directory.js';
import { readPostmaster } from '../../lib/store/embedded/cluster.js';
import { connect, PkilabError, startLab } from '../../library/index.js';
import { httpsRequest } from '../support/https.js';
import { binary, pkilab } from '../support/process.js';
import { run, testEnvironment } from '../support/programs.js';
import { save, scratchDirectory } from '../support/scratch.js';

beforeAll(() => void binary());

const asModule = (script: string) => ['--input-type=module', '--eval', script];

function processesOf(dataDir: string) {
  return [readLocalServer(dataDir)!.pid, readPostmaster(`${dataDir}/postgres`)!.pid];
}

/** One that has ended and that nobody has reaped has no working directory. */
const isRunning = (pid: number) => existsSync(`/proc/${pid}/cwd`);

test('two labs run apart on loopback, and leave nothing when stopped', async () => {
  const lines: string[] = [];
  const labFile = save('authorities:\n  - name: branch\n', 'yaml');
  const labs = await Promise.all([
    startLab(),
    startLab({ labFile, https: true, log: (l) => lines.push(l) }),
  ]);
  onTestFinished(async () => void (await Promise.all(labs.map((lab) => lab.stop()))));
  const [plain, filled] = labs;

  expect(plain.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect((await fetch(`${plain.url}/scep?operation=GetCACaps`)).status).toBe(200);
  expect(plain.tlsUrl).toBeUndefined();
  const { pem: ca, urls } = await filled.api.getAuthority({ name: 'lab' });
  expect(urls.est).toBe(`${filled.tlsUrl}/.well-known/est/lab`);
  expect(await httpsRequest(`${urls.est}/cacerts`, { ca })).toMatchObject({ status: 200 });
  const missing = await plain.api.getAuthority({ name: 'branch' }).catch((error) => error);
  expect(missing).toBeInstanceOf(PkilabError);
  expect(missing.code).toBe('notFound');
  const stranger = connect({ server: filled.adminUrl, token: plain.token });
  await expect(stranger.getSystem({})).rejects.toMatchObject({ code: 'unauthenticated' });
  expect(await pkilab(['ca', 'show', 'branch', '--data-dir', filled.dataDir])).toMatchObject({
    status: 0,
  });
  expect(lines).not.toEqual([]);
  expect(lines.join()).not.toContain(filled.token);

  const processes = labs.flatMap(({ dataDir }) => processesOf(dataDir));
  expect(processes.every(isRunning)).toBe(true);
  await Promise.all(labs.map((lab) => lab.stop()));
  expect(processes.filter(isRunning)).toEqual([]);
  expect(labs.filter(({ dataDir }) => existsSync(dataDir))).toEqual([]);
});

test('a lab is quiet, keeps no script from ending, and ends with one that was killed', async () => {
  // Only its open input keeps the script alive.
  const script = `
    import { startLab } from 'pkilab';
    console.log((await startLab()).dataDir);
    process.stdin.resume();
    process.on('beforeExit', () => process.kill(process.pid, 'SIGKILL'));`;
  const child = spawn(process.execPath, asModule(script), { env: testEnvironment() });
  onTestFinished(() => void child.kill());
  let complaints = '';
  child.stderr.on('data', (text) => (complaints += text));
  const dataDir = String(await once(child.stdout, 'data')).trim();
  const processes = processesOf(dataDir);

  child.stdin.end();
  expect(await once(child, 'close')).toEqual([null, 'SIGKILL']);
  await expect.poll(() => processes.filter(isRunning)).toEqual([]);
  expect({ complaints, isLeft: existsSync(dataDir) }).toEqual({ complaints: '', isLeft: false });
});

test('a start that fails says why, and leaves no folder', async () => {
  const TMPDIR = scratchDirectory();
  const script = `
    import { startLab } from 'pkilab';
    await startLab({ labFile: 'absent.yaml' }).catch((error) => console.log(error.code, error.message));`;
  const { stdout } = await run(process.execPath, asModule(script), { env: { TMPDIR } });
  expect(stdout).toMatch(/^configuration Cannot read absent\.yaml/);
  expect(readdirSync(TMPDIR)).toEqual([]);
});

test('importing the package does not load the server', async () => {
  const script = `
    import { createRequire } from 'node:module';
    const { cache } = createRequire(import.meta.url);
    const hasServer = () => Object.keys(cache).some((path) => /fastify|grpc|prom-client/.test(path));
    await import('pkilab');
    console.log(hasServer());
    await import('pkilab/dist/cli/serve/server.js');
    console.log(hasServer());`;
  expect((await run(process.execPath, asModule(script))).stdout).toBe('false\ntrue\n');
});
