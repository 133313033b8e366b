// The devices that are waited for, what each has done so far, and when it has passed or failed.
import { formatDuration, SECOND } from '../../lib/base/duration.js';
import { counted, sentences } from '../../lib/base/wording.js';
import { EVIDENCE_WORDS } from '../../lib/client/renewal-wording.js';
import { currentCertificate } from '../../lib/client/standing.js';
import type { DeviceView } from '../../lib/contract/devices.js';
import {
  describeFailures,
  describeOutstanding,
  describeStanding,
  isRevokedForGood,
  type Goal,
  type Milestone,
} from './goal.js';
import type { DeviceResult, Judgement, WaitReport } from './report.js';
import type { Wait } from './wait.js';

export interface Watched {
  device: DeviceView;
  milestones: Milestone[];
  judgement?: Judgement;
  /** The time from the start of the wait until the device passed or failed. */
  seconds: number;
  /** What the last probe found, unless that was the device's current certificate. */
  probeFinding?: string;
}

export class Tally {
  /** The names of devices that are waited for, and do not exist yet. */
  readonly unborn = new Set<string>();
  private readonly watched = new Map<string, Watched>();

  constructor(
    private readonly wait: Wait,
    private readonly goal: Goal,
    /** A device passes only once a probe has seen its new certificate. */
    private readonly needsInUse: boolean,
  ) {}

  get waiting(): Watched[] {
    return [...this.watched.values()].filter(({ judgement }) => !judgement);
  }

  /** Whether every device has passed or failed. With no device to judge yet, the wait goes on. */
  get isSettled(): boolean {
    const judged = [...this.watched.values()].filter(
      ({ judgement }) => judgement?.outcome !== 'skipped',
    );
    return (
      this.unborn.size === 0 && judged.length > 0 && judged.every(({ judgement }) => judgement)
    );
  }

  find(name: string): Watched | undefined {
    return this.watched.get(name);
  }

  see(device: DeviceView): void {
    const entry = this.watched.get(device.name) ?? { device, milestones: [], seconds: 0 };
    this.watched.set(device.name, entry);
    this.unborn.delete(device.name);
    if (entry.judgement) return;

    const known = new Set(entry.milestones.map(({ serial }) => serial));
    const seenBefore = this.serialSeen(entry.device);
    // What it did before a reset counts no longer.
    if (device.resetAt !== entry.device.resetAt) entry.milestones = [];
    entry.device = device;
    entry.milestones = this.goal.milestonesOf(device, entry.milestones);
    for (const [index, milestone] of entry.milestones.entries()) {
      if (!known.has(milestone.serial)) this.tellOf(device.name, milestone, index);
    }
    const { inUse } = device;
    if (inUse && this.serialSeen(device) !== seenBefore) {
      this.wait.tell(inUse.seenAt, device.name, `in use: ${inUse.serial}`);
    }
    this.settle(entry, this.judge(entry));
  }

  /**
   * Like `see`, for a wait on a whole authority. It skips a device that is already disabled or
   * revoked when it is first seen.
   */
  seeAmongOthers(device: DeviceView): void {
    const shutOut = device.disabled ? 'disabled' : isRevokedForGood(device) && 'revoked';
    if (!shutOut || this.watched.has(device.name)) return this.see(device);
    const judgement = { outcome: 'skipped', reason: `It is ${shutOut}.` } as const;
    this.watched.set(device.name, { device, milestones: [], judgement, seconds: 0 });
  }

  settle(entry: Watched, judgement: Judgement | undefined): void {
    entry.judgement = judgement;
    entry.seconds = this.wait.seconds;
  }

  /** The serial that a probe has seen the device present since the wait began. */
  serialSeen({ inUse }: DeviceView): string | undefined {
    return inUse && Date.parse(inUse.seenAt) >= this.wait.startedAt ? inUse.serial : undefined;
  }

  /** What is waited for now, as a sentence. */
  standing(): string {
    const { waiting, unborn, goal } = this;
    const left = waiting.length + unborn.size;
    if (left > 1) {
      const reached = waiting.reduce((sum, each) => sum + each.milestones.length, 0);
      const missing = left * goal.count - reached;
      const what = missing > 0 ? counted(missing, goal.noun) : 'the new certificates';
      return `Waiting for ${what} of ${left} of ${this.watched.size + unborn.size} devices.`;
    }
    const [only] = waiting;
    if (!only) return `Waiting for ${[...unborn][0] ?? 'a device'} to enroll.`;
    const { device, milestones } = only;
    const standing = describeStanding(device, this.wait.now());
    if (milestones.length < goal.count) {
      return `Waiting for ${device.name}, ${goal.noun} ${milestones.length + 1} of ${goal.count}: ${standing}.`;
    }
    return `Waiting for ${device.name}${device.state === 'revoked' ? `: ${standing}` : ' to present its new certificate'}.`;
  }

