// About how long a run will take, if the devices behave.
import { parseDuration, SECOND } from '../../lib/base/duration.js';
import type { DeviceView } from '../../lib/contract/devices.js';
import { needsAddress, type Case, type Step, type Suite } from './scenario.js';
import { cycleOf, LONGEST_CYCLE } from './stage.js';

/** With its controls. Most of it is the server making RSA keys, which devices do not share. */
const PROBE_TIME = 0.8 * SECOND;
const SERVER_SHARE = 0.5;
const STEP_TIME = SECOND;
const SLOW_CASE = 30 * SECOND;

/** In milliseconds. Hooks and commands count as a second each, since their time cannot be known. */
export function estimateRun(
  suites: readonly Suite[],
  devices: readonly DeviceView[],
  slow: boolean,
  now: number,
): number {
  const cases = suites.flatMap((suite) => suite.cases).filter((each) => slow || !each.slow);
  const casesOf = (device: DeviceView) =>
    cases.filter(({ steps }) => device.address ?? !steps.some(needsAddress));
  const probes = devices
    .flatMap(casesOf)
    .flatMap(({ steps }) => steps.filter(({ probe }) => probe));
  const longest = devices.reduce(
    (most, device) => Math.max(most, estimateDevice(casesOf(device), device, now)),
    0,
  );
  return Math.max(longest, probes.length * PROBE_TIME * SERVER_SHARE);
}

function estimateDevice(cases: readonly Case[], device: DeviceView, now: number): number {
  const untilDue = Math.max(0, Date.parse(device.renewalDueAt ?? '') - now);
  const cycles = cases.filter(({ steps }) => steps.some(takesCycle)).length;
  const renewing =
    cycles > 0 && untilDue <= LONGEST_CYCLE ? untilDue + (cycles - 1) * (cycleOf(device) ?? 0) : 0;
  const steps = cases.flatMap((each) => each.steps).reduce((sum, step) => sum + timeOf(step), 0);
  return renewing + steps + cases.filter((each) => each.slow).length * SLOW_CASE;
}

function takesCycle({ wait }: Step): boolean {
  return wait?.for === 'fault' || (wait?.for === 'renewal' && !wait.prompted);
}

function timeOf({ probe, wait, run, hook }: Step): number {
  if (wait?.duration) return parseDuration(wait.duration);
  if (probe) return PROBE_TIME;
  return (wait ?? run ?? hook) ? STEP_TIME : 0;
}
