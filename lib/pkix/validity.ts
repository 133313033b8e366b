import { addTime, wholeSeconds } from '../base/clock.js';
import { DAY, MINUTE } from '../base/duration.js';

const CLOCK_SKEW = 5 * MINUTE;

export interface Validity {
  notBefore: Date;
  notAfter: Date;
}

/** Short lifetimes are not set back for clock skew, which would move their trigger noticeably. */
export function validityFrom(now: Date, lifetime: number): Validity {
  const start = wholeSeconds(now);
  return {
    notBefore: lifetime < DAY ? start : addTime(start, -CLOCK_SKEW),
    notAfter: wholeSeconds(addTime(start, lifetime)),
  };
}

export function lifetimeOf({ notBefore, notAfter }: Validity): number {
  return notAfter.getTime() - notBefore.getTime();
}

/** The lifetime that was asked of `validityFrom`, without the allowance for clock skew. */
export function lifetimeAsGranted(validity: Validity): number {
  const lifetime = lifetimeOf(validity);
  return lifetime >= DAY + CLOCK_SKEW ? lifetime - CLOCK_SKEW : lifetime;
}
