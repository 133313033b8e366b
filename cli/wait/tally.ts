import type { DeviceView, RenewalView } from '../../lib/contract/devices.js';
import {
  describeStanding,
  isRevokedForGood,
  judge,
  refusals,
  type Expectation,
  type Judgement,
} from './judge.js';

export interface Watched {
  device: DeviceView;
  /** The renewals that count, oldest first. */
  renewals: RenewalView[];
  judgement?: Judgement;
  /** The time from the start of the wait until the device passed or failed. */
  seconds: number;
}

export interface DeviceResult extends Judgement {
  name: string;
  authority: string;
  seconds: number;
  renewals: RenewalView[];
}

export interface WaitReport {
  passed: boolean;
  summary: string;
  /** What kept the wait from judging, such as a server that cannot be reached. */
  error?: string;
  startedAt: string;
  /**
   * By the server's clock. Give it as `--since` of the next wait, so that no renewal counts twice.
   */
  endedAt: string;
  devices: DeviceResult[];
}

/** The devices that are waited for, and what each has done so far. Times are the server's. */
export class Tally {
  private readonly watched = new Map<string, Watched>();

  constructor(
    readonly expected: Expectation,
    private readonly since: number,
    readonly startedAt: number,
    readonly now: () => number,
  ) {}

  get all(): Watched[] {
    return [...this.watched.values()];
  }

  get waiting(): Watched[] {
    return this.all.filter(({ judgement }) => !judgement);
  }

  /** Whether every device has passed or failed. With no device to judge yet, the wait goes on. */
  get isSettled(): boolean {
    const judged = this.all.filter(({ judgement }) => judgement?.outcome !== 'skipped');
    return judged.length > 0 && judged.every(({ judgement }) => judgement);
  }

  find(name: string): Watched | undefined {
    return this.watched.get(name);
  }

  /** Updates the device, and returns those of its renewals that had not been counted before. */
  see(device: DeviceView): RenewalView[] {
    const entry = this.watched.get(device.name) ?? { device, renewals: [], seconds: 0 };
    this.watched.set(device.name, entry);
    if (entry.judgement) return [];
    const known = new Set(entry.renewals.map(({ previousSerial }) => previousSerial));
    const fresh = this.countable(device)
      .filter(({ previousSerial }) => !known.has(previousSerial))
      .slice(0, this.expected.count - known.size);
    entry.device = device;
    entry.renewals.push(...fresh);
    this.settle(entry, judge(device, entry.renewals, this.expected));
    return fresh;
  }

  /**
   * Like `see`, for a wait on a whole authority. It skips a device that is already disabled or
   * revoked when it is first seen.
   */
  seeAmongOthers(device: DeviceView): RenewalView[] {
    const shutOut = device.disabled ? 'disabled' : isRevokedForGood(device) && 'revoked';
    if (!shutOut || this.watched.has(device.name)) return this.see(device);
    const judgement = { outcome: 'skipped', reason: `It is ${shutOut}.` } as const;
    this.watched.set(device.name, { device, renewals: [], judgement, seconds: 0 });
    return [];
  }

  settle(entry: Watched, judgement: Judgement | undefined): void {
    entry.judgement = judgement;
    entry.seconds = (this.now() - this.startedAt) / 1000;
  }

  /** Fails every device that is still waited for. `why` is a text such as "Timed out after 10m". */
  giveUp(why: string): void {
    for (const entry of this.waiting) {
      const { device, renewals } = entry;
      const progress = `${renewals.length} of ${this.expected.count} renewals`;
      const standing = describeStanding(device, this.now());
      const trouble = this.repeats(device) + refusals(device);
      const reason = `${why}, with ${progress}. It is ${standing}.${trouble}`;
      this.settle(entry, { outcome: 'failed', reason });
    }
  }

  results(): DeviceResult[] {
    return this.all.flatMap(({ device: { name, authority }, judgement, seconds, renewals }) =>
      judgement ? [{ name, authority, ...judgement, seconds, renewals }] : [],
    );
  }

  /** If more renewals came before the start than are wanted, only the latest of them count. */
  private countable(device: DeviceView): RenewalView[] {
    const recent = this.recent(device).filter((each, _, all) => !isRepeat(each, all));
    const before = recent.filter(({ at }) => Date.parse(at) < this.startedAt);
    return recent.slice(Math.max(0, before.length - this.expected.count));
  }

  private recent({ renewals }: DeviceView): RenewalView[] {
    return renewals.filter(({ at }) => Date.parse(at) > this.since);
  }

  /** Explains why a device that has renewed often enough has still not passed. */
  private repeats(device: DeviceView): string {
    const repeat = this.recent(device).findLast((each, _, all) => isRepeat(each, all));
    if (!repeat) return '';
    return ` It renewed ${repeat.previousSerial} again, so it had not taken the new certificate.`;
  }
}

/** A second renewal of the same certificate shows that the device did not complete the first. */
function isRepeat(renewal: RenewalView, all: readonly RenewalView[]): boolean {
  return all.find(({ previousSerial }) => previousSerial === renewal.previousSerial) !== renewal;
}