  /** Fails every device that is still waited for, and reports on all. */
  conclude(): WaitReport {
    const { wait, watched, unborn } = this;
    for (const entry of this.waiting) {
      this.settle(entry, { outcome: 'failed', reason: this.explainTimeout(entry) });
    }
    const neverCame = [...unborn].map((name): DeviceResult => {
      const reason = `${wait.whyOver}. There is no device of that name, and none has enrolled under it.`;
      const nothing = { authority: '', renewals: [], warnings: [] };
      return { name, outcome: 'failed', reason, seconds: wait.seconds, ...nothing };
    });
    const results = [...[...watched.values()].flatMap(resultOf), ...neverCame];
    const times = [...watched.values()].flatMap(({ milestones }) =>
      milestones.map((each) => each.countedAt),
    );
    const hasJudged = results.some(({ outcome }) => outcome !== 'skipped');
    return wait.report(
      results,
      times,
      hasJudged ? undefined : `${wait.whyOver}, with no device to wait for.`,
    );
  }

  private judge({ device, milestones }: Watched): Judgement | undefined {
    if (this.needsInUse && !device.address) {
      const fix = `Give it one with: pkilab device update ${device.name} --address HOST`;
      return { outcome: 'failed', reason: `It has no address to probe. ${fix}` };
    }
    const judgement = this.goal.judge(device, milestones);
    const last = milestones.at(-1);
    if (judgement?.outcome !== 'passed' || !last) return judgement;

    // A certificate that has since run out did its job. One that peers refuse does not.
    const current = currentCertificate(device);
    if (current?.status === 'onHold') return undefined;
    if (current && !current.usable && current.status !== 'expired') {
      const reason = `Its certificate ${current.serial} is not usable. ${current.unusableBecause}`;
      return { outcome: 'failed', reason };
    }
    const seen = this.serialSeen(device);
    if (this.needsInUse && seen !== last.serial && seen !== device.serial) return undefined;
    const later = this.needsInUse && !last.seenAt && `A later one, ${seen}, was seen in use.`;
    return {
      ...judgement,
      reason: sentences(judgement.reason, describeEvidence(milestones), later),
    };
  }

  private explainTimeout({ device, milestones, probeFinding }: Watched): string {
    const { wait, goal } = this;
    const progress = `${wait.whyOver}, with ${milestones.length} of ${goal.count} ${goal.noun}s.`;
    const last = milestones[goal.count - 1];
    if (last && this.needsInUse && device.state !== 'revoked') {
      return sentences(
        progress,
        `Its new certificate ${last.serial} was not seen in use.`,
        probeFinding,
      );
    }
    return sentences(
      progress,
      `It is ${describeStanding(device, wait.now())}.`,
      goal.explainShortfall(device),
      describeOutstanding(device),
      describeFailures(device),
    );
  }

  private tellOf(name: string, milestone: Milestone, index: number): void {
    const { wait, goal } = this;
    const early =
      Date.parse(milestone.countedAt) < wait.startedAt ? ', before this wait began' : '';
    const which = `${goal.noun} ${index + 1} of ${goal.count}${early}`;
    wait.tell(milestone.countedAt, name, `${which}: ${goal.describe(milestone)}`);
  }
}

/** Says what a pass rests on. The last certificate matters most, since the device must hold it now. */
function describeEvidence(milestones: readonly Milestone[]): string {
  const last = milestones.at(-1);
  if (!last) return '';
  const subject = milestones.length > 1 ? 'The last is' : 'It is';
  const seconds = secondsUntilInUse(last);
  const detail = {
    issuedOnly: ': nothing shows that the device took the certificate',
    confirmed: ' by the device, but was not seen in use',
    inUse: `, first ${formatDuration((seconds ?? 0) * SECOND)} after its issue`,
  }[last.evidence];
  const unproven = milestones.slice(0, -1).filter(({ evidence }) => evidence === 'issuedOnly');
  return sentences(
    `${subject} ${EVIDENCE_WORDS[last.evidence]}${detail}.`,
    unproven.length > 0 && `Of those before it, issued only: ${unproven.length}.`,
  );
}

function secondsUntilInUse({ seenAt, issuedAt }: Milestone): number | undefined {
  return seenAt === undefined ? undefined : (Date.parse(seenAt) - Date.parse(issuedAt)) / SECOND;
}

function resultOf({ device, milestones, judgement, seconds }: Watched): DeviceResult[] {
  if (!judgement) return [];
  const last = milestones.at(-1);
  return [
    {
      name: device.name,
      authority: device.authority,
      ...judgement,
      seconds,
      renewals: milestones.flatMap(({ renewal }) => renewal ?? []),
      serial: last?.serial,
      evidence: last?.evidence,
      secondsUntilInUse: last && secondsUntilInUse(last),
      warnings: [...new Set(milestones.flatMap(({ warnings }) => warnings))],
    },
  ];
}
