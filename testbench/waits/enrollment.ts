// Waits for devices to get a certificate.
import { when } from '../../lib/base/wording.js';
import { EVIDENCE_WORDS } from '../../lib/client/renewal-wording.js';
import { currentCertificate } from '../../lib/client/standing.js';
import type { DeviceView } from '../../lib/contract/devices.js';
import type { Bench } from '../bench.js';
import { hasArrived, type Goal, type Milestone } from './goal.js';
import type { Judgement, WaitReport } from './report.js';
import { Wait } from './wait.js';
import { watchDevices, type DeviceWaitPlan } from './watch.js';

/** A device that is named need not exist yet, since its first enrollment may be what makes it. */
export function waitForEnrollments(bench: Bench, plan: DeviceWaitPlan): Promise<WaitReport> {
  return Wait.run(bench, plan, (wait) => watchDevices(bench, wait, new Enrollment(wait), plan));
}

class Enrollment implements Goal {
  readonly noun = 'enrollment';
  readonly count = 1;

  constructor(private readonly wait: Wait) {}

  /** The lab makes a first certificate current before the device has polled for it or confirmed it. */
  milestonesOf(device: DeviceView): Milestone[] {
    const current = currentCertificate(device);
    if (!current || current.status === 'expired' || !hasArrived(current)) return [];
    const { serial, evidence, seenAt, warnings, issuedAt, deliveredAt = issuedAt } = current;
    if (Date.parse(deliveredAt) <= this.wait.since) return [];
    return [{ serial, evidence, seenAt, warnings, issuedAt, countedAt: deliveredAt }];
  }

  judge(_: DeviceView, [milestone]: readonly Milestone[]): Judgement | undefined {
    return milestone && { outcome: 'passed', reason: `Enrolled with ${milestone.serial}.` };
  }

  describe({ serial, evidence }: Milestone): string {
    return `${serial}, ${EVIDENCE_WORDS[evidence]}`;
  }

  explainShortfall(device: DeviceView): string | undefined {
    const current = currentCertificate(device);
    if (current?.status !== 'valid' || Date.parse(current.issuedAt) > this.wait.since)
      return undefined;
    return `Its certificate is from ${when(current.issuedAt)}, and counts only with an earlier --since.`;
  }
}
