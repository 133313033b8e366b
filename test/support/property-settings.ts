// What every property test shares: its seed, and a failure that says how to repeat it.
import { randomInt } from 'node:crypto';
import { relative } from 'node:path';
import fc from 'fast-check';
import { expect } from 'vitest';

/** Fixed, so that a change is not blamed for a case that only chance brought up. */
const DEFAULT_SEED = 5280;

/** The settings for this value of PKILAB_TEST_SEED. */
export function propertySettings(variable: string | undefined) {
  return { seed: seedFrom(variable), reporter };
}

function seedFrom(variable: string | undefined) {
  if (!variable) return DEFAULT_SEED;
  if (variable === 'random') return randomInt(2 ** 31);
  // fast-check would fold any other number into 32 bits, and report a seed that nobody gave.
  if (variable === String(Number(variable) | 0)) return Number(variable);
  throw new Error(`PKILAB_TEST_SEED must be "random" or a 32-bit integer, not "${variable}".`);
}

function reporter(run: fc.RunDetails<unknown>) {
  if (!run.failed) return;
  const file = relative(process.cwd(), expect.getState().testPath ?? '.');
  const again = `To run it again: PKILAB_TEST_SEED=${run.seed} npx vitest run ${file}`;
  throw new Error(`${fc.defaultReportMessage(run)}\n\n${again}`, { cause: run.errorInstance });
}
