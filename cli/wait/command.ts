import { InvalidArgumentError, Option, type Command } from 'commander';
import { DAY, isDuration, MINUTE, parseDuration } from '../../lib/base/duration.js';
import { explain, toPkilabError } from '../../lib/base/errors.js';
import { VERDICTS, type Verdict } from '../../lib/contract/devices.js';
import { time } from '../../lib/contract/fields.js';
import { saveOutput } from '../files.js';
import { commonOptions, type CommonFlags } from '../remote/connect.js';
import { createContext, type Context } from '../remote/context.js';
import { positiveNumber } from '../remote/field-flags.js';
import { examplesHelp } from '../remote/verb.js';
import { stoppable } from '../stoppable.js';
import { CheckFailed, UsageError, type Terminal } from '../terminal.js';
import { junitXml } from './junit.js';
import { brokenReport, waitForRenewals } from './renewal.js';
import type { WaitReport } from './tally.js';
import type { Target } from './watch.js';

/** Node's timers cannot run for longer than this. */
const LONGEST_TIMEOUT = 24 * DAY;
const LABELS = { passed: 'PASS', failed: 'FAIL', skipped: 'SKIP' };

const EXAMPLES = [
  'wait renewal gw1.example.net --expect onTime',
  'wait renewal gw1.example.net --count 3 --new-key --timeout 30m --since 0s',
  'wait renewal --ca lab --expect onTime --junit renewals.xml',
];

interface WaitFlags {
  authority?: string;
  count: number;
  expect?: Verdict[];
  newKey?: boolean;
  timeout: number;
  since: string;
  junit?: string;
}

export function addWaitCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('wait')
    .description('Wait for something to happen, and pass or fail.')
    .command('renewal')
    .alias('renewals')
    .description('Wait for devices to renew. Exits 0 if they did as expected, else 1 with why.')
    .argument('[devices...]', 'by name; or give --ca')
    .addHelpText('after', examplesHelp(EXAMPLES))
    .action((names: string[], flags: WaitFlags & CommonFlags) =>
      wait(targetOf(names, flags), createContext(flags, terminal)),
    );
  for (const option of [...waitOptions(), ...commonOptions()]) command.addOption(option);
}

function waitOptions(): Option[] {
  return [
    new Option('--ca, --authority <name>', "all of this authority's devices"),
    new Option('--count <n>', 'renewals of each').argParser(positiveNumber).default(1),
    new Option(
      '--expect <verdicts>',
      `which pass: ${VERDICTS.join(', ')} (default: any but missed)`,
    ).argParser(verdicts),
    new Option('--new-key', 'each renewal must change the key'),
    new Option('--timeout <duration>', 'fail after this long')
      .argParser(timeout)
      .default(10 * MINUTE, '10m'),
    new Option('--since <when>', 'also count renewals since this time, or this long ago')
      .argParser(since)
      .default('1m', '1m'),
    new Option('--junit <file>', 'write JUnit XML, with a test case for each device'),
  ];
}

function targetOf(names: string[], { authority }: WaitFlags): Target {
  if (names.length > 0 && authority === undefined) return { names };
  if (names.length === 0 && authority !== undefined) return { authority };
  throw new UsageError("Name devices, or give --ca for all of an authority's.");
}

async function wait(target: Target, context: Context<WaitFlags>): Promise<void> {
  const { flags, terminal } = context;
  const expected = { count: flags.count, verdicts: flags.expect, newKey: flags.newKey };
  let failure: Error | undefined;
  const run = () =>
    stoppable(terminal, flags.timeout, (signal) =>
      waitForRenewals(context, { ...flags, target, expected }, signal),
    ).catch((error: Error) => {
      // The failure must reach the JUnit file first, or CI would read the results of the previous
      // run.
      failure = error;
      return brokenReport(explain(toPkilabError(error)));
    });
  const report = await (flags.junit ? saveOutput(flags.junit, run, junitXml) : run());
  if (failure) throw failure;

  context.answer(report, reportLines(report));
  if (!report.passed) throw new CheckFailed();
}

/** Failures come last, so that they are seen at the end of a long log. */
function reportLines({ devices, summary }: WaitReport): string[] {
  const inOrder = (['passed', 'skipped', 'failed'] as const).flatMap((outcome) =>
    devices.filter((device) => device.outcome === outcome),
  );
  return [
    ...inOrder.map((each) => `${LABELS[each.outcome]}  ${each.name}  ${each.reason}`),
    summary,
  ];
}

function verdicts(text: string, before: Verdict[] = []): Verdict[] {
  const named = text.split(',').map((word) => {
    const folded = word.replace(/[\s-]/g, '').toLowerCase();
    const verdict = VERDICTS.find((each) => each.toLowerCase() === folded);
    if (verdict) return verdict;
    throw new InvalidArgumentError(`Choose among ${VERDICTS.join(', ')}.`);
  });
  return [...before, ...named];
}

function timeout(text: string): number {
  if (isDuration(text) && parseDuration(text) <= LONGEST_TIMEOUT) return parseDuration(text);
  throw new InvalidArgumentError('Give a duration of up to 24d, such as 90s or 10m.');
}

function since(text: string): string {
  if (isDuration(text) || time.safeParse(text).success) return text;
  throw new InvalidArgumentError('Give a duration such as 0s or 5m, or an RFC 3339 time.');
}
