import { InvalidArgumentError, Option, type Command } from 'commander';
import { DAY, isDuration, parseDuration } from '../../lib/base/duration.js';
import { PROBE_PROTOCOLS, type ProbeProtocol } from '../../lib/contract/devices.js';
import { htmlReport } from '../../lib/reports/html/report.js';
import { runJunit } from '../../lib/reports/junit.js';
import { LARGEST_RUN_MEGABYTES, readRunReport } from '../../lib/reports/read.js';
import { parseIkeIdentity } from '../../testbench/probes/ike/identity.js';
import { BUILT_IN_SUITES, suiteText } from '../../testbench/suites/read.js';
import { brokenRun, prepareRun, runSuites, type RunPlan } from '../../testbench/suites/run.js';
import { readInput, saveOutput } from '../files.js';
import { runLines } from '../output/runs.js';
import { checkedBy, listOf } from '../flag-parsers.js';
import { commonOptions, type CommonFlags } from '../remote/connect.js';
import { createContext, type Context } from '../remote/context.js';
import { labelOption } from '../remote/labels.js';
import { examplesHelp } from '../remote/verb.js';
import { stoppable } from '../stoppable.js';
import { CheckFailed, UsageError, type Terminal } from '../terminal.js';
import { TerminalProgress } from '../wait/progress.js';
import { operatorAt } from './operator.js';

const EXAMPLES = [
  'test chains revocation --device hub1 --html report.html',
  'test renewal --label role=spoke --junit renewal.xml --compare last-release.json',
  'test my-scenario.yaml --device hub1 --dry-run',
];

interface TestFlags
  extends CommonFlags, Pick<RunPlan, 'junos' | 'slow' | 'patience' | 'expectations'> {
  device?: string[];
  label?: string[];
  case?: string[];
  hook?: Record<string, string>;
  probe?: ProbeProtocol;
  probeCa?: string;
  probeId?: string;
  junit?: string;
  html?: string;
  compare?: string;
  print?: boolean;
  dryRun?: boolean;
}

export function addTestCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('test')
    .description('Run suites of cases on devices. Exits 0 if they all behave, else 1 with why.')
    .argument('<suites...>', `${BUILT_IN_SUITES.join(', ')}, or scenario files`)
    .addHelpText('after', examplesHelp(EXAMPLES))
    .action((suites: string[], flags: TestFlags) => test(suites, createContext(flags, terminal)));
  for (const option of [...testOptions(), ...commonOptions()]) command.addOption(option);
}

function testOptions(): Option[] {
  return [
    new Option('--device <names...>', 'the devices to test'),
    labelOption(),
    new Option(
      '--case <name>',
      'only this case, and those that it needs; may be repeated',
    ).argParser(listOf(String)),
    new Option('--slow', "also run the cases that wait out a device's timeouts"),
    new Option('--junos', "expect a refusal where only Junos's rules call for one"),
    new Option(
      '--expectations <file>',
      'what to expect where it is your choice, and known deviations',
    ),
    new Option(
      '--hook <name=command>',
      'a shell command for a step of yours; may be repeated',
    ).argParser(hook),
    new Option(
      '--patience <duration>',
      'how long after it is due a device may take to act',
    ).argParser(patience),
    new Option('--probe <protocol>', 'how to probe (default: ike)').choices(PROBE_PROTOCOLS),
    new Option(
      '--probe-ca <name>',
      "the CA that the devices trust for peers (default: each one's own)",
    ),
    new Option('--probe-id <identity>', "the probe's IKE identity (default: its DN)").argParser(
      checkedBy(parseIkeIdentity),
    ),
    new Option('--html <file>', 'write the report'),
    new Option('--junit <file>', 'write JUnit XML'),
    new Option('--compare <file>', 'show what has changed since the run that printed this JSON'),
    new Option('--dry-run', 'check the files, say how long it would take, and run nothing'),
    new Option('--print', 'print the suites, to copy and change'),
  ];
}

async function test(suites: string[], context: Context<TestFlags>): Promise<void> {
  const { flags, terminal } = context;
  if (flags.print) {
    terminal.stdout.write((await Promise.all(suites.map(suiteText))).join('---\n'));
    return;
  }
  if (!flags.device && !flags.label?.length) throw new UsageError('Give --device, or --label.');

  const progress = new TerminalProgress(terminal);
  const plan = await planOf(suites, context, progress);
  if (flags.dryRun) {
    const { outlook, devices } = await prepareRun(context, plan);
    return context.answer({ outlook, devices: devices.map(({ name }) => name) }, [outlook]);
  }

  let failure: Error | undefined;
  const run = () =>
    stoppable(terminal, undefined, (signal) => runSuites(context, { ...plan, signal }))
      .finally(() => progress.close())
      .catch((error: Error) => {
        // The failure must reach the files first, or CI would read the results of the previous run.
        failure = error;
        return brokenRun(error);
      });
  const withHtml = () => (flags.html ? saveOutput(flags.html, run, htmlReport) : run());
  const report = await (flags.junit ? saveOutput(flags.junit, withHtml, runJunit) : withHtml());
  if (failure) throw failure;

  context.answer(report, runLines(report));
  if (!report.passed) throw new CheckFailed();
}

async function planOf(
  suites: string[],
  { flags, terminal }: Context<TestFlags>,
  progress: TerminalProgress,
): Promise<RunPlan> {
  const { junos, slow, patience, expectations, compare } = flags;
  return {
    suites,
    names: flags.device,
    labels: flags.label,
    cases: flags.case,
    hooks: flags.hook,
    probe: { protocol: flags.probe, authority: flags.probeCa, identity: flags.probeId },
    earlier: compare
      ? readRunReport(await readInput(compare, terminal, LARGEST_RUN_MEGABYTES), compare)
      : undefined,
    ask: operatorAt(terminal, progress),
    env: terminal.env,
    ...{ junos, slow, patience, expectations, progress },
  };
}

function hook(text: string, before: Record<string, string> = {}): Record<string, string> {
  const [, name, command] = /^([^=\s]+)=(.+)$/s.exec(text) ?? [];
  if (name && command) return { ...before, [name]: command };
  throw new InvalidArgumentError('Give it as NAME=COMMAND.');
}

function patience(text: string): number {
  if (isDuration(text) && parseDuration(text) <= DAY) return parseDuration(text);
  throw new InvalidArgumentError('Give a duration of up to 1d, such as 90s or 10m.');
}
