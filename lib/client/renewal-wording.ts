// How renewals are put into words, by the command line and the test bench alike.
import { formatDuration, SECOND } from '../base/duration.js';
import { counted } from '../base/wording.js';
import type { RenewalTerms } from '../contract/credentials.js';
import type { Evidence, RenewalView } from '../contract/devices.js';

export const EVIDENCE_WORDS: Record<Evidence, string> = {
  issuedOnly: 'issued only',
  confirmed: 'confirmed',
  inUse: 'seen in use',
};

export function triggerOf({ triggerPercent, renewBefore }: RenewalTerms): string | undefined {
  if (triggerPercent) return `${triggerPercent}% left`;
  return renewBefore && `${renewBefore} before expiry`;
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

export function describeRenewal(renewal: RenewalView): string {
  const { verdict, keyChanged, failedAttempts, evidence } = renewal;
  const facts = [
    verdict,
    distanceFromDue(renewal),
    `${percentLeft(renewal)} left`,
    keyChanged ? 'new key' : 'same key',
    failedAttempts > 0 && `after ${counted(failedAttempts, 'failed attempt')}`,
    EVIDENCE_WORDS[evidence],
  ];
  return facts.filter(Boolean).join(', ');
}
