import { formatDuration, SECOND } from '../../lib/base/duration.js';
import type { RenewalTerms } from '../../lib/contract/credentials.js';
import type { RenewalView } from '../../lib/contract/devices.js';
import type { Cell } from './layout.js';

export function triggerOf({ triggerPercent, renewBefore }: RenewalTerms): string | undefined {
  if (triggerPercent) return `${triggerPercent}% left`;
  return renewBefore && `${renewBefore} before expiry`;
}

export function termFacts(terms: RenewalTerms): Record<string, Cell> {
  return {
    Profile: terms.profile,
    Lifetime: terms.lifetime,
    Trigger: triggerOf(terms),
    'Due in': terms.dueIn && `${terms.dueIn} after issue`,
    Tolerance: terms.tolerance,
  };
}

/** Such as `3s after due`. */
export function distanceFromDue({
  secondsFromDue,
}: Pick<RenewalView, 'secondsFromDue'>): string | undefined {
  if (secondsFromDue === undefined) return undefined;
  return `${formatDuration(secondsFromDue * SECOND)} ${secondsFromDue < 0 ? 'before' : 'after'} due`;
}

export function percentLeft(renewal: RenewalView): string {
  return `${Number(renewal.percentLeft.toFixed(1))}%`;
}
