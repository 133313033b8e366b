// What a wait on devices is for, and the rules that hold whatever it is for.
import { formatDuration, SECOND } from '../../lib/base/duration.js';
import { counted } from '../../lib/base/wording.js';
import { triggerOf } from '../../lib/client/renewal-wording.js';
import { currentCertificate } from '../../lib/client/standing.js';
import type { DeviceCertificate, DeviceView, RenewalView } from '../../lib/contract/devices.js';
import type { Judgement } from './report.js';

/** A certificate that counts towards the goal. */
export interface Milestone extends Pick<
  RenewalView,
  'serial' | 'evidence' | 'seenAt' | 'warnings'
> {
  issuedAt: string;
  countedAt: string;
  renewal?: RenewalView;
}

export interface Goal {
  noun: 'renewal' | 'enrollment';
  /** How many milestones each device must reach. */
  count: number;
  /** Those that count, oldest first, and brought up to date. `before` is the last result. */
  milestonesOf(device: DeviceView, before: readonly Milestone[]): Milestone[];
  /** By the lab's records alone. Undefined while there is more to wait for. */
  judge(device: DeviceView, milestones: readonly Milestone[]): Judgement | undefined;
  describe(milestone: Milestone): string;
  /** Says why something that looks like a milestone has not counted, if that is so. */
  explainShortfall(device: DeviceView): string | undefined;
}

/** Whether it has gone out in a sound reply, and been confirmed where the protocol has that. */
export function hasArrived({
  deliveredAt,
  confirmation = 'confirmed',
}: DeviceCertificate): boolean {
  return deliveredAt !== undefined && confirmation === 'confirmed';
}

/** A hold does not count, since it may still be released. */
export function isRevokedForGood(device: DeviceView): boolean {
  return currentCertificate(device)?.status === 'revoked';
}

/** Describes the device's state, for a progress line or the reason of a timeout. */
export function describeStanding(device: DeviceView, now: number): string {
  const { state, disabled, renewalDueAt, notAfter } = device;
  const distance = (time = '') => formatDuration(wholeSeconds(Date.parse(time) - now));
  if (disabled) return 'disabled';
  if (state === 'unenrolled') return 'not enrolled yet';
  if (state === 'revoked') return isRevokedForGood(device) ? 'revoked' : 'on hold';
  if (state === 'expired') return `expired for ${distance(notAfter)}`;
  if (!triggerOf(device)) return `valid for ${distance(notAfter)} more, with no trigger set`;
  const isAhead = Date.parse(renewalDueAt ?? '') > now;
  return `due ${isAhead ? 'in' : 'for'} ${distance(renewalDueAt)}`;
}

export function describeFailures({ failedAttempts, lastFailure }: DeviceView): string | undefined {
  if (failedAttempts === 0) return undefined;
  return `It was refused ${counted(failedAttempts, 'time')}, last with: ${lastFailure}`;
}

/** Tells of a certificate that has been issued, and has yet to reach the device or be confirmed. */
export function describeOutstanding({ certificates }: DeviceView): string | undefined {
  const newest = certificates.at(-1);
  if (newest?.status !== 'valid' || newest.fault) return undefined;
  if (!newest.deliveredAt) return `It has not fetched ${newest.serial}, which is ready for it.`;
  const isAwaited = newest.confirmation === 'awaiting';
  return isAwaited ? `It has not confirmed ${newest.serial} yet.` : undefined;
}

function wholeSeconds(milliseconds: number): number {
  return Math.round(milliseconds / SECOND) * SECOND;
}
