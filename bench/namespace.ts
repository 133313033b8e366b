// The peers listen on every address, so the whole run moves to a network that has only loopback.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { networkInterfaces } from 'node:os';
import { ENVIRONMENT } from './programs.js';

const MARK = 'BENCH_IN_NAMESPACE';
const UNSHARE = process.getuid?.() === 0 ? ['--net'] : ['--user', '--map-root-user', '--net'];
const BRING_UP = 'ip link set lo up';

export function isIsolated(): boolean {
  return MARK in process.env && Object.keys(networkInterfaces()).join() === 'lo';
}

/** Runs this very command again in a new namespace, and resolves to its exit status. */
export async function runIsolated(): Promise<number> {
  const env = { ...ENVIRONMENT, [MARK]: '1' };
  if (spawnSync('unshare', [...UNSHARE, 'sh', '-c', BRING_UP], { env }).status !== 0) {
    console.error(
      'No network namespace can be made. The benchmark needs Linux, root or user namespaces, ' +
        'and the Debian packages util-linux and iproute2.',
    );
    return 1;
  }
  const command = [process.execPath, ...process.execArgv, ...process.argv.slice(1)];
  const shell = ['sh', '-c', `${BRING_UP} && exec "$@"`, 'sh', ...command];
  const child = spawn('unshare', [...UNSHARE, ...shell], { env, stdio: 'inherit' });
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal));
  const [status] = (await once(child, 'exit')) as [number | null];
  return status ?? 1;
}
