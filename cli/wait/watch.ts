import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../lib/base/duration.js';
import { PkilabError } from '../../lib/base/errors.js';
import type { DeviceView } from '../../lib/contract/devices.js';
import type { EventView } from '../../lib/contract/events.js';
import type { Context } from '../remote/context.js';
import { follow, isOutage } from '../remote/follow.js';
import { readPages } from '../remote/list-verb.js';
import type { Progress } from './progress.js';
import type { Tally } from './tally.js';

/** These events cause the device to be read again. Its record is judged, and never the event. */
const TURNING_POINTS: readonly EventView['type'][] = [
  'issued',
  'renewed',
  'missed',
  'revoked',
  'released',
];
const RETRY_PAUSE = 500;
const LAST_LOOK = 10 * SECOND;

/** The devices with these names, or all of an authority's, including any added during the wait. */
export type Target = { names: readonly string[] } | { authority: string };

export class Watch {
  /** Whether the last attempt to reach the server failed. */
  isCutOff = false;

  constructor(
    private readonly context: Context,
    private readonly target: Target,
    private readonly tally: Tally,
    private readonly progress: Progress,
  ) {}

  /** Runs until every device has passed or failed, or the signal aborts. */
  async run(signal: AbortSignal): Promise<void> {
    // Note the position in the stream before reading the devices, so that no renewal is missed.
    const [newest] = (await this.context.api.listEvents({ pageSize: 1 })).events;
    await this.readAll();
    this.progress.begin();
    if (this.tally.isSettled) return;

    const events = follow((after, options) => this.context.api.watchEvents({ after }, options), {
      after: newest?.id ?? '0',
      isResuming: true,
      signal,
      onLive: () => this.setCutOff(false),
      onLost: () => this.setCutOff(true),
    });
    for await (const event of events) {
      await this.despiteOutages(() => this.consider(event, signal), signal);
      if (!this.tally.isSettled) continue;
      // A new device may have enrolled whose first event has not arrived yet.
      await this.despiteOutages(() => this.readAll(signal), signal);
      if (this.tally.isSettled) return;
    }
    await this.lookOnceMore();
  }

  private async consider(event: EventView, signal: AbortSignal): Promise<void> {
    const { device: name, type } = event;
    if (name === undefined) return;
    const entry = this.tally.find(name);
    if (entry?.judgement) return;
    if (entry) {
      if (type !== 'renewed') this.progress.event(event);
      if (TURNING_POINTS.includes(type)) await this.readAgain(name, signal);
    } else if ('authority' in this.target && (type === 'issued' || type === 'renewed')) {
      const { rows } = await this.list({ authority: this.target.authority, name }, signal);
      for (const device of rows.filter((each) => each.name === name)) this.see(device);
    }
  }

  private async readAll(signal?: AbortSignal): Promise<void> {
    if ('names' in this.target) {
      for (const name of this.target.names) {
        if (this.tally.find(name)) await this.readAgain(name, signal);
        else this.see(await this.context.api.getDevice({ name }, { signal }));
      }
      return;
    }
    for (const device of (await this.list(this.target, signal)).rows) {
      if (this.tally.find(device.name)?.judgement) continue;
      // A list has only each device's last few renewals, and repeats for one certificate count
      // once.
      const isPartial = device.renewalCount > device.renewals.length;
      const renewed = new Set(device.renewals.map(({ previousSerial }) => previousSerial));
      const needsMore = isPartial && this.tally.expected.count > renewed.size;
      this.see(needsMore ? await this.context.api.getDevice({ name: device.name }) : device);
    }
  }

  private list(search: { authority: string; name?: string }, signal?: AbortSignal) {
    return readPages(this.context, 'listDevices', 'devices', search, { signal });
  }

  private async readAgain(name: string, signal?: AbortSignal): Promise<void> {
    const entry = this.tally.find(name);
    if (!entry || entry.judgement) return;
    try {
      this.see(await this.context.api.getDevice({ name }, { signal }));
    } catch (error) {
      if (!(error instanceof PkilabError && error.code === 'notFound')) throw error;
      this.tally.settle(entry, { outcome: 'failed', reason: 'The device was deleted.' });
    }
  }

  private see(device: DeviceView): void {
    const { tally, target } = this;
    const fresh = 'names' in target ? tally.see(device) : tally.seeAmongOthers(device);
    for (const renewal of fresh) this.progress.renewal(device.name, renewal);
  }

  /** Reads the devices once more, since a last-moment renewal may not have reached the stream. */
  private async lookOnceMore(): Promise<void> {
    try {
      await this.readAll(AbortSignal.timeout(LAST_LOOK));
      this.isCutOff = false;
    } catch (error) {
      if (!isOutage(error)) throw error;
      this.isCutOff = true;
    }
  }

  private async despiteOutages(attempt: () => Promise<void>, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      try {
        await attempt();
        return this.setCutOff(false);
      } catch (error) {
        if (!isOutage(error)) throw error;
        if (!signal.aborted) this.setCutOff(true);
        await sleep(RETRY_PAUSE);
      }
    }
  }

  private setCutOff(isCutOff: boolean): void {
    if (isCutOff !== this.isCutOff) this.progress.connection(isCutOff);
    this.isCutOff = isCutOff;
  }
}
