import { formatDuration, HOUR, SECOND } from '../../lib/base/duration.js';
import { explain } from '../../lib/base/errors.js';
import { distanceFromDue, percentLeft } from '../../lib/client/renewal-wording.js';
import type { RenewalView, Verdict } from '../../lib/contract/devices.js';
import { formatName } from '../../lib/pkix/names.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import type { DeviceEvent } from '../../simulator/events.js';
import type { FleetReport } from '../../simulator/report.js';

export const VERDICT_WORDS: Record<Verdict, string> = {
  onTime: 'on time',
  early: 'early',
  late: 'late',
  missed: 'missed',
};

export function describeEvent(event: DeviceEvent): string {
  switch (event.type) {
    case 'trusted':
      return `trusts the CA ${formatName(event.ca.subject)}`;
    case 'pending':
      return `pending, poll ${event.poll}`;
    case 'enrolled':
      return `enrolled, serial ${formatSerial(event.certificate.serial)}`;
    case 'renewed': {
      const { certificate, previous } = event;
      const key = certificate.publicKey.equals(previous.publicKey) ? 'the same key' : 'a new key';
      return `renewed with ${key}, serial ${formatSerial(certificate.serial)}`;
    }
    case 'checked':
      return `not revoked, by ${event.source.toUpperCase()}`;
    case 'waiting':
      return describeWait(event.until.getTime() - event.at.getTime());
    case 'retrying':
      return `retry ${event.retry}: ${event.error.message}`;
    case 'failed':
      return `failed: ${explain(event.error)}`;
    case 'finished':
      return 'done';
  }
}

export function describeWait(milliseconds: number): string {
  if (milliseconds <= 0) return 'renews now';
  const wait = `renews in ${formatDuration(Math.ceil(milliseconds / SECOND) * SECOND)}`;
  return milliseconds > HOUR ? `${wait} (--renew-after does not wait for the trigger)` : wait;
}

export function describeVerdict(renewal: RenewalView): string {
  const left = `${percentLeft(renewal)} of the lifetime left`;
  if (!renewal.verdict) return `the CA saw a renewal with ${left}`;
  const facts = [distanceFromDue(renewal), left].filter(Boolean).join(', ');
  return `the CA says ${VERDICT_WORDS[renewal.verdict]}: ${facts}`;
}

export function describeProgress(report: FleetReport): string {
  const { enrolled, devices, renewals, renewalsWanted, failed } = report;
  const done = `${enrolled}/${devices.length} enrolled, ${renewals}/${renewalsWanted} renewals`;
  return failed > 0 ? `${done}, ${failed} failed` : done;
}

/** How much of the run is done, from 0 to 1. */
export function shareDone({ enrolled, renewals, devices, renewalsWanted }: FleetReport): number {
  return (enrolled + renewals) / (devices.length + renewalsWanted);
}
