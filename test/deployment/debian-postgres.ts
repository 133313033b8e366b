// Debian's own Postgres on loopback, set up by deploy/postgres/setup.sql.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { needs, run, testEnvironment } from '../support/programs.js';
import { freePort, scratchDirectory } from '../support/scratch.js';

const VERSIONS = '/usr/lib/postgresql';
const NOBODY = 65534;
const [version = '15'] = existsSync(VERSIONS) ? readdirSync(VERSIONS) : [];
export const DEBIAN_PROGRAMS = join(VERSIONS, version, 'bin');
const program = (name: string) => join(DEBIAN_PROGRAMS, name);

export const needsDebianPostgres = () => needs(program('postgres'), 'postgresql');

/** Whom a program runs as that refuses to be root. */
export const unprivileged = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;

/** `files` go into its data directory before it starts. */
export async function startDebianPostgres(files: Record<string, string> = {}) {
  const folder = scratchDirectory();
  const port = String(await freePort());
  const handOver = (path: string) => unprivileged && chownSync(path, NOBODY, NOBODY);
  handOver(folder);
  const start = (name: string, args: string[]) =>
    spawn(program(name), ['-D', join(folder, 'data'), ...args], {
      ...unprivileged,
      cwd: folder,
      env: testEnvironment({ LC_ALL: 'C' }),
      stdio: ['ignore', 'ignore', 'pipe'],
    });

  const access = ['--username=postgres', '--auth-local=trust', '--auth-host=scram-sha-256'];
  await once(start('initdb', [...access, '--no-sync']), 'close');
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(join(folder, 'data', name), content, { mode: 0o600 });
    handOver(join(folder, 'data', name));
  }
  const server = start('postgres', ['-h', '127.0.0.1', '-p', port, '-k', folder, '-F']);
  const interrupt = () => server.kill('SIGINT');
  process.once('exit', interrupt);
  const exited = once(server, 'close');
  let log = '';
  await new Promise<void>((resolve, reject) => {
    server.stderr.on('data', (text) => (log += text).includes('ready to accept') && resolve());
    exited.then(() => reject(new Error(`Postgres ended: ${log}`)));
  });

  async function stop() {
    process.off('exit', interrupt);
    interrupt();
    await exited;
  }

  const [caPassword, ocspPassword] = [1, 2].map(() => randomBytes(16).toString('hex'));
  const connection = ['-h', folder, '-p', port, '-U', 'postgres'];
  const setup = await run(program('psql'), [...connection, '-f', 'deploy/postgres/setup.sql'], {
    env: { CA_DATABASE_PASSWORD: caPassword, OCSP_DATABASE_PASSWORD: ocspPassword },
  });
  if (setup.status !== 0) {
    await stop();
    throw new Error(`setup.sql failed: ${setup.stderr}`);
  }

  return {
    /** Neither user is a superuser. */
    caUrl: `postgres://pkilab:${caPassword}@127.0.0.1:${port}/pkilab`,
    ocspUrl: `postgres://pkilab_ocsp:${ocspPassword}@127.0.0.1:${port}/pkilab`,
    superuserUrl: `postgres://postgres@localhost/postgres?host=${folder}&port=${port}`,
    port,
    stop,
  };
}
