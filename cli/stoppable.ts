import type { Terminal } from './terminal.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/**
 * Ctrl-C and the timeout end the run in order, with a summary. A second Ctrl-C ends it at once.
 * At the timeout, the signal's reason is a TimeoutError.
 */
export async function stoppable<Result>(
  terminal: Terminal,
  timeout: number | undefined,
  run: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const stop = () => controller.abort();
  const timeOut = () => controller.abort(new DOMException('The time is up.', 'TimeoutError'));
  const deadline = timeout === undefined ? undefined : setTimeout(timeOut, timeout);
  for (const name of STOP_SIGNALS) process.once(name, stop);
  try {
    return await run(AbortSignal.any([controller.signal, terminal.signal ?? controller.signal]));
  } finally {
    clearTimeout(deadline);
    for (const name of STOP_SIGNALS) process.off(name, stop);
  }
}
