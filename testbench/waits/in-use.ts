// Probes the devices of a wait, until each presents the newest certificate that it was given.
import { formatTime } from '../../lib/base/clock.js';
import type { DeviceView } from '../../lib/contract/devices.js';
import type { Bench } from '../bench.js';
import { Lookout, pauseAfter, type LookoutPlan } from '../probes/lookout.js';
import type { Tally, Watched } from './tally.js';
import type { Wait } from './wait.js';

const TICK = 100;
const MOST_AT_ONCE = 16;

/** The search for one certificate on one device. */
interface Search {
  serial: string;
  startedAt: number;
  nextAt: number;
}

/** Reads a device again, for the record that a probe has left on it. */
type Refresh = (name: string) => Promise<void>;

export class Patrol {
  private readonly lookout: Lookout;
  private readonly searches = new Map<string, Search>();

  constructor(
    bench: Bench,
    private readonly wait: Wait,
    private readonly tally: Tally,
    plan: LookoutPlan,
  ) {
    this.lookout = new Lookout(bench, plan);
  }

  /** Runs until the wait is over. A device that is slow to answer holds up no other. */
  async run(refresh: Refresh): Promise<void> {
    const { wait } = this;
    const work = async () => {
      while (!wait.signal.aborted) {
        const due = this.takeDue();
        if (!due) {
          await wait.pause(TICK);
          continue;
        }
        const { entry, search } = due;
        await wait.despiteOutages(() => this.probe(entry, wait.signal));
        search.nextAt = wait.now() + pauseAfter(wait.now() - search.startedAt);
        await refresh(entry.device.name);
      }
    };
    await Promise.all(Array.from({ length: MOST_AT_ONCE }, work));
  }

  /** So that a wait with no time at all still asks each device once. */
  async probeOnceMore(refresh: Refresh, signal: AbortSignal): Promise<void> {
    const entries = this.tally.waiting.filter(({ device }) => this.serialSought(device));
    await Promise.all(
      entries.map(async (entry) => {
        await this.probe(entry, signal);
        await refresh(entry.device.name);
      }),
    );
  }

  /** A certificate whose reply was spoiled is sought too, since it counts if it is seen. */
  private serialSought(device: DeviceView): string | undefined {
    const seen = this.tally.serialSeen(device);
    const newest = device.certificates.findLast(({ status }) => status === 'valid')?.serial;
    return newest === seen && seen === device.serial ? undefined : newest;
  }

  /** The device that has waited longest for its next probe, if that is due. */
  private takeDue(): { entry: Watched; search: Search } | undefined {
    const now = this.wait.now();
    const [first] = this.tally.waiting
      .flatMap((entry) => {
        const search = this.searchFor(entry.device, now);
        return search && search.nextAt <= now ? [{ entry, search }] : [];
      })
      .sort((one, other) => one.search.nextAt - other.search.nextAt);
    if (first) first.search.nextAt = Infinity;
    return first;
  }

  private searchFor(device: DeviceView, now: number): Search | undefined {
    const serial = this.serialSought(device);
    if (!serial) return undefined;
    if (this.searches.get(device.name)?.serial !== serial) {
      this.searches.set(device.name, { serial, startedAt: now, nextAt: now });
    }
    return this.searches.get(device.name);
  }

  private async probe(entry: Watched, signal: AbortSignal): Promise<void> {
    const { wait } = this;
    const { finding } = await this.lookout.look(entry.device, signal);
    if (signal.aborted || entry.judgement) return;
    if (finding && finding !== entry.probeFinding) {
      wait.tell(formatTime(new Date(wait.now())), entry.device.name, `probed: ${finding}`);
    }
    entry.probeFinding = finding;
  }
}
