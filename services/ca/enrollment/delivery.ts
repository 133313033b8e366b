// Whether a certificate has gone to its device in a sound reply. Until then it counts for nothing,
// so that the lab never passes a device on a reply that it has spoiled itself.
import { formatSerial } from '../../../lib/pkix/serials.js';
import {
  isUnsettled,
  setReceipt,
  type CertificateRow,
  type Receipt,
} from '../../../lib/store/certificates.js';
import { countFailure, describeFailure, type DeviceRow } from '../../../lib/store/devices.js';
import { appendEvent } from '../../../lib/store/events.js';
import type { Change } from '../context.js';
import { announceIssue } from '../issuance/issue.js';
import { adoptLate, lockAdoption } from './adopt.js';
import type { Enrollment } from './types.js';

/** Call it when a certificate that was issued earlier goes into a reply: to a poll, or a retry. */
export async function deliver(
  change: Change,
  seen: CertificateRow,
  { delivery, awaitsConfirmation }: Pick<Enrollment, 'delivery' | 'awaitsConfirmation'>,
): Promise<void> {
  // It may have been approved for an earlier transaction, which was going to confirm it.
  const changesAnything = (row: CertificateRow) =>
    row.isUndelivered || (isUnsettled(row) && !awaitsConfirmation);
  if (!changesAnything(seen)) return;
  const adoption = await lockAdoption(change, seen.id);
  const { device, certificate, replaced } = adoption;
  if (!changesAnything(certificate)) return;

  if (delivery?.fault) {
    const receipt = { replyFault: delivery.fault };
    setReceipt(change.tx, certificate.id, receipt);
    if (device) noteSpoiledReply(change, device, { ...certificate, ...receipt });
    return;
  }
  const isWaived = isUnsettled(certificate) && !awaitsConfirmation;
  const receipt = {
    ...deliveredNow(change, certificate),
    exchangeWarnings: delivery?.warnings ?? [],
    confirmation: isWaived ? null : certificate.confirmation,
  };
  setReceipt(change.tx, certificate.id, receipt);
  if (replaced && isUnsettled(receipt)) return;
  await adoptLate(change, { ...adoption, certificate: { ...certificate, ...receipt } });
}

export function deliveredNow(
  { now }: Change,
  certificate: CertificateRow,
): Pick<Receipt, 'isUndelivered' | 'deliveredAt'> {
  return {
    isUndelivered: false,
    deliveredAt: certificate.isUndelivered ? now : certificate.deliveredAt,
  };
}

/** The attempt was counted when the fault fired, if the device existed by then. */
export function noteSpoiledReply(
  change: Change,
  device: DeviceRow,
  certificate: CertificateRow,
): void {
  const { replyFault, serial } = certificate;
  const failure = `A ${replyFault} fault spoiled the reply with certificate ${formatSerial(serial)}.`;
  describeFailure(change.tx, device.id, failure);
  announceSpoiled(change, certificate, failure);
}

export async function noteSpoiledCertificate(
  change: Change,
  device: DeviceRow,
  certificate: CertificateRow,
): Promise<void> {
  const failure = `A ${certificate.fault} fault spoiled the certificate.`;
  await countFailure(change.tx, device.name, failure);
  announceIssue(change, certificate);
  announceSpoiled(change, certificate, failure);
}

function announceSpoiled(change: Change, certificate: CertificateRow, message: string): void {
  appendEvent(change.tx, {
    at: change.now,
    type: 'spoiled',
    authority: change.catalog.authorityById(certificate.authorityId).name,
    device: certificate.device,
    serial: formatSerial(certificate.serial),
    message,
  });
}
