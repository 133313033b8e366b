// A short form of `npm run demo`. strongswan.test.ts runs the whole suites on the same gateway.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { packagePath } from '../../lib/runtime/package-files.js';
import { binary } from '../support/process.js';
import { run, testEnvironment } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';
import { needsGateway } from './gateway.js';

const DEMO = packagePath('examples', 'strongswan', 'demo.sh');
needsGateway();

function surroundings() {
  binary();
  const [cwd, TMPDIR] = [scratchDirectory(), scratchDirectory()];
  return {
    options: { cwd, env: testEnvironment({ TMPDIR }) },
    report: () => readFileSync(join(cwd, 'demo-report.html'), 'utf8'),
    /** Files, and the processes that have inherited the variable or were given the folder. */
    leftovers: () => [
      ...readdirSync(TMPDIR),
      ...readdirSync('/proc').filter((pid) => Number(pid) && startOf(pid).includes(TMPDIR)),
    ],
  };
}

function startOf(pid: string) {
  try {
    return ['environ', 'cmdline'].map((part) => readFileSync(`/proc/${pid}/${part}`)).join();
  } catch {
    return '';
  }
}

test('it passes the sound gateway, catches the faulty one, and leaves only the report', async () => {
  const { options, report, leftovers } = surroundings();
  const { status, stdout, stderr } = await run(
    DEMO,
    ['revocation', '--case', 'no-status'],
    options,
  );
  expect(stdout, stderr).toMatch(
    /was caught.*\n +revocation\/no-status.*\n\nThe sound gateway passed/,
  );
  expect(status).toBe(0);
  expect(report()).toContain('broken-on-purpose');
  expect(leftovers()).toEqual([]);
});

test('Ctrl-C ends all that it started, and the report says that it was cut short', async () => {
  const { options, report, leftovers } = surroundings();
  const demo = spawn(DEMO, [], { ...options, detached: true });
  onTestFinished(() => void demo.kill());
  const ended = once(demo, 'close');
  let progress = '';
  demo.stderr.on('data', (text) => (progress += text));
  await expect.poll(() => progress, { timeout: 50_000 }).toContain('cases are done');
  expect(leftovers().length).toBeGreaterThan(1);

  process.kill(-demo.pid!, 'SIGINT');
  expect(await ended).toEqual([130, null]);
  expect(report()).toContain('The run was interrupted.');
  expect(leftovers()).toEqual([]);
});
