// The files of an embedded Postgres.
import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  lchownSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, PkilabError } from '../../base/errors.js';
import { syncDirectory } from '../../runtime/private-files.js';
import type { ClusterNeeds } from './builds.js';
import { NOBODY, runToEnd, type PostgresPrograms } from './programs.js';

export const SUPERUSER = 'pkilab';
const PATIENCE_POLLS = 1000;
const POLL_INTERVAL = 10;
const FIRST_WITH_BUILTIN_LOCALE = 17;

/** The cluster is made under another name first, so that a half-made one is never taken for it. */
export async function ensureCluster(
  cluster: string,
  programs: PostgresPrograms,
  durable: boolean,
): Promise<void> {
  const draftPrefix = `${basename(cluster)}.new-`;
  for (const name of readdirSync(dirname(cluster))) {
    if (!name.startsWith(draftPrefix)) continue;
    rmSync(join(dirname(cluster), name), { recursive: true, force: true, maxRetries: 5 });
  }
  // Other programs run as `nobody` too, and must be stopped one level up.
  if (programs.owner === NOBODY) chmodSync(dirname(cluster), 0o700);
  if (existsSync(join(cluster, 'PG_VERSION'))) return handOver(cluster, programs.owner);

  const draft = mkdtempSync(join(dirname(cluster), draftPrefix));
  handOver(draft, programs.owner);
  const args = [
    `--pgdata=${draft}`,
    `--username=${SUPERUSER}`,
    '--auth-local=trust',
    '--auth-host=reject',
    '--encoding=UTF8',
    '--locale=C',
    ...(durable ? [] : ['--no-sync']),
  ];
  try {
    await initdb(programs, args);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    const reason = messageOf(error).split('\n').slice(1).join(' ').trim() || messageOf(error);
    throw new PkilabError('configuration', `The embedded Postgres could not be set up: ${reason}`, {
      hint: 'Choose another --data-dir, or give --database-url.',
    });
  }
  renameSync(draft, cluster);
  syncDirectory(dirname(cluster));
}

/**
 * Text sorts by its bytes on every build, so no upgrade of the system's locales can spoil an index.
 * A search must also know that Ü is ü, for which an older Postgres needs a locale of the system.
 */
async function initdb(programs: PostgresPrograms, args: string[]): Promise<void> {
  const run = (...locale: string[]) => runToEnd(programs.command('initdb', [...args, ...locale]));
  if (programs.build.major >= FIRST_WITH_BUILTIN_LOCALE) {
    return run('--locale-provider=builtin', '--builtin-locale=C.UTF-8');
  }
  for (const locale of ['C.UTF-8', 'en_US.UTF-8']) {
    try {
      return await run(`--lc-ctype=${locale}`);
    } catch (error) {
      if (!messageOf(error).includes('invalid locale name')) throw error;
    }
  }
  return run();
}

/** Undefined if there is no cluster yet. */
export function readClusterNeeds(cluster: string): ClusterNeeds | undefined {
  const versionFile = join(cluster, 'PG_VERSION');
  if (!existsSync(versionFile)) return undefined;
  const major = Number(readFileSync(versionFile, 'utf8'));
  if (!(major > 0)) {
    throw new PkilabError('configuration', `${versionFile} names no version of Postgres.`, {
      hint: 'The data directory is damaged. Restore a backup into a new one.',
    });
  }
  const lastCommand = join(cluster, 'postmaster.opts');
  const command = existsSync(lastCommand) ? readFileSync(lastCommand, 'utf8') : '';
  return { major, lastPrograms: /^(.+?)\/postgres "/.exec(command)?.[1] };
}

/** Root could take another user's cluster over, but that user could then no longer start it. */
export function refuseForeignCluster(cluster: string): void {
  const owner = statSync(cluster, { throwIfNoEntry: false })?.uid;
  const me = process.getuid?.();
  if (owner === undefined || owner === me || (me === 0 && owner === NOBODY)) return;
  throw new PkilabError('configuration', `${cluster} belongs to the user with id ${owner}.`, {
    hint: 'Run pkilab as that user, or make the data directory yours with chown -R.',
  });
}

/** Postgres insists on owning its files, and root may run it differently from last time. */
function handOver(cluster: string, owner: number | undefined): void {
  if (owner === undefined || statSync(cluster).uid === owner) return;
  for (const name of readdirSync(cluster, { recursive: true, encoding: 'utf8' })) {
    lchownSync(join(cluster, name), owner, owner);
  }
  lchownSync(cluster, owner, owner);
}

/** What a running Postgres says of itself in `postmaster.pid`. */
export function readPostmaster(cluster: string): { pid: number; ready: boolean } | undefined {
  try {
    const lines = readFileSync(join(cluster, 'postmaster.pid'), 'utf8').split('\n');
    return { pid: Number(lines[0]), ready: lines[7]?.trim() === 'ready' };
  } catch {
    return undefined;
  }
}

/** Stops the Postgres that works in this cluster, be it our child or left by a killed server. */
export async function stopPostmaster(cluster: string, pid: number): Promise<void> {
  // A fast shutdown, then an immediate one. Neither loses a commit.
  for (const signal of ['SIGINT', 'SIGQUIT', 'SIGKILL']) {
    if (!worksIn(cluster, pid)) return;
    sendSignals(pid, signal, 'SIGCONT');
    for (let poll = 0; poll < PATIENCE_POLLS && worksIn(cluster, pid); poll++) {
      await sleep(POLL_INTERVAL);
    }
  }
}

function sendSignals(pid: number, ...signals: string[]): void {
  try {
    for (const signal of signals) process.kill(pid, signal);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}

/** After a reboot the recorded process id may be anybody's, so it is never taken on trust. */
function worksIn(cluster: string, pid: number): boolean {
  if (!(pid > 0)) return false;
  const command = commandLine(pid);
  return command.includes('postgres') && command.includes(` -D ${realpathSync(cluster)} `);
}

function commandLine(pid: number): string {
  if (process.platform !== 'linux') {
    return spawnSync('ps', ['-ww', '-o', 'command=', '-p', String(pid)]).stdout.toString();
  }
  try {
    return readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ');
  } catch {
    return '';
  }
}
