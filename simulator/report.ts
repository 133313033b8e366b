import type { ErrorCode, PkilabError } from '../lib/base/errors.js';
import type { Certificate } from '../lib/pkix/certificate.js';
import { formatSerial } from '../lib/pkix/serials.js';
import type { DeviceEvent } from './events.js';
import type { DeviceSettings, Protocol } from './settings.js';

export interface Problem {
  code: ErrorCode;
  message: string;
  hint?: string;
}

export interface DeviceReport {
  name: string;
  protocol: Protocol;
  /** It is `unfinished` if the run was stopped first. */
  outcome: 'finished' | 'failed' | 'unfinished';
  /** The serial numbers of the certificates that it accepted, oldest first. */
  serials: string[];
  /** The problems after which it tried again. */
  retried: Problem[];
  failure?: Problem;
}

/** What the devices saw. */
export interface FleetReport {
  /** Every device finished, and no serial number came twice. */
  passed: boolean;
  devices: DeviceReport[];
  enrolled: number;
  renewals: number;
  renewalsWanted: number;
  /** Certificates with an issuer and serial number that the fleet had seen before. */
  duplicated: number;
  failed: number;
  polls: number;
  retries: number;
  checks: { ocsp: number; crl: number };
  /** The longest time from a trigger until the device held its new certificate. */
  slowestRenewalMs: number;
}

function problemOf({ code, message, hint }: PkilabError): Problem {
  return { code, message, hint };
}

/** Adds a fleet's events up as they come. */
export class Tally {
  readonly report: FleetReport;
  private readonly byName: Map<string, DeviceReport>;
  private readonly seen = new Set<string>();
  private finished = 0;

  constructor(settings: readonly DeviceSettings[]) {
    const devices = settings.map(({ name, protocol }): DeviceReport => {
      return { name, protocol, outcome: 'unfinished', serials: [], retried: [] };
    });
    this.byName = new Map(devices.map((device) => [device.name, device]));
    this.report = {
      passed: false,
      enrolled: 0,
      renewals: 0,
      renewalsWanted: settings.reduce((sum, { cycles }) => sum + cycles, 0),
      duplicated: 0,
      failed: 0,
      polls: 0,
      retries: 0,
      checks: { ocsp: 0, crl: 0 },
      slowestRenewalMs: 0,
      devices,
    };
  }

  add(event: DeviceEvent): void {
    const { report } = this;
    const device = this.byName.get(event.device);
    if (!device) return;
    switch (event.type) {
      case 'enrolled':
        report.enrolled++;
        this.addCertificate(device, event.certificate);
        break;
      case 'renewed':
        report.renewals++;
        report.slowestRenewalMs = Math.max(report.slowestRenewalMs, event.took);
        this.addCertificate(device, event.certificate);
        break;
      case 'pending':
        report.polls++;
        break;
      case 'checked':
        report.checks[event.source]++;
        break;
      case 'retrying':
        report.retries++;
        device.retried.push(problemOf(event.error));
        break;
      case 'failed':
        report.failed++;
        device.outcome = 'failed';
        device.failure = problemOf(event.error);
        break;
      case 'finished':
        device.outcome = 'finished';
        report.passed = ++this.finished === report.devices.length && report.duplicated === 0;
    }
  }

  private addCertificate(device: DeviceReport, { issuer, serial }: Certificate): void {
    const id = `${issuer.toString('hex')} ${formatSerial(serial)}`;
    if (this.seen.has(id)) this.report.duplicated++;
    this.seen.add(id);
    device.serials.push(formatSerial(serial));
  }
}
