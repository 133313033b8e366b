// The embedded Postgres under each kind of user. Changing user takes root.
import { chmodSync, chownSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { binary, ON_LOOPBACK, pkilab, serve } from '../support/process.js';
import { needs } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';

const DAEMON = 1;
const NOBODY = 65534;

/** A PATH on which these programs fail, as they do where the system forbids their work. */
function pathWithout(...programs) {
  const folder = scratchDirectory();
  for (const program of programs) {
    writeFileSync(join(folder, program), '#!/bin/sh\nexit 1\n', { mode: 0o755 });
  }
  return `${folder}:${process.env.PATH}`;
}

function homeOf(uid) {
  const home = scratchDirectory();
  chownSync(home, uid, uid);
  return home;
}

async function expectToServe(options) {
  const server = await serve(options);
  const { status } = await fetch(`${server.url}/readyz`);
  expect(await server.stop()).toBe(0);
  expect(status).toBe(200);
}

describe.runIf(process.platform === 'linux' && process.getuid() === 0)('started by root', () => {
  needs('setpriv', 'util-linux');

  test('a lab serves with and without user namespaces', async () => {
    const dataDir = scratchDirectory();
    chmodSync(dataDir, 0o755);
    await expectToServe({ dataDir, env: { PATH: pathWithout('unshare') } });
    expect(statSync(join(dataDir, 'postgres')).uid).toBe(NOBODY);
    expect(statSync(dataDir).mode & 0o777).toBe(0o700);
    await expectToServe({ dataDir });
  });

  test("a lab serves from inside another user's closed home", async () => {
    await expectToServe({ dataDir: join(homeOf(DAEMON), 'data') });
  });

  test('with no way to drop root, one line says what to do', async () => {
    const env = { ...ON_LOOPBACK, PATH: pathWithout('unshare', 'setpriv') };
    const { status, stderr } = await pkilab(['serve'], { env });
    expect(status).toBe(1);
    expect(stderr).toMatch(/^error: Postgres does not run as root.*ordinary user.*\n$/);
  });

  test('an ordinary user serves from a read-only package, and root leaves that lab be', async () => {
    const dataDir = join(homeOf(DAEMON), 'data');
    // The capability lets that user read the checkout wherever it lies, but not write to it.
    const asDaemon = [`--reuid=${DAEMON}`, `--regid=${DAEMON}`, '--clear-groups'];
    const reading = [
      '--securebits=+no_setuid_fixup',
      '--inh-caps=+dac_read_search',
      '--ambient-caps=+dac_read_search',
    ];
    const command = ['setpriv', ...asDaemon, ...reading, process.execPath, binary(), 'serve'];
    await expectToServe({ dataDir, command });

    const { stderr } = await pkilab(['serve', '--data-dir', dataDir], { env: ON_LOOPBACK });
    expect(stderr).toContain(`belongs to the user with id ${DAEMON}`);
  });
});
