// The strongest evidence for a certificate: a probe has seen its device present it.
import { formatTime } from '../../../lib/base/clock.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { devicesApi } from '../../../lib/contract/devices.js';
import type { Handlers, RequestOf } from '../../../lib/contract/operation.js';
import { parseCertificateFields } from '../../../lib/pkix/certificate.js';
import { formatName } from '../../../lib/pkix/names.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { findIssued, setReceipt } from '../../../lib/store/certificates.js';
import { deviceNamed, setInUse } from '../../../lib/store/devices.js';
import { audit, change, type Ca, type Change } from '../context.js';
import { viewWithHistory } from '../devices/device-handlers.js';
import { lockNamed } from '../devices/devices.js';
import { lockAdoption } from './adopt.js';
import { settleAsTaken } from './confirmation.js';

type Sighting = RequestOf<typeof devicesApi.operations.recordInUse>;

export function inUseHandlers(ca: Ca): Pick<Handlers<typeof devicesApi>, 'recordInUse'> {
  return {
    recordInUse: (sighting, call) =>
      change(ca, call.actor, async (each) => {
        await recordInUse(each, sighting);
        const device = await deviceNamed(each.tx, sighting.name);
        return viewWithHistory(each.tx, each.catalog, device, each.now);
      }),
  };
}

/** Any of the device's own certificates is recorded, so that a stale one shows as such. */
async function recordInUse(change: Change, sighting: Sighting): Promise<void> {
  const { tx, now } = change;
  const presented = parseCertificateFields(sighting.certificate);
  const serial = formatSerial(presented.serial);
  const device = await lockNamed(change, sighting.name);
  const row = await findIssued(tx, presented);
  if (row?.deviceId !== device.id) {
    const whose = row?.device ? `that of device "${row.device}"` : `none of "${device.name}"'s`;
    throw new PkilabError(
      'badCertificateId',
      `Certificate ${serial}, for "${formatName(presented.subject)}", is ${whose}.`,
      { hint: `See which it has had with: pkilab cert list --device ${device.name}` },
    );
  }

  const { certificate, ...adoption } = await lockAdoption(change, row.id);
  setInUse(tx, device.id, { serial, seenAt: formatTime(now), by: sighting.by });
  if (device.inUse?.serial !== serial) {
    audit(change, 'device.inUse', device.name, `${serial}, by ${sighting.by}`);
  }
  const seenAt = certificate.seenAt ?? now;
  setReceipt(tx, certificate.id, { seenAt });
  await settleAsTaken(change, { ...adoption, certificate: { ...certificate, seenAt } });
}
