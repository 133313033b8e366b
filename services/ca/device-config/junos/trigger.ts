import { DAY, HOUR, parseDuration } from '../../../../lib/base/duration.js';
import type { RenewalTerms } from '../../../../lib/contract/credentials.js';

export type Trigger = Pick<RenewalTerms, 'triggerPercent' | 'renewBefore' | 'lifetime'>;

const USUAL_PERCENT = 20;

/** The auto-re-enrollment statement that says when, and what to know about it. */
export function triggerStatement(trigger: Trigger): { statement: string; notes: string[] } {
  const { triggerPercent, renewBefore, lifetime } = trigger;
  if (triggerPercent) return { statement: percentage(triggerPercent), notes: [] };
  if (!renewBefore) {
    const note = `No trigger is set in pkilab, so this renews with ${USUAL_PERCENT}% of the lifetime left.`;
    return { statement: percentage(USUAL_PERCENT), notes: [note] };
  }

  const before = parseDuration(renewBefore);
  if (before % HOUR === 0) {
    const time = before % DAY === 0 ? `days ${before / DAY}` : `hours ${before / HOUR}`;
    const notes = ['re-enroll-time needs Junos 21.4 or later.'];
    return { statement: `re-enroll-time ${time}`, notes };
  }
  const share = lifetime ? (100 * before) / parseDuration(lifetime) : USUAL_PERCENT;
  const nearest = Math.min(99, Math.max(1, Math.round(share)));
  const note = `Junos counts in whole hours, so ${renewBefore} before expiry is given as ${nearest}%.`;
  return { statement: percentage(nearest), notes: [note] };
}

function percentage(percent: number): string {
  return `re-enroll-trigger-time-percentage ${percent}`;
}
