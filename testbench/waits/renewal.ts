// Waits for devices to renew, and judges each renewal.
import { formatDuration, SECOND } from '../../lib/base/duration.js';
import { counted, sentences, when } from '../../lib/base/wording.js';
import { describeRenewal, distanceFromDue } from '../../lib/client/renewal-wording.js';
import type { DeviceView, RenewalView, Verdict } from '../../lib/contract/devices.js';
import type { Bench } from '../bench.js';
import { describeFailures, isRevokedForGood, type Goal, type Milestone } from './goal.js';
import type { Judgement, WaitReport } from './report.js';
import { Wait } from './wait.js';
import { watchDevices, type DeviceWaitPlan } from './watch.js';

export interface RenewalWaitPlan extends DeviceWaitPlan {
  /** How many renewals each device must make. One unless given. */
  count?: number;
  /** The verdicts that pass. Unless given, every verdict but `missed` does. */
  verdicts?: readonly Verdict[];
  newKey?: boolean;
}

export function waitForRenewals(bench: Bench, plan: RenewalWaitPlan): Promise<WaitReport> {
  return Wait.run(bench, plan, (wait) => watchDevices(bench, wait, new Renewals(wait, plan), plan));
}

class Renewals implements Goal {
  readonly noun = 'renewal';
  readonly count: number;

  constructor(
    private readonly wait: Wait,
    private readonly expected: RenewalWaitPlan,
  ) {
    this.count = expected.count ?? 1;
  }

  milestonesOf(device: DeviceView, before: readonly Milestone[]): Milestone[] {
    const latest = (old: RenewalView) =>
      device.renewals.find(({ serial }) => serial === old.serial);
    const known = renewalsIn(before).map((old) => latest(old) ?? old);
    const renewed = new Set(known.map(({ previousSerial }) => previousSerial));
    const fresh = this.countable(device).filter((each) => !renewed.has(each.previousSerial));
    return [...known, ...fresh].slice(0, this.count).map(milestoneOf);
  }

  judge(device: DeviceView, milestones: readonly Milestone[]): Judgement | undefined {
    const renewals = renewalsIn(milestones);
    for (const [index, renewal] of renewals.entries()) {
      const flaw = this.flawOf(renewal);
      const which = this.count > 1 ? `Renewal ${index + 1}` : 'The renewal';
      if (flaw) return { outcome: 'failed', reason: `${which} ${flaw}.` };
    }
    if (renewals.length >= this.count) {
      const verdicts = renewals.map(({ verdict }) => verdict ?? 'no trigger');
      const reason = `${counted(renewals.length, 'renewal')}: ${[...new Set(verdicts)].join(', ')}.`;
      return { outcome: 'passed', reason };
    }
    if (isRevokedForGood(device)) {
      return { outcome: 'failed', reason: `Its certificate ${device.serial} is revoked.` };
    }
    if (device.state === 'expired' && !this.expected.verdicts?.includes('missed')) {
      const missed = `Missed: its certificate expired at ${when(device.notAfter)}.`;
      return { outcome: 'failed', reason: sentences(missed, describeFailures(device)) };
    }
    return undefined;
  }

  describe({ renewal, serial }: Milestone): string {
    return renewal ? describeRenewal(renewal) : serial;
  }

  explainShortfall(device: DeviceView): string | undefined {
    const repeat = this.recent(device).findLast((each, _, all) => isRepeat(each, all));
    return (
      repeat &&
      `It renewed ${repeat.previousSerial} again, so it had not taken the new certificate.`
    );
  }

  private flawOf(renewal: RenewalView): string | undefined {
    const { verdicts, newKey } = this.expected;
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

  /** If more renewals came before the start than are wanted, only the latest of them count. */
  private countable(device: DeviceView): RenewalView[] {
    const recent = this.recent(device).filter((each, _, all) => !isRepeat(each, all));
    const before = recent.filter((each) => Date.parse(countedAt(each)) < this.wait.startedAt);
    return recent.slice(Math.max(0, before.length - this.count));
  }

  private recent({ renewals }: DeviceView): RenewalView[] {
    return renewals.filter((each) => Date.parse(countedAt(each)) > this.wait.since);
  }
}

/** A second renewal of the same certificate shows that the device did not complete the first. */
function isRepeat(renewal: RenewalView, all: readonly RenewalView[]): boolean {
  return all.find(({ previousSerial }) => previousSerial === renewal.previousSerial) !== renewal;
}

function countedAt(renewal: RenewalView): string {
  return renewal.countedAt ?? renewal.at;
}

function milestoneOf(renewal: RenewalView): Milestone {
  const { serial, evidence, seenAt, warnings, at } = renewal;
  return {
    serial,
    evidence,
    seenAt,
    warnings,
    issuedAt: at,
    countedAt: countedAt(renewal),
    renewal,
  };
}

function renewalsIn(milestones: readonly Milestone[]): RenewalView[] {
  return milestones.flatMap(({ renewal }) => renewal ?? []);
}
