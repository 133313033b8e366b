// What all waits share: a start and a deadline on the server's clock, progress, and the report.
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatTime, systemClock } from '../../lib/base/clock.js';
import {
  DAY,
  formatDuration,
  isDuration,
  MINUTE,
  parseDuration,
  SECOND,
} from '../../lib/base/duration.js';
import { isOutage } from '../../lib/client/follow.js';
import * as field from '../../lib/contract/fields.js';
import { serverClock, type Bench } from '../bench.js';
import { summaryOf, type DeviceResult, type WaitReport } from './report.js';

export const USUAL_TIMEOUT = 10 * MINUTE;
export const USUAL_SINCE = '1m';
/** Node's timers cannot run for longer than this. */
export const LONGEST_TIMEOUT = 24 * DAY;

const RETRY_PAUSE = 500;
const LAST_LOOK = 10 * SECOND;

export interface WaitOptions {
  /** What happened from this time on counts. It may also be a duration before the start. */
  since?: string;
  /** In milliseconds. With 0 it looks once. */
  timeout?: number;
  /** Ends the wait early, which fails whatever is still waited for. */
  signal?: AbortSignal;
  progress?: Progress;
}

export interface Progress {
  /** Called once, if there is something to wait for. `standing` says what that is at any moment. */
  begin(standing: () => string): void;
  /** Something has happened. */
  tell(line: string): void;
}

export function isSince(text: string): boolean {
  return isDuration(text) || field.time.safeParse(text).success;
}

export class Wait {
  readonly startedAt: number;
  readonly since: number;
  /** Aborts at the timeout, at an interruption, or when `finish` is called. */
  readonly signal: AbortSignal;
  /** Aborts only at an interruption, for work that may outlast the timeout. */
  readonly interruption: AbortSignal;
  private readonly timeout: number;
  private readonly ending = new AbortController();
  private isCutOff = false;

  private constructor(
    /** The server's time. */
    readonly now: () => number,
    private readonly options: WaitOptions,
  ) {
    const { since = USUAL_SINCE, timeout = USUAL_TIMEOUT, signal } = options;
    this.startedAt = now();
    this.since = isDuration(since) ? this.startedAt - parseDuration(since) : Date.parse(since);
    this.timeout = timeout;
    const given = signal ? [signal] : [];
    this.interruption = AbortSignal.any(given);
    this.signal = AbortSignal.any([this.ending.signal, ...given]);
    // Each probe and each stream listens to one of them.
    setMaxListeners(0, this.signal, this.interruption);
  }

  static async run(
    bench: Bench,
    options: WaitOptions,
    work: (wait: Wait) => Promise<WaitReport>,
  ): Promise<WaitReport> {
    const wait = new Wait(await serverClock(bench), options);
    const deadline = setTimeout(() => wait.finish(), wait.timeout);
    try {
      return await work(wait);
    } finally {
      clearTimeout(deadline);
      wait.finish();
    }
  }

  get seconds(): number {
    return (this.now() - this.startedAt) / SECOND;
  }

  get isInterrupted(): boolean {
    return this.options.signal?.aborted ?? false;
  }

  /** Why whatever is still waited for has failed, such as "Timed out after 10m". */
  get whyOver(): string {
    const why = this.isInterrupted
      ? 'Interrupted'
      : `Timed out after ${formatDuration(this.timeout)}`;
    return this.isCutOff ? `${why} while the server was away` : why;
  }

  finish(): void {
    this.ending.abort();
  }

  begin(standing: () => string): void {
    this.options.progress?.begin(() => {
      const left = Math.max(0, Math.round(this.timeout / SECOND - this.seconds));
      return `${standing()} Timeout in ${formatDuration(left * SECOND)}.`;
    });
  }

  /** `at` is an RFC 3339 time. */
  tell(at: string, device: string, what: string): void {
    this.options.progress?.tell(`${at.slice(11, 19)}  ${device}  ${what}`);
  }

  setCutOff(isCutOff: boolean): void {
    if (isCutOff === this.isCutOff) return;
    this.isCutOff = isCutOff;
    this.options.progress?.tell(
      isCutOff ? 'Lost the server. Waiting for it to come back.' : 'The server is back.',
    );
  }

  /** Tries until the server answers, or the wait is over. */
  async despiteOutages(attempt: () => Promise<unknown>): Promise<void> {
    while (!this.signal.aborted) {
      try {
        await attempt();
        return this.setCutOff(false);
      } catch (error) {
        if (!isOutage(error)) throw error;
        if (!this.signal.aborted) this.setCutOff(true);
        await this.pause(RETRY_PAUSE);
      }
    }
  }

  /** For when the time is up, since what came at the last moment may not have reached a stream. */
  async lookOnceMore(look: (signal: AbortSignal) => Promise<void>): Promise<void> {
    try {
      await look(AbortSignal.timeout(LAST_LOOK));
      this.isCutOff = false;
    } catch (error) {
      if (!isOutage(error)) throw error;
      this.isCutOff = true;
    }
  }

  /** Ends early when the wait does. */
  async pause(milliseconds: number): Promise<void> {
    await sleep(milliseconds, undefined, { signal: this.signal }).catch(() => undefined);
  }

  /** `counted` has the times of all that counted. `error` is what kept the wait from judging. */
  report(devices: DeviceResult[], counted: readonly string[], error?: string): WaitReport {
    // Our estimate of the server's clock may be off by a round trip. The wait must not seem to have
    // ended before something that it counted.
    const endedAt = counted.reduce((latest, at) => Math.max(latest, Date.parse(at)), this.now());
    return {
      passed: !error && devices.every(({ outcome }) => outcome !== 'failed'),
      summary: error ?? summaryOf(devices),
      error,
      startedAt: formatTime(new Date(this.startedAt)),
      endedAt: formatTime(new Date(endedAt)),
      devices,
    };
  }
}

/** The report for a wait that an error kept from running. */
export function brokenReport(error: string): WaitReport {
  const now = formatTime(systemClock.now());
  return { passed: false, summary: error, error, startedAt: now, endedAt: now, devices: [] };
}
