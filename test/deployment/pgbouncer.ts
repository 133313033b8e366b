// Debian's PgBouncer on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { testEnvironment } from '../support/programs.js';
import { freePort, scratchDirectory } from '../support/scratch.js';
import { unprivileged } from './debian-postgres.js';

/** Stands in front of the database at `url`, and gives the URL that goes through it. */
export async function startPgBouncer(url: string, mode: 'session' | 'transaction' | 'statement') {
  const through = new URL(url);
  const folder = scratchDirectory();
  chmodSync(folder, 0o755);
  const port = await freePort();
  writeFileSync(join(folder, 'users'), `"${through.username}" "${through.password}"\n`);
  const settings = [
    '[databases]',
    `* = host=127.0.0.1 port=${through.port}`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = scram-sha-256',
    'auth_file = users',
    `pool_mode = ${mode}`,
    // With fewer connections than clients, each one changes hands.
    `default_pool_size = ${mode === 'session' ? 30 : 3}`,
  ];
  writeFileSync(join(folder, 'pgbouncer.ini'), `${settings.join('\n')}\n`);

  const child = spawn('pgbouncer', ['pgbouncer.ini'], {
    ...unprivileged,
    cwd: folder,
    env: testEnvironment(),
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  const exited = once(child, 'close');
  let log = '';
  await new Promise<void>((resolve, reject) => {
    child.stderr.on('data', (text) => (log += text).includes('process up') && resolve());
    exited.then(() => reject(new Error(`PgBouncer ended: ${log}`)), reject);
  });

  through.port = String(port);
  return {
    url: through.href,
    async stop() {
      process.off('exit', kill);
      kill();
      await exited;
    },
  };
}
