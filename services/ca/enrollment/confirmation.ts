// What follows when a device shows that it has taken its new certificate, rejects it, or never says.
import { formatSerial } from '../../../lib/pkix/serials.js';
import {
  certificatesOfDevice,
  isInDoubt,
  isUnsettled,
  setReceipt,
  type CertificateRow,
  type Confirmation,
} from '../../../lib/store/certificates.js';
import {
  countFailure,
  findDeviceById,
  setCurrentCertificate,
  type DeviceRow,
} from '../../../lib/store/devices.js';
import type { Change } from '../context.js';
import { termsOf } from '../devices/terms.js';
import { scheduleOf } from '../devices/trigger.js';
import { isRevokedForGood, revoke } from '../revocation/revoke.js';
import { adoptLate, lockAdoption, type Adoption } from './adopt.js';
import { deliveredNow } from './delivery.js';
import type { Applicant } from './types.js';

const CERTIFICATES_SEARCHED = 20;

/** A device that signs with a certificate has taken it, whatever became of the reply or certConf. */
export async function withSignerConfirmed(
  change: Change,
  applicant: Applicant,
): Promise<Applicant> {
  const { signer, device } = applicant;
  if (!signer) return applicant;
  if (!signer.hasSigned) setReceipt(change.tx, signer.id, { hasSigned: true });
  if (!isInDoubt(signer)) return applicant;
  await settleAsTaken(change, await lockAdoption(change, signer.id));
  return { ...applicant, device: device && (await findDeviceById(change.tx, device.id)) };
}

/** The device has shown that it has the certificate, which then counts if it did not yet. */
export async function settleAsTaken(change: Change, adoption: Adoption): Promise<void> {
  const { certificate } = adoption;
  if (!isInDoubt(certificate)) return;
  const receipt = {
    ...deliveredNow(change, certificate),
    confirmation: isUnsettled(certificate) ? 'confirmed' : certificate.confirmation,
    exchangeWarnings: [...certificate.exchangeWarnings, ...credulityWarnings(certificate)],
  };
  setReceipt(change.tx, certificate.id, receipt);
  // It did not get the certificate now, but from some earlier reply.
  const { deliveredAt } = certificate;
  await adoptLate(change, {
    ...adoption,
    certificate: { ...certificate, ...receipt, deliveredAt },
  });
}

function credulityWarnings({ isUndelivered, replyFault }: CertificateRow): string[] {
  if (!isUndelivered || !replyFault) return [];
  return [`The device took the certificate although a ${replyFault} fault spoiled its reply.`];
}

/** A late confirmation still counts. Once confirmed or rejected, a certificate stays so. */
export async function settleConfirmation(
  change: Change,
  certificateId: number,
  outcome: Exclude<Confirmation, 'awaiting'>,
): Promise<void> {
  const adoption = await lockAdoption(change, certificateId);
  const { device, certificate } = adoption;
  if (!isUnsettled(certificate) || certificate.confirmation === outcome) return;
  if (outcome === 'confirmed') return settleAsTaken(change, adoption);

  setReceipt(change.tx, certificateId, { confirmation: outcome });
  if (outcome === 'rejected' && !isRevokedForGood(certificate)) {
    await revoke(change, certificate, 'cessationOfOperation');
  }
  if (outcome === 'rejected' && device?.current?.id === certificateId)
    await fallBack(change, device);
  // A fault that spoiled the certificate or its reply has counted the attempt already.
  const isSpoiled = certificate.fault ?? (certificate.isUndelivered && certificate.replyFault);
  if (device && !isSpoiled) {
    const verb = outcome === 'rejected' ? 'rejected' : 'never confirmed';
    const failure = `The device ${verb} certificate ${formatSerial(certificate.serial)}.`;
    await countFailure(change.tx, device.name, failure);
  }
}

/** A first certificate is made current at once. If the device rejects it, the one before counts again. */
async function fallBack({ tx }: Change, device: DeviceRow): Promise<void> {
  const latest = await certificatesOfDevice(tx, device.id, CERTIFICATES_SEARCHED);
  const before = latest.find(
    (row) => !row.fault && !row.isAside && !row.isUndelivered && row.confirmation !== 'rejected',
  );
  if (!before || before.reason) return;
  setCurrentCertificate(tx, device.id, before.id, scheduleOf(before, termsOf(device)));
}
