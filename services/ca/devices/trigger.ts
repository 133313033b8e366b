import { addTime, formatTime, wholeSeconds } from '../../../lib/base/clock.js';
import { parseDuration, SECOND } from '../../../lib/base/duration.js';
import type { RenewalTerms } from '../../../lib/contract/credentials.js';
import type { RenewalView, Verdict } from '../../../lib/contract/devices.js';
import { lifetimeOf, validityFrom, type Validity } from '../../../lib/pkix/validity.js';
import type { HeldCertificate, Schedule } from '../../../lib/store/devices.js';
import { timeLeftAtTrigger } from './terms.js';

const TOLERANCE_SHARE = 0.05;
const LEAST_TOLERANCE = 2 * SECOND;

type Dated = Pick<HeldCertificate, 'issuedAt' | 'notBefore' | 'notAfter'>;

export interface Trigger {
  dueAt: Date;
  /** Milliseconds either side of `dueAt` that are on time. */
  tolerance: number;
}

/** Worked out from the certificate's own dates, as the device does. */
export function triggerOf(certificate: Dated, terms: RenewalTerms): Trigger | undefined {
  const left = timeLeftAtTrigger(terms, lifetimeOf(certificate));
  if (left === undefined) return undefined;
  const dueAt = addTime(certificate.notAfter, -Math.round(left));
  const usual = (dueAt.getTime() - certificate.issuedAt.getTime()) * TOLERANCE_SHARE;
  const tolerance =
    terms.tolerance === undefined
      ? Math.max(Math.round(usual), LEAST_TOLERANCE)
      : parseDuration(terms.tolerance);
  return { dueAt, tolerance };
}

export function scheduleOf(certificate: Dated, terms: RenewalTerms): Schedule {
  const trigger = triggerOf(certificate, terms);
  return {
    dueAt: trigger?.dueAt ?? null,
    overdueAt: trigger ? addTime(trigger.dueAt, trigger.tolerance) : null,
    announceAt: trigger?.dueAt ?? firstMomentExpired(certificate),
  };
}

export function firstMomentExpired({ notAfter }: Dated): Date {
  return addTime(notAfter, 1);
}

/** With `dueIn`, the whole lifetime moves into the past until its trigger is that far away. */
export function validityUnder(terms: RenewalTerms, lifetime: number, now: Date): Validity {
  const left = timeLeftAtTrigger(terms, lifetime);
  if (terms.dueIn === undefined || left === undefined) return validityFrom(now, lifetime);
  const toExpiry = Math.min(parseDuration(terms.dueIn) + left, lifetime);
  const notAfter = wholeSeconds(addTime(now, toExpiry));
  return { notBefore: wholeSeconds(addTime(notAfter, -lifetime)), notAfter };
}

export function percentLeft(certificate: Validity, at: Date): number {
  const share = (certificate.notAfter.getTime() - at.getTime()) / lifetimeOf(certificate);
  return Math.max(0, Math.round(share * 100_00) / 100);
}

export type Timing = Pick<
  RenewalView,
  'at' | 'verdict' | 'dueAt' | 'secondsFromDue' | 'toleranceSeconds' | 'percentLeft'
>;

/** How a renewal of `previous` at that moment is judged. */
export function judge(previous: Dated, terms: RenewalTerms, at: Date): Timing {
  const trigger = triggerOf(previous, terms);
  const timing = { at: formatTime(at), percentLeft: percentLeft(previous, at) };
  const isMissed = at > previous.notAfter;
  if (!trigger) return isMissed ? { ...timing, verdict: 'missed' } : timing;

  const fromDue = at.getTime() - trigger.dueAt.getTime();
  return {
    ...timing,
    verdict: isMissed ? 'missed' : verdictFor(fromDue, trigger.tolerance),
    dueAt: formatTime(trigger.dueAt),
    secondsFromDue: fromDue / SECOND,
    toleranceSeconds: trigger.tolerance / SECOND,
  };
}

function verdictFor(fromDue: number, tolerance: number): Verdict {
  if (fromDue < -tolerance) return 'early';
  return fromDue > tolerance ? 'late' : 'onTime';
}

/** The median, so that one renewal by hand does not hide the device's habit. */
export function apparentTriggerPercent(renewals: readonly RenewalView[]): number | undefined {
  const shares = renewals
    .filter((renewal) => renewal.verdict !== 'missed')
    .slice(-5)
    .map((renewal) => renewal.percentLeft)
    .sort((a, b) => a - b);
  const median = shares[Math.floor((shares.length - 1) / 2)];
  return median === undefined ? undefined : Math.min(99, Math.max(1, Math.round(median)));
}
