// ML-DSA in JavaScript takes milliseconds, and far longer over a large CRL. So it signs and makes
// keys on threads of its own, as node:crypto does for the other kinds.
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { ParameterSet } from './parameters.js';

/** As many as Node's own pool at most, and two at least, so that a long CRL holds up no answer. */
const MOST_THREADS = Math.min(Math.max(availableParallelism(), 2), 4);

interface Jobs {
  expand: {
    given: { seed: Uint8Array };
    result: { publicKey: Uint8Array; secretKey: Uint8Array };
  };
  sign: {
    /** With `checkWith`, a public key, only a signature that verifies is returned. */
    given: { data: Uint8Array; secretKey: Uint8Array; checkWith?: Uint8Array };
    result: Uint8Array;
  };
}

interface Task {
  message: object;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

const waiting: Task[] = [];
const idle = new Set<Worker>();
const busy = new Map<Worker, Task>();

export function runOnThread<Name extends keyof Jobs>(
  { implementation }: ParameterSet,
  name: Name,
  given: Jobs[Name]['given'],
): Promise<Jobs[Name]['result']> {
  return new Promise((resolve, reject) => {
    waiting.push({ message: { implementation, job: { name, ...given } }, resolve, reject });
    dispatch();
  });
}

function dispatch(): void {
  const [task] = waiting;
  if (!task || busy.size >= MOST_THREADS) return;
  const [thread = startThread()] = idle;
  waiting.shift();
  idle.delete(thread);
  busy.set(thread, task);
  thread.ref();
  thread.postMessage(task.message);
}

function startThread(): Worker {
  // The flags of the process, such as a loader or --input-type, are not for this file.
  const thread = new Worker(new URL('./worker.js', import.meta.url), { execArgv: [] });
  thread.on('message', ({ result, error }: { result?: unknown; error?: unknown }) => {
    if (error) busy.get(thread)?.reject(error);
    else busy.get(thread)?.resolve(result);
    busy.delete(thread);
    idle.add(thread);
    // An idle thread keeps no process from ending.
    thread.unref();
    dispatch();
  });
  thread.on('error', (error) => {
    busy.get(thread)?.reject(error);
    busy.delete(thread);
    idle.delete(thread);
    dispatch();
  });
  return thread;
}
