// A server locks its data directory by listening on a socket in it. Unlike a process id in a file,
// this lock ends with the process however it dies, and works across containers.
import { randomBytes, randomInt } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PkilabError } from '../base/errors.js';
import { readLocalServer } from './data-directory.js';
import { isListening, shortPath } from './unix-sockets.js';

const LOCK_NAME = /^server-\w+\.lock$/;

/** Whether a server holds the directory. It changes nothing there. */
export async function isLocked(directory: string): Promise<boolean> {
  if (!existsSync(join(directory, 'run'))) return false;
  const run = shortPath(join(directory, 'run'));
  return anyListening(locksIn(run.path)).finally(() => run.release());
}

export async function refuseIfLocked(directory: string): Promise<void> {
  if (!(await isLocked(directory))) return;
  const pid = readLocalServer(directory)?.pid;
  throw new PkilabError(
    'conflict',
    `Another pkilab server${pid ? ` (process ${pid})` : ''} is using ${directory}.`,
    { hint: 'Stop it, or choose another --data-dir.' },
  );
}

/** Makes the directory if need be, and holds it until the returned function is called. */
export async function lockDirectory(directory: string): Promise<() => void> {
  const run = join(directory, 'run');
  const isNew = !existsSync(directory);
  for (;;) {
    await refuseIfLocked(directory);
    mkdirSync(run, { recursive: true, mode: 0o700 });
    chmodSync(run, 0o700);
    const unlock = await tryLock(run);
    if (unlock) {
      return () => {
        unlock();
        removeIfEmpty(run);
        if (isNew) removeIfEmpty(directory);
      };
    }
    await sleep(randomInt(10, 100));
  }
}

/** A start that was refused should leave no empty folder behind. */
function removeIfEmpty(folder: string): void {
  if (existsSync(folder) && readdirSync(folder).length === 0) rmdirSync(folder);
}

/**
 * Each server listens first and then looks for others. If two start at once, at least one therefore
 * sees the other.
 */
async function tryLock(runDirectory: string): Promise<(() => void) | undefined> {
  const run = shortPath(runDirectory);
  const ours = join(run.path, `server-${randomBytes(4).toString('hex')}.lock`);
  const server = createServer((socket) => socket.destroy()).listen(ours);
  await once(server, 'listening');
  chmodSync(ours, 0o600);
  const unlock = () => {
    server.close();
    run.release();
  };
  const others = locksIn(run.path).filter((path) => path !== ours);
  if (await anyListening(others)) {
    unlock();
    return undefined;
  }
  for (const stale of others) rmSync(stale, { force: true });
  return unlock;
}

function locksIn(runDirectory: string): string[] {
  return readdirSync(runDirectory)
    .filter((name) => LOCK_NAME.test(name))
    .map((name) => join(runDirectory, name));
}

async function anyListening(paths: string[]): Promise<boolean> {
  return (await Promise.all(paths.map(isListening))).includes(true);
}
