// Asks the person at the terminal to do a hook that has no command.
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { PkilabError } from '../../lib/base/errors.js';
import type { RunPlan } from '../../testbench/suites/run.js';
import type { Terminal } from '../terminal.js';
import type { TerminalProgress } from '../wait/progress.js';

/** Undefined where nobody can answer. Devices run side by side, and their requests take turns. */
export function operatorAt(
  { stdin, stderr }: Terminal,
  progress: TerminalProgress,
): RunPlan['ask'] {
  if (!stderr.isTTY || !(stdin instanceof Readable && 'isTTY' in stdin && stdin.isTTY))
    return undefined;

  async function ask(input: Readable, request: string, signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    progress.tell(`${request} Then press Enter.`);
    const lines = createInterface({ input, terminal: false });
    const closed = once(lines, 'close').then(() => {
      throw new PkilabError('unavailable', 'The terminal gave no answer.');
    });
    try {
      await Promise.race([once(lines, 'line', { signal }), closed]);
    } finally {
      lines.close();
    }
  }

  let turn: Promise<unknown> = Promise.resolve();
  return (request, signal) => {
    const answered = turn.then(() => ask(stdin, request, signal));
    turn = answered.catch(() => undefined);
    return answered;
  };
}
