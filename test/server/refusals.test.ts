import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { requireReadableUrl } from '../../cli/serve/connection-errors.js';
import { startLab } from '../support/lab.js';
import { ON_LOOPBACK, pkilab } from '../support/process.js';
import { freePort, scratchDirectory } from '../support/scratch.js';

/** Runs a start that must fail with one line, and returns the line. */
async function refusal(args, env = {}, dataDir = join(scratchDirectory(), 'data')) {
  const result = await pkilab(['serve', '--data-dir', dataDir, ...args], {
    env: { ...ON_LOOPBACK, ...env },
    timeout: 50_000,
  });
  expect(result).toMatchObject({ status: 1, stdout: '' });
  expect(result.stderr).toMatch(/^error: .*\n$/);
  expect(existsSync(dataDir) ? readdirSync(dataDir) : []).toEqual([]);
  return result.stderr;
}

/** It accepts connections and says nothing. */
async function takenPort() {
  const holder = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
  await once(holder, 'listening');
  onTestFinished(() => void holder.close());
  return String(holder.address().port);
}

test.each(['--port', '--admin-port', '--grpc-port'])('a busy %s', async (flag) => {
  const port = await takenPort();
  expect(await refusal([flag, port])).toContain(
    `Port ${port} is already in use. Choose another with ${flag}.`,
  );
});

test('a database that is not there', async () => {
  const port = await freePort();
  const line = await refusal(['--database-url', `postgres://me:hunter2@127.0.0.1:${port}/pki`]);
  expect(line).toContain(`Cannot use the database "pki" at 127.0.0.1:${port}`);
  expect(line).not.toContain('hunter2');
});

test('a database that does not answer', async () => {
  const url = `postgres://me@127.0.0.1:${await takenPort()}/pki`;
  const line = await refusal(['--database-url', url, '--database-timeout', '200ms']);
  expect(line).toContain('it does not answer in time');
});

test('a database URL whose password is not encoded', async () => {
  const line = await refusal(['--database-url', 'postgres://me:hun/ter2@127.0.0.1/pki']);
  expect(line).toContain('%-encoded');
  expect(line).not.toContain('ter2');
});

test.each([
  'me:hun/ter2==@127.0.0.1/pki',
  'me:12/hunter2=@127.0.0.1/pki',
  'me:hun@127.0.0.1/ter2@127.0.0.1/pki',
  'me:12?hunter=2@127.0.0.1/pki',
  'me:hunter2/pki',
  'me:hunter2:127.0.0.1/pki',
])('the URL %s is refused before part of its password is taken for a name', (rest) => {
  expect(() => requireReadableUrl(`postgres://${rest}`)).toThrow('cannot be read');
});

test.each([
  'me:hun%2Fter2==@127.0.0.1:5432/pki',
  'me@server:hun@ter2@[::1]:5432,127.0.0.1/pki',
  '127.0.0.1:5432?user=me@server&connect_timeout=5&password=hun/t@er2',
  '/pki?host=/run/a@b',
])('the URL %s is read', (rest) => {
  expect(() => requireReadableUrl(`postgres://${rest}`)).not.toThrow();
});

test('a data directory that cannot be made', async () => {
  const file = join(scratchDirectory(), 'file');
  writeFileSync(file, '');
  expect(await refusal([], {}, join(file, 'data'))).toMatch(
    /Cannot use the data directory.*file\/data.*--data-dir/,
  );
});

describe('on a database that holds a lab', () => {
  let lab;
  let env;
  beforeAll(async () => {
    lab = await startLab();
    env = { PKILAB_DATABASE_URL: lab.databaseUrl };
  });
  afterAll(() => lab.stop());

  test('a wrong master key, with a migration due that is then not applied', async () => {
    const [{ name }] = await lab.database`
      delete from migrations where name = (select max(name) from migrations) returning name`;
    onTestFinished(async () => void (await lab.database`insert into migrations values (${name})`));
    const wrong = randomBytes(32).toString('base64');
    const line = await refusal([], { ...env, PKILAB_MASTER_KEY: wrong });
    expect(line).toContain('The master key does not open this database.');
    expect(line).not.toContain(wrong);
  });

  test('a missing master key is not replaced by a new one', async () => {
    expect(await refusal([], env)).toMatch(/holds a lab, but .*master\.key is missing/);
  });

  test('a database newer than the code', async () => {
    await lab.database`insert into migrations values ('999_future.sql')`;
    const line = await refusal([], { ...env, PKILAB_MASTER_KEY: lab.masterKey.toString('hex') });
    expect(line).toContain('newer than this pkilab');
  });
});
