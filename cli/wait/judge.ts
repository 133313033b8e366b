import { formatDuration, SECOND } from '../../lib/base/duration.js';
import type { DeviceView, RenewalView, Verdict } from '../../lib/contract/devices.js';
import { counted, when } from '../output/layout.js';
import { distanceFromDue, percentLeft, triggerOf } from '../output/renewals.js';

export interface Expectation {
  count: number;
  /** The verdicts that pass. Unless given, every verdict but `missed` does. */
  verdicts?: readonly Verdict[];
  newKey?: boolean;
}

export interface Judgement {
  outcome: 'passed' | 'failed' | 'skipped';
  reason: string;
}

/** Whether the device has passed or failed. Undefined while there is more to wait for. */
export function judge(
  device: DeviceView,
  renewals: readonly RenewalView[],
  expected: Expectation,
): Judgement | undefined {
  for (const [index, renewal] of renewals.entries()) {
    const flaw = flawOf(renewal, expected);
    const which = expected.count > 1 ? `Renewal ${index + 1}` : 'The renewal';
    if (flaw) return { outcome: 'failed', reason: `${which} ${flaw}.` };
  }
  if (renewals.length >= expected.count) {
    const verdicts = renewals.map(({ verdict }) => verdict ?? 'no trigger');
    const reason = `${counted(renewals.length, 'renewal')}: ${[...new Set(verdicts)].join(', ')}.`;
    return { outcome: 'passed', reason };
  }
  if (isRevokedForGood(device)) {
    return { outcome: 'failed', reason: `Its certificate ${device.serial} is revoked.` };
  }
  if (device.state === 'expired' && !expected.verdicts?.includes('missed')) {
    const reason = `Missed: its certificate expired at ${when(device.notAfter)}.`;
    return { outcome: 'failed', reason: `${reason}${refusals(device)}` };
  }
  return undefined;
}

/** A hold does not count, since it may still be released. */
export function isRevokedForGood({ certificates, serial }: DeviceView): boolean {
  return certificates.some((each) => each.serial === serial && each.status === 'revoked');
}

function flawOf(renewal: RenewalView, { verdicts, newKey }: Expectation): string | undefined {
  const { verdict, keyChanged, toleranceSeconds = 0 } = renewal;
  if (verdicts && !verdict) return 'has no verdict, since the device has no trigger set';
  if (verdict && !(verdicts?.includes(verdict) ?? verdict !== 'missed')) {
    const expectation = verdicts ? `, not ${verdicts.join(' or ')}` : '';
    const tolerance = formatDuration(toleranceSeconds * SECOND);
    const timing =
      verdict === 'missed'
        ? 'the certificate expired first'
        : `${distanceFromDue(renewal)}, with a tolerance of ${tolerance}`;
    return `was ${verdict}${expectation}: ${timing}`;
  }
  return newKey && !keyChanged ? 'kept the same key' : undefined;
}

export function describeRenewal(renewal: RenewalView): string {
  const { verdict, keyChanged, failedAttempts } = renewal;
  const facts = [
    verdict,
    distanceFromDue(renewal),
    `${percentLeft(renewal)} left`,
    keyChanged ? 'new key' : 'same key',
    failedAttempts > 0 && `after ${counted(failedAttempts, 'failed attempt')}`,
  ];
  return facts.filter(Boolean).join(', ');
}

/** Describes the device's state, for a progress line or the reason of a timeout. */
export function describeStanding(device: DeviceView, now: number): string {
  const { state, disabled, renewalDueAt, notAfter } = device;
  const distance = (time = '') => formatDuration(wholeSeconds(Date.parse(time) - now));
  if (disabled) return 'disabled';
  if (state === 'unenrolled') return 'not enrolled yet';
  if (state === 'revoked') return 'on hold';
  if (state === 'expired') return `expired for ${distance(notAfter)}`;
  if (!triggerOf(device)) return `valid for ${distance(notAfter)} more, with no trigger set`;
  const isAhead = Date.parse(renewalDueAt ?? '') > now;
  return `due ${isAhead ? 'in' : 'for'} ${distance(renewalDueAt)}`;
}

export function refusals({ failedAttempts, lastFailure }: DeviceView): string {
  if (failedAttempts === 0) return '';
  return ` It was refused ${counted(failedAttempts, 'time')}, last with: ${lastFailure}`;
}

function wholeSeconds(milliseconds: number): number {
  return Math.round(milliseconds / SECOND) * SECOND;
}
