import { ok } from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { basename, delimiter, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { MINUTE } from '../lib/base/duration.js';
import type { Stage } from './stage.js';

const DEBIAN_PACKAGES = {
  ab: 'apache2-utils',
  cfssl: 'golang-cfssl',
  openssl: 'openssl',
  pebble: 'pebble',
  pki: 'strongswan-pki',
  scepserver: 'scep',
  'softhsm2-util': 'softhsm2',
  swanctl: 'strongswan-swanctl',
  '/usr/lib/ipsec/charon': 'strongswan-charon',
};
export type ProgramName = keyof typeof DEBIAN_PACKAGES;

const SEARCH_PATH = [process.env.PATH, '/usr/sbin', '/sbin'].join(delimiter);
const POLL_INTERVAL = 10;
const LISTENING = '0A';

/** Without what would change pkilab's defaults, or send a program to a proxy. */
export const ENVIRONMENT: NodeJS.ProcessEnv = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/_proxy$|^PKILAB_/i.test(name)),
  ),
  PATH: SEARCH_PATH,
};

export function checkInstalled(programs: readonly ProgramName[]): void {
  const isMissing = (program: string) =>
    !SEARCH_PATH.split(delimiter).some((folder) => existsSync(resolve(folder, program)));
  const advice = programs
    .filter(isMissing)
    .map((name) => `${name} is missing: install the Debian package ${DEBIAN_PACKAGES[name]}.`);
  if (advice.length > 0) throw new Error(advice.join(' '));
}

/**
 * Runs a command, whose words are split at spaces. It resolves to all that the command wrote. `file`
 * is another build of its program.
 */
export async function run(
  command: `${ProgramName} ${string}`,
  cwd?: string,
  file?: string,
): Promise<string> {
  const [program = '', ...args] = command.split(' ');
  const options = { cwd, env: ENVIRONMENT, maxBuffer: Infinity };
  const { stdout, stderr } = await promisify(execFile)(file ?? program, args, options);
  return stdout + stderr;
}

export interface Server {
  name: string;
  pid: number;
  port: number;
  stop(): Promise<unknown>;
}

export interface ServerPlan {
  name: string;
  port: number;
  command: readonly string[];
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  /** It makes a process group of its own, and ends only when all of that is told to. */
  leadsGroup?: boolean;
  /** Ready once it listens, unless given. */
  isReady?(): Promise<boolean>;
  /** For one that has no TCP port: it is ready once it has written this. */
  readyLine?: string;
}

/** Below the ports that Linux gives to clients. The namespace is ours, so all are free. */
let lastPort = 20_000;

export function newPort(): number {
  return ++lastPort;
}

/** Its output goes to a file, as a service's would. */
export async function startServer(stage: Stage, plan: ServerPlan): Promise<Server> {
  const [program = '', ...args] = plan.command;
  const logFile = join(stage.newFolder(basename(program)), 'log');
  const log = openSync(logFile, 'w');
  const child = spawn(program, args, {
    cwd: plan.cwd,
    env: { ...ENVIRONMENT, ...plan.env },
    stdio: ['ignore', log, log],
  });
  closeSync(log);
  await once(child, 'spawn');
  const { pid } = child;
  ok(pid);
  const hasEnded = () => child.exitCode !== null || child.signalCode !== null;
  const exited = once(child, 'exit');
  const stop = () => {
    if (!hasEnded()) process.kill(plan.leadsGroup ? -pid : pid);
    return exited;
  };
  stage.atEnd(stop);

  const deadline = Date.now() + MINUTE;
  const isUp = () =>
    plan.readyLine
      ? readFileSync(logFile, 'utf8').includes(plan.readyLine)
      : isListening(plan.port);
  while (!isUp() || (await plan.isReady?.()) === false) {
    if (hasEnded() || Date.now() > deadline) {
      throw new Error(`${plan.name} did not start: ${readFileSync(logFile, 'utf8')}`);
    }
    await sleep(POLL_INTERVAL);
  }
  return { name: plan.name, pid, port: plan.port, stop };
}

/** Without connecting, since an empty connection ends or stalls OpenSSL's servers. */
function isListening(port: number): boolean {
  const hex = port.toString(16).toUpperCase().padStart(4, '0');
  const line = new RegExp(`:${hex} 0+:0000 ${LISTENING} `);
  const tables = ['/proc/net/tcp', '/proc/net/tcp6'].filter((table) => existsSync(table));
  return tables.some((table) => line.test(readFileSync(table, 'utf8')));
}
