import { formatTime, systemClock } from '../../lib/base/clock.js';
import { formatDuration, isDuration, parseDuration } from '../../lib/base/duration.js';
import type { Context } from '../remote/context.js';
import type { Expectation } from './judge.js';
import { Progress } from './progress.js';
import { Tally, type DeviceResult, type WaitReport } from './tally.js';
import { Watch, type Target } from './watch.js';

export interface WaitPlan {
  target: Target;
  expected: Expectation;
  /** Renewals count from this time on. It may also be a duration before the start of the wait. */
  since: string;
  timeout: number;
}

/** `signal` aborts at the timeout, or earlier if the user interrupts. */
export async function waitForRenewals(
  context: Context,
  { target, expected, since, timeout }: WaitPlan,
  signal: AbortSignal,
): Promise<WaitReport> {
  const now = await serverClock(context);
  const startedAt = now();
  const from = isDuration(since) ? startedAt - parseDuration(since) : Date.parse(since);
  const tally = new Tally(expected, from, startedAt, now);
  const progress = new Progress(context.terminal, tally, timeout);
  const watch = new Watch(context, target, tally, progress);
  await watch.run(signal).finally(() => progress.close());

  const hasTimedOut = (signal.reason as Error | undefined)?.name === 'TimeoutError';
  const ending = hasTimedOut ? `Timed out after ${formatDuration(timeout)}` : 'Interrupted';
  const why = watch.isCutOff ? `${ending} while the server was away` : ending;
  tally.giveUp(why);
  const devices = tally.results();
  const error = tally.isSettled ? undefined : `${why}, with no device to wait for.`;
  // Our estimate of the server's clock may be off by a round trip. The wait must not seem to have
  // ended before a renewal that it counted.
  const counted = devices.flatMap(({ renewals }) => renewals.map(({ at }) => Date.parse(at)));
  const endedAt = counted.reduce((latest, at) => Math.max(latest, at), now());
  return {
    passed: !error && devices.every(({ outcome }) => outcome !== 'failed'),
    summary: error ?? summaryOf(devices),
    error,
    startedAt: formatTime(new Date(startedAt)),
    endedAt: formatTime(new Date(endedAt)),
    devices,
  };
}

/** The report for a wait that an error kept from running. */
export function brokenReport(error: string): WaitReport {
  const now = formatTime(systemClock.now());
  return { passed: false, summary: error, error, startedAt: now, endedAt: now, devices: [] };
}

/** Renewals are dated by the server, whose clock need not agree with this machine's. */
async function serverClock({ api }: Context): Promise<() => number> {
  const { time } = await api.getSystem({});
  const askedAt = performance.now();
  return () => Date.parse(time) + Math.round(performance.now() - askedAt);
}

function summaryOf(devices: readonly DeviceResult[]): string {
  const counts = ['passed', 'failed', 'skipped'].flatMap((outcome) => {
    const { length } = devices.filter((each) => each.outcome === outcome);
    return length > 0 ? [`${length} ${outcome}`] : [];
  });
  return `${counts.join(', ')}.`;
}
