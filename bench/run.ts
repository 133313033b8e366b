import { availableParallelism, cpus, totalmem } from 'node:os';
import { table } from '../cli/output/layout.js';
import { messageOf } from '../lib/base/errors.js';
import { checkInstalled } from './programs.js';
import type { Figure, Row } from './row.js';
import { Stage, type Settings } from './stage.js';

const INTERRUPTED = 130;

/** Resolves to the exit status: 1 if a row could not be measured. A missed target is only shown. */
export async function runRows(rows: readonly Row[], settings: Settings): Promise<number> {
  const figures: Figure[] = [];
  const failures: string[] = [];
  console.log(describeMachine());
  for (const row of rows) {
    console.error(`\n${row.name}`);
    try {
      const measured = await runRow(row, settings);
      figures.push(...measured);
      if (row !== rows.at(-1)) for (const line of tabulate(measured)) console.error(`  ${line}`);
    } catch (error) {
      console.error(`  ${messageOf(error)}`);
      failures.push(`${row.name} was not measured: ${messageOf(error)}`);
    }
  }
  console.log(['', ...tabulate(figures), ...failures].join('\n'));
  if (settings.quick) console.log('A quick run has little warm-up, and its stores are small.');
  return failures.length > 0 ? 1 : 0;
}

async function runRow(row: Row, settings: Settings): Promise<Figure[]> {
  checkInstalled(row.needs);
  const stage = new Stage(settings);
  let clearing: Promise<void> | undefined;
  const clear = () => (clearing ??= stage.clear());
  const interrupt = () => void clear().finally(() => process.exit(INTERRUPTED));
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  try {
    return await row.measure(stage);
  } finally {
    await clear();
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}

function describeMachine(): string {
  const memory = Math.round(totalmem() / 2 ** 30);
  return `${availableParallelism()} cores of ${cpus()[0]?.model}, ${memory} GiB, Node ${process.version}`;
}

function tabulate(figures: readonly Figure[]): string[] {
  if (figures.length === 0) return [];
  return table(figures, {
    work: ({ work }) => work,
    pkilab: ({ pkilab }) => pkilab,
    beside: ({ beside }) => beside,
    ratio: ({ ratio }) => ratio && `${ratio.toFixed(2)}×`,
    target: ({ target }) => target?.text,
    met: ({ target }) => target?.isMet,
  });
}
