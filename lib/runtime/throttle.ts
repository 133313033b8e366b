import type { Clock } from '../base/clock.js';
import { formatDuration, MINUTE, SECOND } from '../base/duration.js';
import { PkilabError } from '../base/errors.js';

export const FAILURES_PER_MINUTE = 20;
const MOST_ADDRESSES = 10_000;

/** Slows guessing: an address that has failed too often in the last minute gets no more tries. */
export class Throttle {
  /** The times of each address's latest failures. The address that failed last comes last. */
  private readonly failures = new Map<string, number[]>();

  /** `what` is a plural, such as "secrets". */
  constructor(
    private readonly what: string,
    private readonly clock: Clock,
  ) {}

  /** Call before looking at the guess, so that a refusal tells nothing about it. */
  check(source: string | undefined): void {
    if (source === undefined) return;
    const now = this.clock.now().getTime();
    const oldest = this.failuresUntil(source, now).at(-FAILURES_PER_MINUTE);
    if (oldest === undefined) return;
    const wait = oldest + MINUTE - now;
    if (wait <= 0) return;
    throw new PkilabError(
      'throttled',
      `${source} sent ${FAILURES_PER_MINUTE} wrong ${this.what} within a minute.`,
      { hint: `Correct it, and try again in ${formatDuration(Math.max(wait, SECOND))}.` },
    );
  }

  recordFailure(source: string | undefined): void {
    if (source === undefined) return;
    const now = this.clock.now().getTime();
    const times = [...this.failuresUntil(source, now), now];
    this.failures.delete(source);
    this.failures.set(source, times.slice(-FAILURES_PER_MINUTE));
    for (const longestQuiet of this.failures.keys()) {
      if (this.failures.size <= MOST_ADDRESSES) break;
      this.failures.delete(longestQuiet);
    }
  }

  /** Those with a later time are from before the clock was set back, and do not count. */
  private failuresUntil(source: string, now: number): number[] {
    return this.failures.get(source)?.filter((time) => time <= now) ?? [];
  }
}
