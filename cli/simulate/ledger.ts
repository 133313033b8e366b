// Compares what the CA recorded during a run with what the devices saw.
import type { ErrorCode } from '../../lib/base/errors.js';
import type { RenewalView, Verdict } from '../../lib/contract/devices.js';
import type { EventView } from '../../lib/contract/events.js';
import type { DeviceReport, FleetReport } from '../../simulator/report.js';
import type { Protocol } from '../../simulator/settings.js';

export interface CaReport {
  authority: string;
  verdicts: Record<Verdict, number>;
  /**
   * How many certificates the devices hold that the CA did not record as an enrollment or renewal.
   */
  lost: number;
  /** How many certificates the CA issued to the devices beyond those that they asked for. */
  duplicated: number;
  /** The most seconds that any renewal came after it was due. Absent if none was judged. */
  latestSeconds?: number;
}

export type OnVerdict = (device: string, renewal: RenewalView) => void;

export class Ledger {
  /** The CA's record of each certificate, by serial. */
  private readonly issued = new Map<string, EventView>();
  /** For each serial number from a renewal, the device that received it. */
  private readonly holders = new Map<string, string>();

  constructor(private readonly onVerdict?: OnVerdict) {}

  /** Adding the same event twice does no harm. */
  addEvent(event: EventView): void {
    const { type, serial } = event;
    if ((type !== 'issued' && type !== 'renewed') || !serial || this.issued.has(serial)) return;
    this.issued.set(serial, event);
    this.announce(serial);
  }

  addRenewal(device: string, serial: string): void {
    this.holders.set(serial, device);
    this.announce(serial);
  }

  /**
   * Reports the verdict once both the device and the CA have told of the renewal, in either order.
   */
  private announce(serial: string): void {
    const device = this.holders.get(serial);
    const renewal = this.issued.get(serial)?.renewal;
    if (device && renewal) this.onVerdict?.(device, renewal);
  }

  /** The names that the CA has given to these devices. */
  namesAtCa(devices: readonly DeviceReport[]): Set<string> {
    const serials = devices.flatMap((device) => device.serials);
    return new Set(serials.flatMap((serial) => this.issued.get(serial)?.device ?? []));
  }

  report(authority: string, { devices }: FleetReport): CaReport {
    const renewed = devices.flatMap(({ serials }) => serials.slice(1));
    const renewals = renewed.flatMap((serial) => this.issued.get(serial)?.renewal ?? []);
    const firsts = devices.flatMap(({ serials }) => serials.slice(0, 1));
    const unrecorded = firsts.filter((serial) => !this.issued.has(serial));

    const verdicts = { early: 0, onTime: 0, late: 0, missed: 0 };
    let latestSeconds: number | undefined;
    for (const { verdict, secondsFromDue } of renewals) {
      if (verdict) verdicts[verdict]++;
      if (secondsFromDue === undefined) continue;
      latestSeconds = Math.max(latestSeconds ?? -Infinity, secondsFromDue);
    }
    return {
      authority,
      verdicts,
      lost: unrecorded.length + renewed.length - renewals.length,
      duplicated: this.countSurplus(devices.filter(askedOnceEach)),
      latestSeconds,
    };
  }

  private countSurplus(devices: readonly DeviceReport[]): number {
    const names = this.namesAtCa(devices);
    const held = new Set(devices.flatMap(({ serials }) => serials));
    const isSurplus = ([serial, { device }]: [string, EventView]) =>
      device !== undefined && names.has(device) && !held.has(serial);
    return [...this.issued].filter(isSurplus).length;
  }
}

/** The problems after which a device repeats its request. Any other retry is a new request. */
const REPEATED_AFTER: Record<Protocol, readonly ErrorCode[]> = {
  scep: ['unavailable'],
  cmp: [],
  acme: ['unavailable', 'badNonce'],
  est: ['unavailable'],
};

/** Whether the device asked only once for each certificate. */
function askedOnceEach({ outcome, protocol, retried }: DeviceReport): boolean {
  const onlyRepeated = retried.every(({ code }) => REPEATED_AFTER[protocol].includes(code));
  return outcome === 'finished' && onlyRepeated;
}

export function isFlawless({ verdicts, lost, duplicated }: CaReport): boolean {
  return verdicts.early + verdicts.late + verdicts.missed + lost + duplicated === 0;
}
