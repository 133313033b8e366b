// Keeps a tally up to date with the devices' records, until all have passed or failed.
import { PkilabError } from '../../lib/base/errors.js';
import { follow } from '../../lib/client/follow.js';
import { readPages } from '../../lib/client/pages.js';
import { currentCertificate } from '../../lib/client/standing.js';
import type { DeviceView } from '../../lib/contract/devices.js';
import type { EventView } from '../../lib/contract/events.js';
import type { Bench } from '../bench.js';
import { chooseDevices } from '../fleet.js';
import type { LookoutPlan } from '../probes/lookout.js';
import { hasArrived, type Goal } from './goal.js';
import { Patrol } from './in-use.js';
import type { WaitReport } from './report.js';
import { Tally } from './tally.js';
import type { Wait, WaitOptions } from './wait.js';

/** These events cause the device to be read again. Its record is judged, and never the event. */
const TURNING_POINTS: readonly EventView['type'][] = [
  'issued',
  'renewed',
  'missed',
  'revoked',
  'released',
  'spoiled',
  'reset',
];

/** A poll or a certConf for a first certificate raises no event, so its device is read this often. */
const FOLLOW_UP_PAUSE = 250;

/** The devices with these names, or all of an authority's, including any added during the wait. */
export type Target = { names: readonly string[] } | { authority: string };

export interface DeviceWaitPlan extends WaitOptions {
  /** Labels, each as `KEY=VALUE`, stand for the names of the devices that have them at the start. */
  target: Target | { labels: readonly string[] };
  /** Probe each device's address, and pass it only once it presents its new certificate. */
  inUse?: LookoutPlan;
}

export async function watchDevices(
  bench: Bench,
  wait: Wait,
  goal: Goal,
  { target: given, inUse }: DeviceWaitPlan,
): Promise<WaitReport> {
  const target =
    'labels' in given
      ? { names: (await chooseDevices(bench, given)).map(({ name }) => name) }
      : given;
  const tally = new Tally(wait, goal, inUse !== undefined);
  const patrol = inUse && new Patrol(bench, wait, tally, inUse);
  await new Watch(bench, wait, goal, target, tally, patrol).run();
  return tally.conclude();
}

class Watch {
  private reads = 0;
  /** For each device, the number of the read that the tally has. */
  private readonly latestRead = new Map<string, number>();

  constructor(
    private readonly bench: Bench,
    private readonly wait: Wait,
    private readonly goal: Goal,
    private readonly target: Target,
    private readonly tally: Tally,
    private readonly patrol: Patrol | undefined,
  ) {}

  async run(): Promise<void> {
    const { wait, tally, patrol } = this;
    // Note the position in the stream before reading the devices, so that no renewal is missed.
    const [newest] = (await this.bench.api.listEvents({ pageSize: 1 })).events;
    await this.readAll();
    if (tally.isSettled) return;
    wait.begin(() => tally.standing());

    await Promise.all([
      this.followEvents(newest?.id ?? '0'),
      this.followUp(),
      patrol?.run((name) => this.refresh(name)),
    ]);
    if (tally.isSettled) return;
    await wait.lookOnceMore(async (signal) => {
      await this.readAll(signal);
      if (!patrol || wait.isInterrupted) return;
      // A silent device outlasts this look's signal, which would then read as an outage.
      await patrol.probeOnceMore((name) => this.read(name), wait.interruption);
    });
  }

  private async followEvents(after: string): Promise<void> {
    const { bench, wait } = this;
    const events = follow((after, options) => bench.api.watchEvents({ after }, options), {
      after,
      isResuming: true,
      signal: wait.signal,
      onLive: () => wait.setCutOff(false),
      onLost: () => wait.setCutOff(true),
    });
    for await (const event of events) {
      await wait.despiteOutages(() => this.consider(event));
      await this.finishIfSettled();
    }
  }

  private async followUp(): Promise<void> {
    const { wait, tally } = this;
    while (!wait.signal.aborted) {
      await wait.pause(FOLLOW_UP_PAUSE);
      for (const { device } of tally.waiting.filter(({ device }) => isInTransit(device))) {
        await this.refresh(device.name);
      }
    }
  }

  private async refresh(name: string): Promise<void> {
    await this.wait.despiteOutages(() => this.read(name, this.wait.signal));
    await this.finishIfSettled();
  }

  private async finishIfSettled(): Promise<void> {
    const { wait, tally } = this;
    if (!tally.isSettled) return;
    // A new device may have enrolled whose first event has not arrived yet.
    await wait.despiteOutages(() => this.readAll(wait.signal));
    if (tally.isSettled) wait.finish();
  }

  private async consider({ device: name, type, at, message }: EventView): Promise<void> {
    const { wait, tally, target } = this;
    if (name === undefined) return;
    const entry = tally.find(name);
    if (entry?.judgement) return;
    if (entry || tally.unborn.has(name)) {
      if (type !== 'renewed') wait.tell(at, name, `${type}: ${message}`);
      if (TURNING_POINTS.includes(type)) await this.read(name, wait.signal);
    } else if ('authority' in target && TURNING_POINTS.includes(type)) {
      const read = ++this.reads;
      const found = await this.list({ authority: target.authority, name }, wait.signal);
      for (const device of found.filter((each) => each.name === name)) this.see(device, read);
    }
  }

  private async readAll(signal?: AbortSignal): Promise<void> {
    const { target, tally } = this;
    if ('names' in target) {
      for (const name of target.names) await this.read(name, signal);
      return;
    }
    const read = ++this.reads;
    for (const device of await this.list(target, signal)) {
      if (tally.find(device.name)?.judgement) continue;
      // A list has only each device's last few renewals, and repeats for one certificate count
      // once.
      const isPartial = device.renewalCount > device.renewals.length;
      const renewed = new Set(device.renewals.map(({ previousSerial }) => previousSerial));
      if (isPartial && this.goal.count > renewed.size) await this.read(device.name, signal);
      else this.see(device, read);
    }
  }

  private async list(
    search: { authority: string; name?: string },
    signal?: AbortSignal,
  ): Promise<DeviceView[]> {
    const { rows } = await readPages(
      (page) => this.bench.api.listDevices({ ...search, ...page }, { signal }),
      ({ devices }) => devices,
    );
    return rows;
  }

  private async read(name: string, signal?: AbortSignal): Promise<void> {
    const { tally, goal } = this;
    const entry = tally.find(name);
    if (entry?.judgement) return;
    const read = ++this.reads;
    try {
      this.see(await this.bench.api.getDevice({ name }, { signal }), read);
    } catch (error) {
      if (!(error instanceof PkilabError && error.code === 'notFound')) throw error;
      if (entry) tally.settle(entry, { outcome: 'failed', reason: 'The device was deleted.' });
      else if (goal.noun === 'enrollment') tally.unborn.add(name);
      else throw error;
    }
  }

  /** Reads overlap, and one that began earlier must not undo a later one. */
  private see(device: DeviceView, read: number): void {
    if (read < (this.latestRead.get(device.name) ?? 0)) return;
    this.latestRead.set(device.name, read);
    if ('names' in this.target) this.tally.see(device);
    else this.tally.seeAmongOthers(device);
  }
}

/** Whether its current certificate has yet to be polled for or confirmed. */
function isInTransit(device: DeviceView): boolean {
  const current = currentCertificate(device);
  return current?.status === 'valid' && !hasArrived(current);
}
