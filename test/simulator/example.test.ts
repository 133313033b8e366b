import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../lib/runtime/package-files.js';
import { binary } from '../support/process.js';
import { run } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';

async function runScript(env) {
  binary();
  const [cwd, TMPDIR] = [scratchDirectory(), scratchDirectory()];
  const script = packagePath('examples', 'ci-renewal.sh');
  const result = await run(script, [], { cwd, env: { TMPDIR, TOLERANCE: '1m', ...env } });
  // It removes its data only once the lab has stopped.
  expect(readdirSync(TMPDIR)).toEqual([]);
  expect(readdirSync(cwd), result.stderr).toEqual(['renewal.xml']);
  return { ...result, junit: readFileSync(join(cwd, 'renewal.xml'), 'utf8') };
}

test('the CI script passes devices that renew on time', { timeout: 150_000 }, async () => {
  const { status, stderr, junit } = await runScript({ DEVICES: '2', DUE_IN: '2s' });
  expect(status, stderr).toBe(0);
  expect(junit).toMatch(/gw-1[^]*gw-2/);
  expect(junit).not.toContain('<failure');
});

test('the CI script fails a device that renews early', { timeout: 150_000 }, async () => {
  const env = { PROTOCOL: 'cmp', DEVICES: '1', DUE_IN: '10m', DEVICE_TRIGGER: '50' };
  const { status, junit } = await runScript(env);
  expect(status).toBe(1);
  expect(junit).toMatch(/<failure[^]*early/);
});
