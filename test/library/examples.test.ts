// The vitest example runs against the installed package, in test/deployment/install.test.ts.
import { symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { binary } from '../support/process.js';
import { needs, run, testEnvironment } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';

test('the pytest example passes', async () => {
  needs('pytest-3', 'python3-pytest');
  const folder = scratchDirectory();
  symlinkSync(binary(), join(folder, 'pkilab'));
  const env = { PATH: folder + delimiter + testEnvironment().PATH, PYTHONDONTWRITEBYTECODE: '1' };
  const flags = ['-p', 'no:cacheprovider', '--basetemp', join(folder, 'temporary')];
  const { status, stdout } = await run('pytest-3', [...flags, 'examples/pytest'], { env });
  expect(stdout).toContain('1 passed');
  expect(status).toBe(0);
});
