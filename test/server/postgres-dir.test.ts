import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { restClient } from '../../lib/client/rest.js';
import { readLocalServer } from '../../lib/runtime/data-directory.js';
import { connect } from '../../lib/store/database.js';
import { ON_LOOPBACK, pkilab, serve } from '../support/process.js';
import { issue } from '../support/requests.js';
import { scratchDirectory } from '../support/scratch.js';

const installed = process.env.PKILAB_POSTGRES_DIR;

/** Starts a server, issues one more certificate, and says what the lab holds and what ran it. */
async function visit(dataDir: string, args: string[]) {
  const server = await serve({ dataDir, args });
  const database = connect(readLocalServer(dataDir)!.databaseUrl!, { max: 1 });
  try {
    const api = restClient({ server: server.adminUrl, token: server.token });
    await issue(api, 'CN=visitor');
    const { certificates } = await api.searchCertificates({ name: 'visitor' });
    const [{ build }] = await database`select version() as build`;
    return { build, count: certificates.length };
  } finally {
    await database.end();
    await server.stop();
  }
}

test.runIf(installed)('a lab moves between an installed Postgres and the packaged', async () => {
  const dataDir = join(scratchDirectory(), 'data');
  const flag = ['--postgres-dir', installed!];
  const made = await visit(dataDir, flag);
  const moved = await visit(dataDir, []);
  expect(moved.build).not.toBe(made.build);
  expect(await visit(dataDir, flag)).toEqual({ build: made.build, count: 3 });
  const backup = await pkilab(['backup', '-', '--data-dir', dataDir, ...flag]);
  expect(backup).toMatchObject({ status: 0 });
});

function folderWith(script: string) {
  const folder = scratchDirectory();
  for (const program of ['postgres', 'initdb']) {
    writeFileSync(join(folder, program), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
  return folder;
}

test.each([
  ['no programs', scratchDirectory, 'does not hold the programs postgres and initdb'],
  ['a broken program', () => folderWith('exit 1'), 'does not answer as Postgres does'],
  [
    'another major version',
    () => folderWith('echo "postgres (PostgreSQL) 18.1"'),
    'holds Postgres 18, and a data directory needs 17',
  ],
])('a folder with %s is refused', async (_, folder, cause) => {
  const env = { ...ON_LOOPBACK, PKILAB_POSTGRES_DIR: folder() };
  const { status, stderr } = await pkilab(['serve'], { env });
  expect([status, stderr]).toEqual([1, expect.stringContaining(cause)]);
});
