// A subject with a bare SN takes the serial number of the first request that gets a certificate.
import { PkilabError } from '../../../lib/base/errors.js';
import { formatName, isSameName } from '../../../lib/pkix/names.js';
import {
  fitsSubject,
  hasOpenSerialNumber,
  withOpenSerialNumber,
} from '../../../lib/pkix/open-serial-number.js';
import { setDeviceSettings, type DeviceRow } from '../../../lib/store/devices.js';
import { audit, type Change } from '../context.js';
import { claimNames } from './devices.js';
import { identityOf, type Names } from './identity.js';

export async function fixSerialNumber(
  change: Change,
  device: DeviceRow,
  subject: Buffer,
): Promise<void> {
  const isFilled =
    !device.subject.equals(subject) &&
    hasOpenSerialNumber(device.subject) &&
    fitsSubject(device.subject, subject);
  if (!isFilled) return;
  const fixed = { subject, identity: identityOf({ subject }) };
  await claimNames(change, { ...device, ...fixed });
  await setDeviceSettings(change.tx, device.id, fixed);
  audit(change, 'device.update', device.name, `subject=${JSON.stringify(formatName(subject))}`);
}

/** For a request that was held, since another may have fixed the serial number meanwhile. */
export function refuseOtherSerialNumber(device: DeviceRow, { subject }: Names): void {
  const [own, asked] = [device.subject, subject].map(withOpenSerialNumber);
  if (!own || !asked || !isSameName(own, asked) || fitsSubject(device.subject, subject)) return;
  throw new PkilabError(
    'nameNotAllowed',
    `Device "${device.name}" is now "${formatName(device.subject)}", and the request has ` +
      `another serial number: "${formatName(subject)}".`,
    {
      hint: "Reject the request, or give the device's subject a bare SN again.",
      device: device.name,
    },
  );
}
