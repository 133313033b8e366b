import { DAY, HOUR, parseDuration } from '../../../../lib/base/duration.js';
import type { RenewalTerms } from '../../../../lib/contract/credentials.js';
import { USUAL_PERCENT } from '../choices.js';
import { isAtLeast, RE_ENROLL_TIME_SINCE } from './release.js';

export type Trigger = Pick<RenewalTerms, 'triggerPercent' | 'renewBefore' | 'dueIn'> & {
  lifetime: string;
};

interface TriggerStatement {
  statement: string;
  notes: string[];
  warnings: string[];
}

/** The auto-re-enrollment statement that says when, and what to know about it. */
export function triggerStatement(trigger: Trigger, release: string | undefined): TriggerStatement {
  const { triggerPercent, renewBefore, lifetime } = trigger;
  if (triggerPercent) return percentage(triggerPercent, []);
  if (!renewBefore) {
    return percentage(USUAL_PERCENT, [
      `No trigger is set in pkilab, so the ${USUAL_PERCENT}% here is not judged. To have it judged, set --trigger-percent.`,
    ]);
  }

  const before = parseDuration(renewBefore);
  const isWholeHours = before % HOUR === 0;
  if (isWholeHours && isAtLeast(release, RE_ENROLL_TIME_SINCE)) {
    const time = before % DAY === 0 ? `days ${before / DAY}` : `hours ${before / HOUR}`;
    const note = `re-enroll-time needs Junos ${RE_ENROLL_TIME_SINCE} or later. For an older one, give --release.`;
    return { statement: `re-enroll-time ${time}`, notes: release ? [] : [note], warnings: [] };
  }

  const share = (100 * before) / parseDuration(lifetime);
  const nearest = Math.min(99, Math.max(1, Math.round(share)));
  const reason = isWholeHours
    ? `Junos ${release} takes only a percentage`
    : 'Junos counts in whole hours';
  const note = `${reason}, so ${renewBefore} before expiry is given as ${nearest}%.`;
  if (nearest === share) return percentage(nearest, [note]);
  const warning = `${note} That is another time than pkilab judges by: set --trigger-percent ${nearest} in its place.`;
  return { ...percentage(nearest, []), warnings: [warning] };
}

function percentage(percent: number, notes: string[]): TriggerStatement {
  return { statement: `re-enroll-trigger-time-percentage ${percent}`, notes, warnings: [] };
}
