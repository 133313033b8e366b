import { formatTime } from '../../../lib/base/clock.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { claimAnnouncement, type DeviceRow } from '../../../lib/store/devices.js';
import { appendEvent } from '../../../lib/store/events.js';
import type { Change } from '../context.js';
import { firstMomentExpired } from './trigger.js';

/** Raises the `due` and `missed` events whose time has come, once each. */
export async function announce(change: Change, device: DeviceRow, now: Date): Promise<void> {
  const { current, announceAt } = device;
  if (!current || !announceAt || announceAt > now) return;
  const isExpired = now > current.notAfter;
  const next = isExpired ? null : firstMomentExpired(current);
  if (!(await claimAnnouncement(change.tx, device, next))) return;
  // Nobody waits for a device that has been shut out.
  if (current.reason || device.disabled) return;

  const about = {
    authority: change.catalog.issuerFor(change.catalog.authorityById(device.authorityId)).name,
    device: device.name,
    serial: formatSerial(current.serial),
  };
  if (announceAt <= current.notAfter) {
    const message = `Renewal is due. The certificate expires at ${formatTime(current.notAfter)}.`;
    appendEvent(change.tx, { ...about, at: announceAt, type: 'due', message });
  }
  if (isExpired) {
    const message = 'The certificate expired before it was renewed.';
    appendEvent(change.tx, { ...about, at: current.notAfter, type: 'missed', message });
  }
}
