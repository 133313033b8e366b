// The daemon runs helpers for its built-in CAs too, so it and the server get a network of their own.
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createNamespace, needsNamespaces, type Namespace } from '../support/namespace.js';
import { binary, serve, type ServerProcess } from '../support/process.js';
import { needs } from '../support/programs.js';
import { save, scratchDatabase, scratchDirectory } from '../support/scratch.js';
import { openssl, verifiedNames } from './openssl.js';

const SCEP_SUBMIT = '/usr/lib/certmonger/scep-submit';
const SELDOM = { interval: 300 };
const canRun = needs(SCEP_SUBMIT, 'certmonger') && needs('openssl', 'openssl') && needsNamespaces();

const directory = scratchDirectory();
const socket = join(directory, 'socket');
const env: Record<string, string> = {
  CERTMONGER_PVT_ADDRESS: `unix:path=${socket}`,
  CERTMONGER_SYSTEM_LOCK_FILE: join(directory, 'lock'),
  // No bus is to be used, and with these none can be.
  DBUS_SYSTEM_BUS_ADDRESS: 'disabled:',
  DBUS_SESSION_BUS_ADDRESS: 'disabled:',
};
for (const name of ['CONFIG_DIR', 'REQUESTS_DIR', 'CAS_DIR', 'LOCAL_CA_DIR', 'TMPDIR']) {
  mkdirSync((env[`CERTMONGER_${name}`] = join(directory, name)));
}

let namespace: Namespace;
let server: ServerProcess;

beforeAll(async () => {
  if (!canRun) return;
  namespace = await createNamespace();
  server = await serve({
    command: [...namespace.prefix, process.execPath, binary(), 'serve'],
    args: ['--database-url', await scratchDatabase()],
  });
  namespace.spawn('certmonger', ['-n', '-L', '-P', socket], { env, stdio: 'ignore' });
});

afterAll(async () => {
  await server?.stop();
  await namespace?.close();
});

async function inside(program: string, ...args: string[]) {
  const { status, stdout, stderr } = await namespace.run(program, args, { env });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

const pkilab = (...args: string[]) =>
  inside(process.execPath, binary(), ...args, '--data-dir', server.dataDir);

test.each(['without', 'with'])(
  'certmonger enrolls, renews and changes its key, %s an RA',
  async (name) => {
    if (name === 'with') await pkilab('ca', 'update', 'lab', '--scep-use-ra');
    const url = `${server.url}/scep/lab`;
    expect(await inside(SCEP_SUBMIT, '-u', url, '-c')).toContain('SHA-256');
    const fetched = await inside(SCEP_SUBMIT, '-u', url, '-C');

    await expect.poll(() => existsSync(socket)).toBe(true);
    // It takes a lone certificate for an RA's, and must then be told whom to trust.
    const trust = name === 'without' ? ['-N', save(fetched)] : [];
    await inside('getcert', 'add-scep-ca', '-c', name, '-u', url, ...trust);
    const file = join(directory, `${name}.pem`);
    async function getcert(verb: string, ...args: string[]) {
      await inside('getcert', verb, '-f', file, '--wait', '--wait-timeout', '40', ...args);
      const pem = readFileSync(file, 'utf8');
      expect(await verifiedNames(pem, fetched)).toContain(`DNS:${name}.example.net`);
      return { pem, key: (await openssl('x509 -noout -pubkey', [], pem)).toString() };
    }

    const first = await getcert(
      'request',
      ...['-c', name, '-k', join(directory, `${name}.key`), '-L', server.password!],
      ...['-N', `CN=${name}`, '-D', `${name}.example.net`],
    );
    const renewed = await getcert('resubmit');
    expect([renewed.pem === first.pem, renewed.key === first.key]).toEqual([false, true]);
    expect((await getcert('rekey')).key).not.toBe(first.key);
  },
);

test('certmonger reads a refusal, and repeats a request that is pending', async () => {
  const file = join(directory, 'held.pem');
  const request = ['-c', 'with', '-f', file, '-k', join(directory, 'held.key'), '-N', 'CN=held'];
  const state = () => inside('getcert', 'list', '-f', file);
  await inside('getcert', 'request', ...request, '-L', 'not-the-password');
  await expect.poll(state, SELDOM).toContain('status: CA_REJECTED');

  await pkilab('fault', 'set', 'scep', 'pending', '--polls', '0', '--times', '1');
  await inside('getcert', 'resubmit', '-f', file, '-L', server.password!);
  await expect.poll(state, SELDOM).toContain('status: CA_WORKING');
  await inside('getcert', 'refresh', '-f', file);
  await expect.poll(state, SELDOM).toContain('status: MONITORING');
  expect(await state()).toContain('subject: CN=held');
});
