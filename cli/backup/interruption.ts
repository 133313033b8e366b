import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Turns a signal into a normal exit. Otherwise Node would skip the `exit` listeners that stop an
 * embedded Postgres and remove a half-written file.
 */
export async function exitingOnSignal<Result>(work: () => Promise<Result>): Promise<Result> {
  const exit = (signal: NodeJS.Signals) => process.exit(128 + constants.signals[signal]);
  for (const signal of SIGNALS) process.once(signal, exit);
  try {
    return await work();
  } finally {
    for (const signal of SIGNALS) process.off(signal, exit);
  }
}
