// A lab for a test. It has a process of its own, so that it answers while the test blocks in
// `execSync`, keeps real time under fake timers, and can clean up after a test that was killed.
import { fork, type ChildProcess } from 'node:child_process';
import { z } from 'zod';
import { PkilabError } from '../lib/base/errors.js';
import { packagePath } from '../lib/runtime/package-files.js';
import { connect, type Client } from './connect.js';
import type { LabFacts, LabMessage, LabPlan } from './lab-messages.js';
import { checked } from './options.js';

const LabSettings = z.strictObject({
  /** The path of a lab file to apply first. */
  labFile: z.string().optional(),
  /** The folder of the Postgres to run, or `packaged` for npm's. Else `PKILAB_POSTGRES_DIR`. */
  postgresDir: z.string().optional(),
  /** Serve devices by HTTPS too, at `tlsUrl`, with a certificate from the default authority. */
  https: z.boolean().optional(),
});

export interface LabOptions extends z.infer<typeof LabSettings> {
  /** Gets each line of the server's log, which otherwise goes nowhere. */
  log?: (line: string) => void;
}

export interface Lab extends LabFacts {
  /** A client with the admin token. */
  api: Client;
  /** Resolves once the lab's processes and files are gone. It may be called again. */
  stop: () => Promise<void>;
}

/** Starts an empty lab, with the authority `lab`, on free ports of 127.0.0.1. */
export async function startLab({ log, ...settings }: LabOptions = {}): Promise<Lab> {
  const { postgresDir = process.env.PKILAB_POSTGRES_DIR, ...plan } = checked(LabSettings, settings);
  const child = forkLab({ ...plan, postgresDir });
  const ended = new Promise((resolve) => child.once('exit', resolve).once('error', resolve));

  async function stop(): Promise<void> {
    child.ref();
    if (child.connected) child.disconnect();
    await ended;
  }

  try {
    const facts = await untilReady(child, log);
    // A script that never calls `stop` must still end, and the lab then ends with it.
    child.unref();
    child.channel?.unref();
    return { ...facts, api: connect({ server: facts.adminUrl, token: facts.token }), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

function forkLab(plan: LabPlan): ChildProcess {
  return fork(packagePath('dist', 'bundle', 'lab-process.js'), [JSON.stringify(plan)], {
    execArgv: [],
    // Ctrl-C must not reach it, since a test still needs the lab while it cleans up.
    detached: true,
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
}

function untilReady(child: ChildProcess, log: LabOptions['log']): Promise<LabFacts> {
  return new Promise((resolve, reject) => {
    child.on('message', (news: LabMessage) => {
      if (news.type === 'log') log?.(news.line);
      else if (news.type === 'ready') resolve(news.facts);
      else reject(new PkilabError(news.code, news.message, { hint: news.hint }));
    });
    const fail = (cause?: Error) =>
      reject(new PkilabError('unavailable', 'The lab ended before it was ready.', { cause }));
    child.once('error', fail).once('disconnect', fail);
  });
}
