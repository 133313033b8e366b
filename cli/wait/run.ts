// What every `wait` verb has in common: its flags, its progress, its output and its exit status.
import { InvalidArgumentError, Option } from 'commander';
import { formatDuration, isDuration, parseDuration } from '../../lib/base/duration.js';
import { explain, toPkilabError } from '../../lib/base/errors.js';
import { junitXml } from '../../testbench/waits/junit.js';
import type { WaitReport } from '../../testbench/waits/report.js';
import {
  brokenReport,
  isSince,
  LONGEST_TIMEOUT,
  USUAL_SINCE,
  USUAL_TIMEOUT,
  type WaitOptions,
} from '../../testbench/waits/wait.js';
import { saveOutput } from '../files.js';
import { commonOptions } from '../remote/connect.js';
import type { Context } from '../remote/context.js';
import { stoppable } from '../stoppable.js';
import { CheckFailed } from '../terminal.js';
import { TerminalProgress } from './progress.js';

const LABELS = { passed: 'PASS', failed: 'FAIL', skipped: 'SKIP' };

export interface WaitFlags {
  timeout: number;
  since: string;
  junit?: string;
}

/** `what` is what counts, such as "renewals". */
export function waitOptions(what: string): Option[] {
  return [
    new Option('--timeout <duration>', 'fail after this long')
      .argParser(timeout)
      .default(USUAL_TIMEOUT, formatDuration(USUAL_TIMEOUT)),
    new Option('--since <when>', `also count ${what} since this time, or this long ago`)
      .argParser(since)
      .default(USUAL_SINCE, USUAL_SINCE),
    new Option('--junit <file>', 'write JUnit XML, with a test case for each device'),
    ...commonOptions(),
  ];
}

export async function runWait(
  verb: string,
  context: Context<WaitFlags>,
  wait: (options: WaitOptions) => Promise<WaitReport>,
): Promise<void> {
  const { flags, terminal } = context;
  const { since, timeout, junit } = flags;
  const progress = new TerminalProgress(terminal);
  let failure: Error | undefined;
  const run = () =>
    stoppable(terminal, undefined, (signal) => wait({ since, timeout, signal, progress }))
      .finally(() => progress.close())
      .catch((error: Error) => {
        // The failure must reach the JUnit file first, or CI would read the results of the
        // previous run.
        failure = error;
        return brokenReport(explain(toPkilabError(error)));
      });
  const asJunit = (report: WaitReport) => junitXml(`pkilab wait ${verb}`, report);
  const report = await (junit ? saveOutput(junit, run, asJunit) : run());
  if (failure) throw failure;

  context.answer(report, reportLines(report));
  if (!report.passed) throw new CheckFailed();
}

/** Failures come last, so that they are seen at the end of a long log. */
function reportLines({ devices, summary }: WaitReport): string[] {
  const inOrder = (['passed', 'skipped', 'failed'] as const).flatMap((outcome) =>
    devices.filter((device) => device.outcome === outcome),
  );
  const lines = inOrder.flatMap(({ outcome, name, reason, warnings }) => [
    `${LABELS[outcome]}  ${name}  ${reason}`,
    ...warnings.map((warning) => `      warning: ${warning}`),
  ]);
  return [...lines, summary];
}

function timeout(text: string): number {
  if (isDuration(text) && parseDuration(text) <= LONGEST_TIMEOUT) return parseDuration(text);
  throw new InvalidArgumentError('Give a duration of up to 24d, such as 90s or 10m.');
}

function since(text: string): string {
  if (isSince(text)) return text;
  throw new InvalidArgumentError('Give a duration such as 0s or 5m, or an RFC 3339 time.');
}
