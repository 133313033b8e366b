// What follows when a device confirms or rejects its new certificate, or never says.
import { formatSerial } from '../../../lib/pkix/serials.js';
import {
  certificatesOfDevice,
  getCertificate,
  isUnsettled,
  lockCertificate,
  setConfirmation,
  type CertificateRow,
  type Confirmation,
} from '../../../lib/store/certificates.js';
import {
  countFailure,
  findDeviceById,
  lockDevice,
  setCurrentCertificate,
  type DeviceRow,
} from '../../../lib/store/devices.js';
import type { Change } from '../context.js';
import { termsOf } from '../devices/terms.js';
import { scheduleOf } from '../devices/trigger.js';
import { isRevokedForGood, revoke } from '../revocation/revoke.js';
import { adopt } from './adopt.js';
import type { Applicant } from './types.js';

const CERTIFICATES_SEARCHED = 20;

/** A device that signs with a certificate has accepted it, even if its confirmation was lost. */
export async function withSignerConfirmed(
  change: Change,
  applicant: Applicant,
): Promise<Applicant> {
  const { signer, device } = applicant;
  if (!signer || !isUnsettled(signer)) return applicant;
  await settleConfirmation(change, signer.id, 'confirmed');
  return { ...applicant, device: device && (await findDeviceById(change.tx, device.id)) };
}

/** A late confirmation still counts. Once confirmed or rejected, a certificate stays so. */
export async function settleConfirmation(
  change: Change,
  certificateId: number,
  outcome: Exclude<Confirmation, 'awaiting'>,
): Promise<void> {
  const { tx } = change;
  const { deviceId, replacesId } = await getCertificate(tx, certificateId);
  const device = deviceId === null ? undefined : await lockDevice(tx, deviceId);
  // The certificate that it replaces may be revoked as superseded, and the older is locked first.
  const replaced = replacesId === null ? undefined : await lockCertificate(tx, replacesId);
  const certificate = await lockCertificate(tx, certificateId);
  if (!isUnsettled(certificate) || certificate.confirmation === outcome) return;

  await setConfirmation(tx, certificateId, outcome);
  if (outcome === 'confirmed')
    return device && completeRenewal(change, device, certificate, replaced);

  if (outcome === 'rejected' && !isRevokedForGood(certificate)) {
    await revoke(change, certificate, 'cessationOfOperation');
  }
  if (outcome === 'rejected' && device?.current?.id === certificateId)
    await fallBack(change, device);
  // The fault that spoiled a certificate has counted the attempt already.
  if (device && !certificate.fault) {
    const verb = outcome === 'rejected' ? 'rejected' : 'never confirmed';
    const failure = `The device ${verb} certificate ${formatSerial(certificate.serial)}.`;
    await countFailure(tx, device.name, failure);
  }
}

/** A first certificate is made current at once. If the device rejects it, the one before counts again. */
async function fallBack({ tx }: Change, device: DeviceRow): Promise<void> {
  const latest = await certificatesOfDevice(tx, device.id, CERTIFICATES_SEARCHED);
  const before = latest.find(
    (row) => !row.fault && !row.isAside && row.confirmation !== 'rejected',
  );
  if (!before || before.reason) return;
  setCurrentCertificate(tx, device.id, before.id, scheduleOf(before, termsOf(device)));
}

/** A first certificate was adopted when it was issued; a renewal had to wait until now. */
async function completeRenewal(
  change: Change,
  device: DeviceRow,
  certificate: CertificateRow,
  replaced: CertificateRow | undefined,
): Promise<void> {
  const isOvertaken = device.current !== undefined && device.current.id >= certificate.id;
  if (!replaced || certificate.reason || certificate.fault) return;
  if (isOvertaken && !certificate.isAside) return;
  await adopt(change, device, certificate, replaced);
}
