import { CLIENT_SKEW } from '../base/clock-skew.js';
import { addTime, wholeSeconds } from '../base/clock.js';
import { DAY } from '../base/duration.js';

export interface Validity {
  notBefore: Date;
  notAfter: Date;
}

/** Short lifetimes are not set back for clock skew, which would move their trigger noticeably. */
export function validityFrom(now: Date, lifetime: number): Validity {
  const start = wholeSeconds(now);
  return {
    notBefore: lifetime < DAY ? start : addTime(start, -CLIENT_SKEW),
    notAfter: wholeSeconds(addTime(start, lifetime)),
  };
}

export function lifetimeOf({ notBefore, notAfter }: Validity): number {
  return notAfter.getTime() - notBefore.getTime();
}

/** The lifetime that was asked of `validityFrom`, without the allowance for clock skew. */
export function lifetimeAsGranted(validity: Validity): number {
  const lifetime = lifetimeOf(validity);
  return lifetime >= DAY + CLIENT_SKEW ? lifetime - CLIENT_SKEW : lifetime;
}
