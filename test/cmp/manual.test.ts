import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../lib/runtime/package-files.js';
import { binary } from '../support/process.js';
import { run } from '../support/programs.js';
import { useBench } from './bench.js';

const bench = useBench();

test('the shell commands in docs/cmp.md work as pasted', async () => {
  const { url, adminUrl, token, dir } = bench.lab;
  const manual = readFileSync(packagePath('docs', 'cmp.md'), 'utf8');
  const blocks = [...manual.matchAll(/^```sh\n([^]*?)^```/gm)].map(([, block]) => block);
  const script = ['pkilab() { "$NODE" "$BINARY" "$@"; }', ...blocks].join('\n');
  const { status, stdout, stderr } = await run(
    'bash',
    ['-e', '-c', script.replace('http://127.0.0.1:8080', url)],
    {
      cwd: dir,
      env: {
        NODE: process.execPath,
        BINARY: binary(),
        PKILAB_SERVER: adminUrl,
        PKILAB_TOKEN: token,
      },
    },
  );
  expect(status, stdout + stderr).toBe(0);
  const { devices } = await bench.api.listDevices({});
  expect(devices.map(({ name, state, renewalCount }) => [name, state, renewalCount])).toEqual([
    ['gw1', 'current', 1],
    ['gw2', 'current', 0],
    ['gw3', 'current', 0],
  ]);
});
