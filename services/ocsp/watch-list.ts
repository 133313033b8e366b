import type { StatusRow } from '../../lib/store/statuses.js';
import type { WatchListRows } from '../../lib/store/watch-list.js';

/** A device with an address is watched for as long as it has one. */
const FOR_GOOD = Infinity;

/**
 * Tells which device a request comes from, and whether it is evidence that must be kept. A source
 * is given as the device port reads it, which is the spelling of `canonicalIp`.
 */
export class WatchList {
  readonly version: number;
  /** Undefined for an address that several devices have. */
  private readonly deviceByIp = new Map<string, string | undefined>();
  /** Until when each is watched, in milliseconds. */
  private readonly until = { device: new Map<string, number>(), source: new Map<string, number>() };

  constructor({ version, devices, leases }: WatchListRows) {
    this.version = version;
    for (const { kind, name, expiresAt } of leases) this.until[kind].set(name, expiresAt.getTime());
    for (const { name, addressIp } of devices) {
      this.until.device.set(name, FOR_GOOD);
      if (addressIp === null) continue;
      this.until.source.set(addressIp, FOR_GOOD);
      this.deviceByIp.set(addressIp, this.deviceByIp.has(addressIp) ? undefined : name);
    }
  }

  deviceAt(source: string): string | undefined {
    return this.deviceByIp.get(source);
  }

  hasSource(source: string, now: Date): boolean {
    return isRunning(this.until.source.get(source), now);
  }

  /** The one place that says which certificates every check is kept about. */
  hasCertificate({ device, isSpecimen }: StatusRow, now: Date): boolean {
    return isSpecimen || (device !== null && isRunning(this.until.device.get(device), now));
  }
}

function isRunning(until: number | undefined, now: Date): boolean {
  return until !== undefined && now.getTime() < until;
}
