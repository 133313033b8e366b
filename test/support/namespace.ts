// A network of its own, for a program that listens on every address.
import { spawn, spawnSync, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { run, skipUnless, testEnvironment, type RunOptions } from './programs.js';

const IS_ROOT = process.getuid?.() === 0;
const UNSHARE = IS_ROOT ? ['--net'] : ['--user', '--map-root-user', '--net'];
const ENTER = IS_ROOT ? ['--net'] : ['--user', '--preserve-credentials', '--net'];

/** Like `needs`. */
export function needsNamespaces() {
  const probe = spawnSync('unshare', [...UNSHARE, 'ip', 'link', 'set', 'lo', 'up'], {
    env: testEnvironment(),
  });
  const reason =
    'no network namespace can be made: install the Debian packages util-linux, iproute2';
  return skipUnless(probe.status === 0, reason);
}

/** It has only loopback, so both ends of a conversation must run inside. */
export async function createNamespace() {
  // The holder ends when its input closes, so it cannot outlive the tests.
  const script = 'ip link set lo up && echo up && exec cat';
  const holder = spawn('unshare', [...UNSHARE, 'sh', '-c', script], { env: testEnvironment() });
  await new Promise((resolve, reject) => {
    holder.stdout.once('data', resolve);
    holder.once('close', () => reject(new Error('could not make a network namespace')));
  });
  const enter = [`--target=${holder.pid}`, ...ENTER];
  const children = [holder];

  return {
    pid: holder.pid,
    /** Put before a command, to run it inside. */
    prefix: ['nsenter', ...enter],
    run: (program: string, args: readonly string[] = [], options?: RunOptions) =>
      run('nsenter', [...enter, program, ...args], options),
    /** For a server. `close` ends it. */
    spawn(program: string, args: readonly string[] = [], options: SpawnOptions = {}) {
      const env = testEnvironment(options.env);
      const child = spawn('nsenter', [...enter, program, ...args], { ...options, env });
      children.push(child as typeof holder);
      return child;
    },
    async close() {
      const alive = children.filter((child) => child.exitCode === null && !child.signalCode);
      for (const child of alive) child.kill('SIGKILL');
      await Promise.all(alive.map((child) => once(child, 'exit')));
    },
  };
}

export type Namespace = Awaited<ReturnType<typeof createNamespace>>;
