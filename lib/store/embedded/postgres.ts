import { spawn, type ChildProcess } from 'node:child_process';
import {
  closeSync,
  lstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  realpathSync,
  rmSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../base/duration.js';
import { messageOf, PkilabError } from '../../base/errors.js';
import type { Logger } from '../../runtime/log.js';
import { isListening, shortPath, type ShortPath } from '../../runtime/unix-sockets.js';
import { connect } from '../database.js';
import { findBuilds, usualFolders, type Build } from './builds.js';
import {
  ensureCluster,
  readClusterNeeds,
  readPostmaster,
  refuseForeignCluster,
  stopPostmaster,
  SUPERUSER,
} from './cluster.js';
import { programsOf, type PostgresPrograms } from './programs.js';

const SOCKET_NAME = '.s.PGSQL.5432';
const POLL_INTERVAL = 10;
/** The backends of a killed Postgres hold its memory until they notice that it has gone. */
const BACKENDS_LINGER = /shared memory block .* is still in use/;
const LINGER_RETRIES = 50;

export interface EmbeddedOptions {
  /** Gets `postgres/`, `postgres.log` and `run/`. The caller sees to it that it has no rival. */
  directory: string;
  /** The folder of the one build to use, or `packaged`. */
  postgresDir?: string;
  /** Where to look for an installed build otherwise, in place of the usual folders. */
  searchFolders?: string[];
  log: Logger;
  /** Postgres settings, over ours. */
  settings?: Record<string, string>;
}

/**
 * A Postgres of our own. Its only door is a Unix socket in a 0700 directory, and if it dies it is
 * started again.
 */
export class EmbeddedPostgres {
  readonly url: string;
  private readonly cluster: string;
  private readonly logFile: string;
  private child: ChildProcess | undefined;
  private stopped = false;
  private reviving: Promise<void> | undefined;

  private constructor(
    private readonly options: EmbeddedOptions,
    private readonly run: ShortPath,
    private readonly programs: PostgresPrograms,
  ) {
    this.cluster = join(realpathSync(options.directory), 'postgres');
    this.logFile = `${this.cluster}.log`;
    this.url = `postgres://${SUPERUSER}@localhost/postgres?host=${run.path}&port=5432&sslmode=disable`;
  }

  get build(): Build {
    return this.programs.build;
  }

  static async start(options: EmbeddedOptions): Promise<EmbeddedPostgres> {
    refuseForeignCluster(join(options.directory, 'postgres'));
    const runDirectory = join(options.directory, 'run');
    mkdirSync(runDirectory, { recursive: true, mode: 0o700 });
    const run = shortPath(runDirectory);
    try {
      return await EmbeddedPostgres.startBestBuild(options, run);
    } catch (error) {
      run.release();
      throw error;
    }
  }

  /** An install may be broken in ways that show only now, so the next build then gets its turn. */
  private static async startBestBuild(
    options: EmbeddedOptions,
    run: ShortPath,
  ): Promise<EmbeddedPostgres> {
    const { postgresDir, searchFolders: folders = usualFolders(process.env), log } = options;
    const cluster = join(options.directory, 'postgres');
    const needs = readClusterNeeds(cluster);
    const { builds, broken } = await findBuilds({ postgresDir, needs, folders });
    const isNew = !lstatSync(cluster, { throwIfNoEntry: false });
    let failure: unknown;
    for (const build of builds) {
      try {
        const postgres = new EmbeddedPostgres(options, run, await programsOf(build, run.path));
        await postgres.launchFirst();
        for (const reason of broken) log.warn(`An installed Postgres was passed over. ${reason}`);
        return postgres;
      } catch (error) {
        // A cluster that it made holds no lab yet, and would tie the directory to its version.
        if (isNew) rmSync(cluster, { recursive: true, force: true });
        failure = error;
        broken.push(`${build.programs}: ${messageOf(error)}`);
      }
    }
    throw failure;
  }

  async stop(): Promise<void> {
    await this.halt();
    this.run.release();
  }

  private async halt(): Promise<void> {
    this.stopped = true;
    await this.reviving;
    if (this.child?.pid) await stopPostmaster(this.cluster, this.child.pid);
  }

  private async launchFirst(): Promise<void> {
    await this.launch();
    try {
      await requireExtensions(this.url, this.build);
    } catch (error) {
      await this.halt();
      throw error;
    }
  }

  private async launch(): Promise<void> {
    await this.clearLeftovers();
    await ensureCluster(this.cluster, this.programs, this.options.settings?.fsync !== 'off');
    for (let retries = LINGER_RETRIES; !(await this.spawnUntilReady()); retries--) {
      const reason = this.lastComplaint();
      if (retries === 0 || !BACKENDS_LINGER.test(reason)) {
        throw new PkilabError('unavailable', `The embedded Postgres did not start: ${reason}.`, {
          hint: `See ${this.logFile}.`,
        });
      }
      await sleep(SECOND / 5);
    }
    this.child?.once('exit', () => void (this.reviving = this.revive()));
  }

  private async clearLeftovers(): Promise<void> {
    const leftover = readPostmaster(this.cluster);
    if (leftover) await stopPostmaster(this.cluster, leftover.pid);
    const socket = join(this.run.path, SOCKET_NAME);
    if (await isListening(socket)) {
      throw new PkilabError('conflict', `Another Postgres is working in ${this.cluster}.`, {
        hint: 'Stop it, or choose another --data-dir.',
      });
    }
    rmSync(join(this.cluster, 'postmaster.pid'), { force: true });
    rmSync(`${socket}.lock`, { force: true });
  }

  /** False if it gave up instead. */
  private async spawnUntilReady(): Promise<boolean> {
    const settings = {
      listen_addresses: '',
      port: '5432',
      unix_socket_directories: this.run.path,
      unix_socket_permissions: '0700',
      log_checkpoints: 'off',
      // Statements and their details hold names, and may hold what a device sent.
      log_min_error_statement: 'panic',
      log_error_verbosity: 'terse',
      jit: 'off',
      ...this.options.settings,
    };
    const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
    const { file, args, env } = this.programs.command('postgres', ['-D', this.cluster, ...flags]);
    const log = openSync(this.logFile, 'a', 0o600);
    // Detached, so that Ctrl-C reaches only the server, which first finishes its work.
    const child = spawn(file, args, { env, cwd: '/', detached: true, stdio: ['ignore', log, log] });
    closeSync(log);
    child.on('error', (error) => this.options.log.error(`Postgres: ${error.message}`));
    this.child = child;
    // A process that is exiting cannot wait: Postgres finishes stopping by itself.
    const interrupt = () => child.kill('SIGINT');
    process.once('exit', interrupt);
    child.once('exit', () => process.off('exit', interrupt));
    while (child.exitCode === null && child.signalCode === null) {
      if (readPostmaster(this.cluster)?.ready) return true;
      await sleep(POLL_INTERVAL);
    }
    return false;
  }

  private lastComplaint(): string {
    const lines = readFileSync(this.logFile, 'utf8').trim().split('\n').slice(-5);
    const line = lines.findLast((each) => /FATAL|PANIC/.test(each)) ?? lines.at(-1) ?? '';
    return line.replace(/^.*(FATAL|PANIC): +/, '');
  }

  private async revive(): Promise<void> {
    const { log } = this.options;
    if (!this.stopped) log.error('The embedded Postgres has stopped. Starting it again.');
    while (!this.stopped) {
      try {
        await this.launch();
        return log.info('The embedded Postgres is back.');
      } catch (error) {
        log.error(messageOf(error));
        await sleep(2 * SECOND);
      }
    }
  }
}

/** Some packagers ship extensions apart. Without one that an index uses, no certificate is stored. */
async function requireExtensions(url: string, build: Build): Promise<void> {
  const database = connect(url, { max: 1 });
  try {
    const [missing] = await database<{ name: string }[]>`
      select extname as name from pg_extension except select name from pg_available_extensions`;
    if (!missing) return;
    throw new PkilabError(
      'configuration',
      `The data directory needs the extension ${missing.name}, which the Postgres in ${build.programs} lacks.`,
      { hint: 'Install its contrib package, or give --postgres-dir another build.' },
    );
  } finally {
    await database.end();
  }
}
