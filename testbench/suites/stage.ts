// What the steps of a suite work with: the run's settings, the device under test, and the case.
import { formatDuration, HOUR, MINUTE, parseDuration, SECOND } from '../../lib/base/duration.js';
import { currentCertificate } from '../../lib/client/standing.js';
import type { DeviceView } from '../../lib/contract/devices.js';
import type { ExchangeSummary } from '../../lib/contract/exchanges.js';
import type { CaseReport } from '../../lib/contract/run-report.js';
import type { SpecimenVerdict } from '../../lib/specimens/kinds.js';
import type { Bench } from '../bench.js';
import type { LookoutPlan } from '../probes/lookout.js';
import type { Progress } from '../waits/wait.js';
import type { Examiner } from './examiner.js';
import type { OwnFaults } from './own-faults.js';
import type { Suite } from './scenario.js';

export interface RunSettings {
  /** How devices are probed. */
  probe?: LookoutPlan;
  /** Judge by Junos's rules where those differ from RFC 5280. Otherwise such a case only reports. */
  junos?: boolean;
  /** How long after it is due a device may take to act, in milliseconds. */
  patience?: number;
  /** A shell command for each hook. */
  hooks?: Readonly<Record<string, string>>;
  /** Has the operator do a hook that has no command. It resolves when that is done. */
  ask?: (request: string, signal?: AbortSignal) => Promise<void>;
  /** The variables that commands start from. This process's, unless given. */
  env?: NodeJS.ProcessEnv;
  progress?: Progress;
  /** Ends the run early. It still undoes what it has set. */
  signal?: AbortSignal;
}

/** One device in one suite. */
export interface Stage extends RunSettings {
  bench: Bench;
  runId: string;
  /** The server's time. */
  now(): number;
  suite: Suite;
  device: DeviceView;
  examiner: Examiner;
  /** Set by `make: testCa`. The stand-in is a second record for the device, under that CA. */
  testCa?: { name: string; standIn: string; secret: string; successor?: string };
  /** The longest that the device has been seen to take to load a certificate, in milliseconds. */
  loadingTime?: number;
}

/** One case, or a suite's set-up or teardown. */
export interface Scene {
  /** By the server's clock. A wait counts what has happened since. */
  since: number;
  /** When each kind of wait last ended, so that a second one does not count the same thing. */
  waitsEnded: Map<string, number>;
  faults: OwnFaults;
  /** What to do when it ends, last first. */
  undoings: (() => Promise<unknown>)[];
  /** Controls that are owed after a refusal, and have to wait until the faults are cleared. */
  owedControls: (() => Promise<void>)[];
  /** What the operator has stated for its last probe. */
  stated?: SpecimenVerdict;
  steps: string[];
  /** Called only if the case is worth a closer look, since reading the log takes time. */
  exchangeReaders: (() => Promise<ExchangeSummary[]>)[];
  files: CaseReport['files'];
  warnings: string[];
}

/** What a step has shown of the device. */
export interface Finding extends Pick<CaseReport, 'result' | 'expected' | 'seen' | 'behaviour'> {
  /** It only reports what was seen. */
  isUnjudged?: boolean;
}

/** Ends a case that cannot show anything. */
export class NoEvidence extends Error {
  constructor(
    readonly result: 'inconclusive' | 'skipped',
    why: string,
  ) {
    super(why);
  }
}

/** A run does not wait for a renewal that is due later than this. */
export const LONGEST_CYCLE = HOUR;
const PATIENCE = { least: 20 * SECOND, most: 10 * MINUTE };

/** The record that steps are about, with the address at which the device is reached. */
export async function readDevice({ bench, device, testCa }: Stage): Promise<DeviceView> {
  const record = await bench.api.getDevice({ name: testCa?.standIn ?? device.name });
  return { ...record, address: device.address };
}

/** The time from the issue of its certificate to its trigger, in milliseconds. */
export function cycleOf(device: DeviceView): number | undefined {
  const { dueAt, issuedAt = '' } = currentCertificate(device) ?? {};
  return dueAt ? Date.parse(dueAt) - Date.parse(issuedAt) : undefined;
}

/** A device that is set to renew every few minutes also takes minutes to try again. */
export function patienceWith(
  record: DeviceView,
  { patience, device }: Pick<Stage, 'patience' | 'device'>,
): number {
  // A stand-in has no trigger of its own.
  const cycle = cycleOf(record) ?? cycleOf(device) ?? Infinity;
  const usual = Math.min(Math.max(2 * cycle, PATIENCE.least), PATIENCE.most);
  // A renewal that is within the device's tolerance is on time, and must be waited for.
  const tolerated = record.tolerance ? parseDuration(record.tolerance) + PATIENCE.least : 0;
  return patience ?? Math.max(usual, Math.min(tolerated, LONGEST_CYCLE));
}

/** How long its next renewal may take from now. */
export function timeToRenew(device: DeviceView, stage: Stage): number {
  const { name, renewalDueAt, state } = device;
  if (state === 'unenrolled') throw new NoEvidence('inconclusive', 'It has not enrolled.');
  const fix = `pkilab device update ${name} --trigger-percent N --due-in 5m`;
  if (!renewalDueAt) {
    throw new NoEvidence('inconclusive', `The lab does not know its trigger. Give it with: ${fix}`);
  }
  const untilDue = Math.max(0, Date.parse(renewalDueAt) - stage.now());
  if (untilDue > LONGEST_CYCLE) {
    throw new NoEvidence(
      'inconclusive',
      `It is not due for ${formatDuration(untilDue)}. Run "${fix}", and have it renew once.`,
    );
  }
  return untilDue + patienceWith(device, stage);
}
