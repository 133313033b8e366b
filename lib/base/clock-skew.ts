// Dates that lie ahead of the clock. Another replica's clock may be a little fast, or this
// server's clock may have jumped forward and been set back.
import { addTime, wholeSeconds } from './clock.js';
import { MINUTE, SECOND } from './duration.js';

/** How far the clocks of replicas may differ before one replaces what another has dated. */
const REPLICA_SKEW = 10 * SECOND;
/** How slow a client's clock may be. */
export const CLIENT_SKEW = 5 * MINUTE;

/** Whether the date is too far ahead to come from a replica whose clock is about right. */
export function isFutureDated(date: Date, now: Date): boolean {
  return date.getTime() > now.getTime() + REPLICA_SKEW;
}

/**
 * The date to publish for something that has happened. Validators take a revocation with a future
 * date for one that is not yet in force. The stored date is left alone, since it may be the
 * present clock that is wrong.
 */
export function inThePast(date: Date, now: Date): Date {
  if (date <= now) return date;
  return wholeSeconds(isFutureDated(date, now) ? addTime(now, -CLIENT_SKEW) : now);
}
