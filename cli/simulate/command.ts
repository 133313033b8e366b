import type { Command } from 'commander';
import { counted } from '../../lib/base/wording.js';
import { runFleet } from '../../simulator/fleet.js';
import { commonOptions, type CommonFlags } from '../remote/connect.js';
import { createContext, type Context } from '../remote/context.js';
import { examplesHelp } from '../remote/verb.js';
import { stoppable } from '../stoppable.js';
import { CheckFailed, type Terminal } from '../terminal.js';
import { simulateOptions, type SimulateFlags } from './flags.js';
import { simulateInLab, type LabRunOptions, type SimulationReport } from './lab-run.js';
import { LiveProgress } from './live-progress.js';
import { plainProgress } from './plain-progress.js';
import { atUrl, planFleet, type Plan } from './plan.js';
import { summaryLines } from './summary.js';

const EXAMPLES = [
  'simulate',
  'simulate --protocol cmp --devices 100 --cycles 3 --trigger 20 --new-key --key ec-p256',
  'simulate --protocol acme --authorize-by http-01 --renewal-info',
  'simulate --url http://ca.example.net/scep --secret PASSWORD --renew-after 5s',
];

type Run = (options: LabRunOptions) => Promise<SimulationReport>;

export function addSimulateCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('simulate')
    .description(
      'Run models of an SRX, built from documentation: they enroll, renew at the trigger and ' +
        'check each reply. With no arguments, a short demonstration against the local lab.',
    )
    .addHelpText('after', examplesHelp(EXAMPLES))
    .action((flags: SimulateFlags & CommonFlags) => simulate(createContext(flags, terminal)));
  for (const option of [...simulateOptions(), ...commonOptions()]) command.addOption(option);
}

async function simulate(context: Context<SimulateFlags>): Promise<void> {
  const { flags, terminal } = context;
  const plan = await planFleet(flags, terminal);
  const run = await runnerFor(plan, context);
  context.note(headline(plan, flags), '');

  const { stderr, env } = terminal;
  const progress =
    stderr.isTTY && env.TERM !== 'dumb'
      ? new LiveProgress(stderr, plan.devices)
      : plainProgress(stderr, plan.devices);
  const { onEvent, onVerdict } = progress;
  const report = await stoppable(terminal, flags.timeout, (signal) =>
    run({ ...flags, spread: plan.spread, signal, onEvent, onVerdict }),
  ).finally(() => progress.close());

  context.note('');
  context.answer(report, summaryLines(report));
  if (!report.passed) throw new CheckFailed();
}

async function runnerFor({ devices }: Plan, context: Context<SimulateFlags>): Promise<Run> {
  const { flags, terminal } = context;
  if (flags.url === undefined) {
    const { api } = context;
    return (options) => simulateInLab(api, devices, options);
  }
  const fleet = await atUrl(devices, { ...flags, url: flags.url }, terminal);
  return (options) => runFleet(fleet, options);
}

function headline({ devices }: Plan, { url }: SimulateFlags): string {
  const protocols = new Set(devices.map(({ protocol }) => protocol.toUpperCase()));
  const { cycles = 0, trigger, renewAfter, renewalInfo } = devices[0] ?? {};
  const due = renewalInfo ? ' when the CA suggests' : ` with ${trigger}% of the lifetime left`;
  const when = cycles > 0 && renewAfter === undefined ? due : '';
  const where = url ? new URL(url).origin : 'the lab';
  return (
    `Simulating ${counted(devices.length, 'device')} against ${where}: ` +
    `${[...protocols].join(' and ')}, ${counted(cycles, 'renewal')} each${when}.`
  );
}
