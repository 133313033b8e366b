// Step 6: make a certificate its device's current one, and judge the renewal.
import { formatTime } from '../../../lib/base/clock.js';
import { formatDuration, SECOND } from '../../../lib/base/duration.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import {
  getCertificate,
  lockCertificate,
  type CertificateRow,
} from '../../../lib/store/certificates.js';
import {
  lockDevice,
  setCurrentCertificate,
  type DeviceRow,
  type HeldCertificate,
} from '../../../lib/store/devices.js';
import { appendEvent } from '../../../lib/store/events.js';
import { appendRenewal, knowledgeOf, type StoredRenewal } from '../../../lib/store/renewals.js';
import type { Change } from '../context.js';
import { announce } from '../devices/announce.js';
import { termsOf } from '../devices/terms.js';
import { judge, scheduleOf } from '../devices/trigger.js';
import { announceIssue } from '../issuance/issue.js';
import { revoke } from '../revocation/revoke.js';

/** `previous` is the certificate that it renews, if it renews one. */
export async function adopt(
  change: Change,
  device: DeviceRow,
  certificate: CertificateRow,
  previous: HeldCertificate | undefined,
): Promise<void> {
  if (!certificate.isAside) {
    await announce(change, device, certificate.issuedAt);
    const schedule = scheduleOf(certificate, termsOf(device));
    setCurrentCertificate(change.tx, device.id, certificate.id, schedule);
  }
  if (previous && !certificate.isAside) recordRenewal(change, device, certificate, previous);
  else announceIssue(change, certificate);
  if (previous && revokesReplaced(change, certificate)) await supersede(change, previous);
}

/** A certificate with what its adoption would change. */
export interface Adoption {
  certificate: CertificateRow;
  /** Undefined if it has been deleted, or reset since the certificate was issued. */
  device: DeviceRow | undefined;
  replaced: CertificateRow | undefined;
}

export async function lockAdoption({ tx }: Change, certificateId: number): Promise<Adoption> {
  const { deviceId, replacesId } = await getCertificate(tx, certificateId);
  const device = deviceId === null ? undefined : await lockDevice(tx, deviceId);
  // The certificate that it replaces may be revoked as superseded, and the older is locked first.
  const replaced = replacesId === null ? undefined : await lockCertificate(tx, replacesId);
  const certificate = await lockCertificate(tx, certificateId);
  return { device: certificate.isBeforeReset ? undefined : device, replaced, certificate };
}

/** Adopts a certificate that had to wait, unless that has been done or has become pointless. */
export async function adoptLate(change: Change, adoption: Adoption): Promise<void> {
  const { device, certificate, replaced } = adoption;
  if (!device || certificate.reason || certificate.fault) return;
  const isPast = certificate.isAside ? !replaced : (device.current?.id ?? 0) >= certificate.id;
  if (!isPast) await adopt(change, device, certificate, replaced);
}

export function revokesReplaced({ catalog }: Change, { profile }: CertificateRow): boolean {
  return catalog.findProfile(profile)?.settings.revokeReplaced ?? false;
}

async function supersede(change: Change, previous: HeldCertificate): Promise<void> {
  const { reason } = await lockCertificate(change.tx, previous.id);
  if (!reason) await revoke(change, previous, 'superseded');
}

function recordRenewal(
  change: Change,
  device: DeviceRow,
  certificate: CertificateRow,
  previous: HeldCertificate,
): void {
  // However timely its request was, a device that got the certificate this late was left without one.
  const cameTooLate = certificate.deliveredAt && certificate.deliveredAt > previous.notAfter;
  const renewal: StoredRenewal = {
    ...judge(previous, termsOf(device), certificate.issuedAt),
    ...(cameTooLate && { verdict: 'missed' }),
    keyChanged: !certificate.keyHash.equals(previous.keyHash),
    failedAttempts: device.failedAttempts,
    protocol: certificate.protocol,
    serial: formatSerial(certificate.serial),
    previousSerial: formatSerial(previous.serial),
    countedAt: change.now > certificate.issuedAt ? formatTime(change.now) : undefined,
  };
  appendRenewal(change.tx, device.id, renewal);
  appendEvent(change.tx, {
    at: certificate.issuedAt,
    type: 'renewed',
    authority: change.catalog.authorityById(certificate.authorityId).name,
    device: device.name,
    serial: renewal.serial,
    message: describeRenewal(renewal),
    renewal: { ...renewal, ...knowledgeOf(certificate) },
  });
}

function describeRenewal(renewal: StoredRenewal): string {
  const key = renewal.keyChanged ? 'a new key' : 'the same key';
  if (renewal.verdict === 'missed') return `Renewed after expiry, with ${key}.`;
  const distance = formatDuration((renewal.secondsFromDue ?? 0) * SECOND);
  const timings = { early: ` ${distance} early`, onTime: ' on time', late: ` ${distance} late` };
  const timing = renewal.verdict ? timings[renewal.verdict] : '';
  return `Renewed${timing}, with ${key} and ${renewal.percentLeft}% of the lifetime left.`;
}
