import type {
  DeviceState,
  DeviceView,
  Evidence,
  RenewalView,
  Verdict,
} from '../../lib/contract/devices.js';
import type { Look } from '../ui/badge.js';
import { formatSpan } from '../ui/time.js';

export const DEVICE_STATES: Record<DeviceState, Look> = {
  current: { label: 'Current', tone: 'good' },
  due: { label: 'Due', tone: 'info' },
  overdue: { label: 'Overdue', tone: 'warn' },
  expired: { label: 'Expired', tone: 'bad' },
  revoked: { label: 'Revoked', tone: 'bad' },
  unenrolled: { label: 'Not enrolled', tone: 'plain' },
};

/** A renewal has no verdict where its device has no trigger. */
export const VERDICTS: Record<Verdict | 'none', Look> = {
  early: { label: 'Early', tone: 'info' },
  onTime: { label: 'On time', tone: 'good' },
  late: { label: 'Late', tone: 'warn' },
  missed: { label: 'Missed', tone: 'bad' },
  none: { label: 'Not judged', tone: 'plain' },
};

export const EVIDENCE: Record<Evidence, Look> = {
  issuedOnly: { label: 'Issued only', tone: 'plain' },
  confirmed: { label: 'Confirmed', tone: 'info' },
  inUse: { label: 'Seen in use', tone: 'good' },
};

export function describeTrigger(device: DeviceView): string {
  const { triggerPercent, renewBefore, apparentTriggerPercent } = device;
  if (triggerPercent) return `Renews at ${triggerPercent}% left`;
  if (renewBefore) return `Renews ${renewBefore} before expiry`;
  if (apparentTriggerPercent) return `Seems to renew at ${apparentTriggerPercent}% left`;
  return 'No trigger set';
}

export function describeTiming({ secondsFromDue }: RenewalView): string | undefined {
  if (secondsFromDue === undefined) return undefined;
  if (Math.round(secondsFromDue) === 0) return 'when due';
  return `${formatSpan(secondsFromDue * 1000)} ${secondsFromDue < 0 ? 'before' : 'after'} due`;
}
