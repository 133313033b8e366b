// Starting a device's run afresh, as after it has been zeroized.
import { listOf } from '../../../lib/base/wording.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { refundPendingRequestsOf } from '../../../lib/store/credentials.js';
import { markBeforeReset, validCertificatesOf } from '../../../lib/store/device-certificates.js';
import { startNewRun } from '../../../lib/store/devices.js';
import { appendEvent } from '../../../lib/store/events.js';
import { removePendingRequests } from '../../../lib/store/requests.js';
import { audit, catchUp, type Change } from '../context.js';
import { announce } from './announce.js';
import { lockNamed } from './devices.js';
import { reasonFor, revokeCertificatesOf, type MayRevoke, type Revoked } from './revocation.js';

/**
 * The device is unenrolled again. Its certificates and renewals become history: they authorize
 * nothing, and nothing is judged by them. A disabled device stays disabled.
 */
export async function resetDevice(change: Change, request: MayRevoke): Promise<Revoked> {
  const reason = reasonFor(request);
  const device = await lockNamed(change, request.name);
  await catchUp(change);
  const { tx, catalog, now } = change;
  const { id, name } = device;

  // A deadline that has just passed belongs to the run that ends here.
  await announce(change, device, now);
  const revoked = await revokeCertificatesOf(change, device, reason);
  await markBeforeReset(tx, id);
  await refundPendingRequestsOf(tx, id);
  const pending = await removePendingRequests(tx, { kind: 'device', id, name });
  await startNewRun(tx, id, now);
  audit(change, 'device.reset', name);
  appendEvent(tx, {
    at: now,
    type: 'reset',
    authority: catalog.issuerFor(catalog.authorityById(device.authorityId)).name,
    device: name,
    message: 'A new run begins. The next certificate is a first enrollment.',
  });

  const valid = reason ? [] : await validCertificatesOf(tx, id, now);
  const serials = valid.map(({ serial }) => formatSerial(serial));
  const warnings = [
    serials.length > 0 &&
      `These certificates can no longer renew, but peers accept them until they expire: ` +
        `${listOf(serials)}. To revoke them: pkilab device reset ${name} --revoke`,
    pending.length > 0 && `Its pending requests are deleted: ${listOf(pending.map(String))}.`,
    device.disabled && `It is still disabled. To let it enroll: pkilab device enable ${name}`,
  ];
  return { revoked, warnings: warnings.filter((warning) => warning !== false) };
}
