import { setTimeout as delay } from 'node:timers/promises';
import { formatTime, systemClock, type Clock } from '../lib/base/clock.js';
import { DAY, MINUTE } from '../lib/base/duration.js';
import { PkilabError } from '../lib/base/errors.js';

/** A clock that can also be waited on. */
export interface Timer extends Clock {
  sleepUntil(time: Date, signal: AbortSignal): Promise<void>;
}

export const systemTimer: Timer = {
  ...systemClock,
  async sleepUntil(time, signal) {
    signal.throwIfAborted();
    // In steps, because Node fires at once a timer that is set for over 24 days.
    while (Date.now() < time.getTime()) {
      await delay(Math.min(time.getTime() - Date.now(), DAY), undefined, { signal });
    }
  },
};

/** How far a server's clock may run ahead of the device's. */
const CLOCK_SKEW = MINUTE;

/** `what` begins a sentence, such as "The CRL". */
export function checkPeriod(what: string, from: Date, until: Date | undefined, now: Date): void {
  const hint = `The device's clock says ${formatTime(now)}.`;
  if (from.getTime() > now.getTime() + CLOCK_SKEW) {
    throw new PkilabError('badTime', `${what} is not valid before ${formatTime(from)}.`, { hint });
  }
  if (until && until < now) {
    throw new PkilabError('badTime', `${what} expired at ${formatTime(until)}.`, { hint });
  }
}
