// A data directory is too large to keep. It is made again here, and held to what the release had.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { restClient } from '../../lib/client/rest.js';
import { startCli } from '../support/cli.js';
import { serve } from '../support/process.js';
import { scratchDirectory } from '../support/scratch.js';
import { clusterFacts } from './cluster-facts.js';
import { factsOf, fixturePath, FORMATS } from './formats.js';

test.each(FORMATS)('a data directory keeps the files and Postgres of format %i', async (format) => {
  const { masterKey, configuredTokens, secrets, postgres } = factsOf(format);
  const dataDir = join(scratchDirectory(), 'data');
  const read = (...path: string[]) => readFileSync(join(dataDir, ...path), 'utf8');
  // The release made it with the packaged Postgres. The server is left to find one that fits.
  const place = ['--data-dir', dataDir, '--postgres-dir', 'packaged'];
  const restore = startCli(['restore', fixturePath(format, 'backup'), ...place]);
  expect(await restore.ended).toMatchObject({ status: 0 });
  writeFileSync(join(dataDir, 'master.key'), `${masterKey}\n`, { mode: 0o600 });
  writeFileSync(join(dataDir, 'admin.token'), `${configuredTokens.admin}\n`, { mode: 0o600 });

  const server = await serve({ dataDir });
  onTestFinished(async () => void (await server.stop()));
  const api = restClient({ server: server.adminUrl, token: configuredTokens.admin });
  expect((await api.getCredentialSecret({ name: 'default' })).secret).toBe(secrets.default);

  // No other major version of Postgres can open the files that the release wrote.
  expect(Number(read('postgres', 'PG_VERSION'))).toBe(postgres.major);
  expect(await clusterFacts(JSON.parse(read('server.json')).databaseUrl)).toEqual(postgres);
});
