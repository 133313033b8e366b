import { setMaxListeners } from 'node:events';
import { addTime } from '../lib/base/clock.js';
import { toPkilabError } from '../lib/base/errors.js';
import type { Surroundings } from './context.js';
import { Device, type Shared } from './device.js';
import { ChallengeServer } from './enrollment/challenge-server.js';
import type { DeviceEvent, DeviceNews, FleetEvent } from './events.js';
import { KeyStock } from './keys.js';
import { Tally, type FleetReport } from './report.js';
import type { DeviceSettings } from './settings.js';
import { systemTimer, type Timer } from './time.js';

/** Milliseconds between first enrollments. Renewals keep the spacing, and so the load is even. */
const USUAL_GAP = 60;

export interface FleetOptions {
  /** Milliseconds over which the first enrollments are spread. */
  spread?: number;
  /** Stops the run, which then reports what was done. */
  signal?: AbortSignal;
  timer?: Timer;
  onEvent?: (event: FleetEvent, soFar: FleetReport) => void;
}

export function usualSpread(devices: number): number {
  return devices * USUAL_GAP;
}

/** Runs each device to its end. One that fails does not stop the others. */
export async function runFleet(
  devices: readonly DeviceSettings[],
  options: FleetOptions = {},
): Promise<FleetReport> {
  const { spread = usualSpread(devices.length), timer = systemTimer, onEvent } = options;
  // Every device listens to the signal, so they get one of our own instead of the caller's.
  const signal = AbortSignal.any(options.signal ? [options.signal] : []);
  setMaxListeners(0, signal);
  const tally = new Tally(devices);
  const record = (event: DeviceEvent) => {
    tally.add(event);
    onEvent?.(event, tally.report);
  };

  const keys = new KeyStock();
  await keys.fill(devices, signal, (made, wanted) => {
    onEvent?.({ type: 'keys', made, wanted }, tally.report);
  });

  const shared = { keys, challenges: new ChallengeServer() };
  const start = timer.now();
  const runs = devices.map((settings, index) => {
    const startAt = addTime(start, (spread * index) / devices.length);
    return runDevice(settings, startAt, shared, { timer, signal, onEvent: record });
  });
  await Promise.all(runs).finally(() => shared.challenges.close());
  return tally.report;
}

async function runDevice(
  settings: DeviceSettings,
  startAt: Date,
  shared: Shared,
  surroundings: Surroundings,
): Promise<void> {
  const { timer, signal } = surroundings;
  let end: DeviceNews = { type: 'finished' };
  try {
    await timer.sleepUntil(startAt, signal);
    await new Device(settings, shared, surroundings).run();
  } catch (error) {
    if (signal.aborted) return;
    end = { type: 'failed', error: toPkilabError(error) };
  }
  surroundings.onEvent({ ...end, device: settings.name, at: timer.now() });
}
