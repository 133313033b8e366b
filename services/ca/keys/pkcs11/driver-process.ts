// The server's end of a driver: it starts the process, passes calls to it, and limits their time.
import { fork, type ChildProcess } from 'node:child_process';
import { SECOND } from '../../../../lib/base/duration.js';
import { packagePath } from '../../../../lib/runtime/package-files.js';
import {
  DriverFailure,
  type ArgumentOf,
  type CallName,
  type DriverReply,
  type ResultOf,
} from './messages.js';
import { Turns } from './turns.js';

const MAIN = 'dist/services/ca/keys/pkcs11/driver/main.js';
/** How long a driver has to close its sessions. */
const GRACE = SECOND;

interface PendingCall {
  name: CallName;
  settle(reply: Omit<DriverReply, 'id'>): void;
}

export class DriverProcess {
  private readonly child: ChildProcess;
  private readonly pending = new Map<number, PendingCall>();
  private readonly exited: Promise<void>;
  private sessions = new Turns(1);
  private lastId = 0;
  private ending: DriverFailure | undefined;

  constructor() {
    // A module reads variables of its own, and has no business with our secrets.
    const variables = Object.entries(process.env).filter(([name]) => !name.startsWith('PKILAB_'));
    this.child = fork(packagePath(MAIN), {
      env: Object.fromEntries(variables),
      execArgv: [],
      serialization: 'advanced',
      // Ctrl-C must not reach it, since the server first answers the requests in hand.
      detached: true,
      // A module that traces its calls would print the PIN.
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.child.on('message', (reply: DriverReply) => this.pending.get(reply.id)?.settle(reply));
    this.exited = new Promise((resolve) => {
      const end = (how: string) => {
        this.failAll(new DriverFailure('ended', how));
        resolve();
      };
      this.child.on('exit', (status, signal) => end(signal ?? `exit status ${status}`));
      this.child.on('error', (error) => end(error.message));
    });
  }

  get hasEnded(): boolean {
    return this.ending !== undefined;
  }

  /** Call it while no call is running. */
  allowSessions(count: number): void {
    this.sessions = new Turns(count);
  }

  /** A call that is not answered within `limit` milliseconds ends the process. */
  async call<Name extends CallName>(
    name: Name,
    argument: ArgumentOf<Name>,
    limit: number,
  ): Promise<ResultOf<Name>> {
    // Calls queue here and not in the driver, so that a busy token is not taken for a hung one.
    const { sessions } = this;
    if (!(await sessions.take(limit / 2))) throw new DriverFailure('busy');
    if (this.ending) {
      sessions.giveBack();
      throw this.ending;
    }
    return new Promise((resolve, reject) => {
      const id = ++this.lastId;
      const giveUp = () => {
        if (!this.pending.has(id)) return;
        // Many tokens do nothing else while they generate a key, which must not be cut short.
        if (name !== 'generate' && this.isGenerating()) reject(new DriverFailure('busy'));
        else void this.end(new DriverFailure('silent'));
      };
      // If it was this process that stalled, the answer is there and only has to be read.
      const timer = setInterval(() => setImmediate(giveUp), limit);
      this.pending.set(id, {
        name,
        settle: ({ result, failure }) => {
          clearInterval(timer);
          this.pending.delete(id);
          sessions.giveBack();
          if (failure) reject(new DriverFailure(failure.reason, failure.detail));
          else resolve(result as ResultOf<Name>);
        },
      });
      // A failure to send shows as the end of the process.
      this.child.send({ id, name, argument }, () => undefined);
    });
  }

  /** Fails its calls with this cause. Resolves once the process is gone, or has been killed. */
  end(cause: DriverFailure): Promise<void> {
    this.failAll(cause);
    if (this.child.connected) this.child.disconnect();
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        this.child.kill('SIGKILL');
        // A process that is stuck in the kernel outlives even that, and must not hold up a stop.
        this.child.unref();
        resolve();
      }, GRACE);
      void this.exited.then(() => {
        clearTimeout(timer);
        resolve();
      });
    });
  }

  private isGenerating(): boolean {
    return [...this.pending.values()].some(({ name }) => name === 'generate');
  }

  private failAll(cause: DriverFailure): void {
    const failure = (this.ending ??= cause);
    for (const call of this.pending.values()) call.settle({ failure });
  }
}
