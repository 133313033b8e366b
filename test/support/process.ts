// The real `pkilab` binary as a child process.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { readLocalServer } from '../../lib/runtime/data-directory.js';
import { packagePath } from '../../lib/runtime/package-files.js';
import { run, testEnvironment, type RunOptions } from './programs.js';
import { scratchDirectory } from './scratch.js';

let isBuilt = false;

/** `npm test` has built it already, but a bare `vitest` may not have. */
export function binary() {
  if (!isBuilt) execFileSync(process.execPath, [packagePath('scripts', 'ensure-built.js')]);
  isBuilt = true;
  return packagePath('bin', 'pkilab.js');
}

/** Runs one command to its end. Unless told of a data directory it finds an empty one. */
export function pkilab(args: readonly string[], options: RunOptions = {}) {
  const env = { XDG_DATA_HOME: scratchDirectory(), ...options.env };
  return run(process.execPath, [binary(), ...args], { ...options, env });
}

/** As variables, so that a test's flags win. */
export const ON_LOOPBACK = {
  PKILAB_HOST: '127.0.0.1',
  PKILAB_PORT: '0',
  PKILAB_ADMIN_PORT: '0',
  PKILAB_GRPC_PORT: '0',
};

export interface ServeOptions {
  dataDir?: string;
  args?: readonly string[];
  env?: RunOptions['env'];
  /** In place of `node bin/pkilab.js serve`. */
  command?: readonly string[];
  cwd?: string;
}

export type ServerProcess = Awaited<ReturnType<typeof serve>>;

/**
 * Starts `pkilab serve` on free loopback ports and waits for its start-up screen. It uses an
 * embedded Postgres unless given `--database-url`, for which `scratchDatabase()` is quicker.
 */
export async function serve(options: ServeOptions = {}) {
  const { dataDir = join(scratchDirectory(), 'data'), args = [], cwd } = options;
  const [program, ...before] = options.command ?? [process.execPath, binary(), 'serve'];
  const env = testEnvironment({ ...ON_LOOPBACK, PKILAB_DATA_DIR: dataDir, ...options.env });
  const child = spawn(program, [...before, ...args], { env, cwd, stdio: 'pipe' });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));

  const stopAtExit = () => child.kill();
  process.once('exit', stopAtExit);
  const exited = once(child, 'close').then(([status]) => {
    process.off('exit', stopAtExit);
    return status as number | null;
  });
  await new Promise<void>((resolve, reject) => {
    child.stdout.on('data', () => /is ready[^]*\n\r?\n$/.test(output.stdout) && resolve());
    exited.then(() => reject(new Error(`pkilab serve ended: ${output.stderr}`)), reject);
  });

  const local = readLocalServer(dataDir);
  const shown = (label: string) => new RegExp(`  ${label} +(\\S+)`).exec(output.stdout)?.[1];
  return {
    child,
    dataDir,
    /** Grows as the server writes. */
    output,
    /** The public URL, which is this process's device port unless `--public-url` was given. */
    url: (shown('Device port') ?? local?.url)!,
    adminUrl: (local?.adminUrl ?? shown('Metrics')?.replace(/\/metrics$/, ''))!,
    ldapPort: Number(/:(\d+)\//.exec(shown('LDAP') ?? '')?.[1]) || undefined,
    grpcAddress: local?.grpcAddress,
    token: (options.env?.PKILAB_ADMIN_TOKEN ?? local?.token)!,
    /** Only on a first start. */
    password: shown('Challenge password'),
    /** Resolves to the exit status. */
    exited,
    /** After SIGKILL an embedded Postgres lives on, until the next start on that directory. */
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}
