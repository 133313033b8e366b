import { InvalidArgumentError, Option, type Command } from 'commander';
import {
  PROBE_PROTOCOLS,
  VERDICTS,
  type ProbeProtocol,
  type Verdict,
} from '../../lib/contract/devices.js';
import { parseIkeIdentity } from '../../testbench/probes/ike/identity.js';
import { waitForEnrollments } from '../../testbench/waits/enrollment.js';
import { waitForRenewals } from '../../testbench/waits/renewal.js';
import { waitForStatus, type StatusWaitPlan } from '../../testbench/waits/status.js';
import type { DeviceWaitPlan } from '../../testbench/waits/watch.js';
import { checkedBy } from '../flag-parsers.js';
import type { CommonFlags } from '../remote/connect.js';
import { createContext } from '../remote/context.js';
import { positiveNumber } from '../remote/field-flags.js';
import { labelOption, type LabelFlag } from '../remote/labels.js';
import { examplesHelp } from '../remote/verb.js';
import { UsageError, type Terminal } from '../terminal.js';
import { runWait, waitOptions, type WaitFlags } from './run.js';

interface DeviceFlags extends WaitFlags, CommonFlags, LabelFlag {
  authority?: string;
  inUse?: boolean;
  probe?: ProbeProtocol;
  probeCa?: string;
  probeId?: string;
}

interface RenewalFlags extends DeviceFlags {
  count: number;
  expect?: Verdict[];
  newKey?: boolean;
}

type StatusFlags = WaitFlags &
  CommonFlags &
  Pick<StatusWaitPlan, 'about' | 'from' | 'expect' | 'crl'>;

export function addWaitCommand(program: Command, terminal: Terminal): void {
  const wait = program
    .command('wait')
    .description('Wait for something to happen, and pass or fail.');
  addRenewal(wait, terminal);
  addEnrollment(wait, terminal);
  addStatus(wait, terminal);
}

function addRenewal(wait: Command, terminal: Terminal): void {
  const examples = [
    'wait renewal gw1.example.net --expect onTime --in-use',
    'wait renewal gw1.example.net --count 3 --new-key --timeout 30m --since 0s',
    'wait renewal --label role=spoke --expect onTime',
    'wait renewal --ca lab --expect onTime --junit renewals.xml',
  ];
  const command = wait
    .command('renewal')
    .alias('renewals')
    .description('Wait for devices to renew. Exits 0 if they did as expected, else 1 with why.')
    .argument('[devices...]', 'by name; or give --ca or --label')
    .addHelpText('after', examplesHelp(examples))
    .action((names: string[], flags: RenewalFlags) => {
      const { count, expect: verdicts, newKey } = flags;
      const plan = { ...devicePlanOf(names, flags), count, verdicts, newKey };
      const context = createContext(flags, terminal);
      return runWait('renewal', context, (options) =>
        waitForRenewals(context, { ...plan, ...options }),
      );
    });
  const options = [
    new Option('--count <n>', 'renewals of each').argParser(positiveNumber).default(1),
    new Option(
      '--expect <verdicts>',
      `which pass: ${VERDICTS.join(', ')} (default: any but missed)`,
    ).argParser(verdicts),
    new Option('--new-key', 'each renewal must change the key'),
  ];
  for (const option of [...options, ...deviceOptions(), ...waitOptions('renewals')])
    command.addOption(option);
}

function addEnrollment(wait: Command, terminal: Terminal): void {
  const examples = [
    'wait enrollment gw1.example.net',
    'wait enrollment gw1 gw2 --in-use --timeout 5m',
  ];
  const command = wait
    .command('enrollment')
    .alias('enrollments')
    .description('Wait for devices to get a certificate. Exits 0 if they did, else 1 with why.')
    .argument('[devices...]', 'by name, even if they do not exist yet; or give --ca or --label')
    .addHelpText('after', examplesHelp(examples))
    .action((names: string[], flags: DeviceFlags) => {
      const plan = devicePlanOf(names, flags);
      const context = createContext(flags, terminal);
      return runWait('enrollment', context, (options) =>
        waitForEnrollments(context, { ...plan, ...options }),
      );
    });
  for (const option of [...deviceOptions(), ...waitOptions('certificates')])
    command.addOption(option);
}

function addStatus(wait: Command, terminal: Terminal): void {
  const examples = [
    'wait status --about spoke1 --expect good',
    'wait status --about spoke1 --from hub1 --expect revoked --crl',
  ];
  const command = wait
    .command('status')
    .description(
      "Wait until somebody is told a certificate's status. Exits 0 if so, else 1 with why.",
    )
    .addHelpText('after', examplesHelp(examples))
    .action((flags: StatusFlags) => {
      if (flags.crl && !flags.from) {
        throw new UsageError('--crl needs --from, since a download does not say whom it is for.');
      }
      const context = createContext(flags, terminal);
      return runWait('status', context, (options) =>
        waitForStatus(context, { ...flags, ...options }),
      );
    });
  const options = [
    new Option(
      '--about <device>',
      'whose current certificate is asked about',
    ).makeOptionMandatory(),
    new Option('--from <device>', 'who must ask, as known by its address'),
    new Option('--expect <status>', 'the answer')
      .choices(['good', 'revoked'])
      .makeOptionMandatory(),
    new Option('--crl', 'also count a CRL that the --from device downloads'),
  ];
  for (const option of [...options, ...waitOptions('checks')]) command.addOption(option);
}

function deviceOptions(): Option[] {
  return [
    new Option('--ca, --authority <name>', "all of this authority's devices"),
    labelOption(),
    new Option('--in-use', "probe each device's address until it presents the new certificate"),
    new Option('--probe <protocol>', 'how to probe (default: ike)')
      .choices(PROBE_PROTOCOLS)
      .implies({ inUse: true }),
    new Option(
      '--probe-ca <name>',
      "the CA that the device trusts for peers (default: the device's own)",
    ).implies({ inUse: true }),
    new Option('--probe-id <identity>', "the probe's IKE identity (default: its DN)")
      .argParser(checkedBy(parseIkeIdentity))
      .implies({ inUse: true }),
  ];
}

function devicePlanOf(names: string[], flags: DeviceFlags): DeviceWaitPlan {
  const { authority, label: labels } = flags;
  const inUse = flags.inUse
    ? { protocol: flags.probe, authority: flags.probeCa, identity: flags.probeId }
    : undefined;
  const [target, ...others] = [
    ...(names.length > 0 ? [{ names }] : []),
    ...(authority === undefined ? [] : [{ authority }]),
    ...(labels ? [{ labels }] : []),
  ];
  if (target && others.length === 0) return { target, inUse };
  throw new UsageError("Name devices, or give --ca for all of an authority's, or give --label.");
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
