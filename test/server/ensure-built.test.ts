import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';

const lockWith = (version) => JSON.stringify({ packages: { 'node_modules/a': { version } } });

/** A clone whose npm and build script only note that they were run. */
function freshClone() {
  const root = scratchDirectory();
  const write = (name, content) => {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content, { mode: 0o755 });
  };
  write('package.json', '{"type": "module"}');
  write('package-lock.json', lockWith('1.0.0'));
  write('lib/a.ts', 'one');
  write(
    'tools/npm',
    '#!/bin/sh\necho "npm $*" >> steps; mkdir -p node_modules\n' +
      'cp package-lock.json node_modules/.package-lock.json',
  );
  write(
    'scripts/build.js',
    `import fs from 'node:fs';
     if (fs.existsSync('lib/broken.ts')) process.exit(1);
     fs.mkdirSync('dist', { recursive: true });
     fs.appendFileSync('steps', 'build\\n');`,
  );
  const script = join(root, 'scripts', 'ensure-built.js');
  copyFileSync('scripts/ensure-built.js', script);

  async function ensure() {
    write('steps', '');
    const env = { PATH: `${join(root, 'tools')}:${process.env.PATH}`, NODE_ENV: 'production' };
    const result = await run(process.execPath, [script], { env });
    return { ...result, steps: readFileSync(join(root, 'steps'), 'utf8').split('\n').slice(0, -1) };
  }
  return { root, write, ensure };
}

test('it installs and builds once, and then only what has changed', async () => {
  const { write, ensure } = freshClone();
  const install = expect.stringMatching(/^npm ci --include=dev/);
  expect(await ensure()).toMatchObject({ status: 0, stdout: '', steps: [install, 'build'] });
  expect(await ensure()).toMatchObject({ status: 0, stdout: '', stderr: '', steps: [] });

  write('lib/a.ts', 'two');
  expect((await ensure()).steps).toEqual(['build']);
  write('package-lock.json', lockWith('2.0.0'));
  expect((await ensure()).steps).toEqual([install, 'build']);
});

test('a failed build fails, and is tried again', async () => {
  const { root, write, ensure } = freshClone();
  write('lib/broken.ts', '');
  expect(await ensure()).toMatchObject({ status: 1, stderr: expect.stringContaining('failed') });
  expect((await ensure()).status).toBe(1);
  rmSync(join(root, 'lib', 'broken.ts'));
  expect((await ensure()).steps).toEqual(['build']);
});
