// Renewal information (RFC 9773). The window is the device's trigger.
import { addTime, formatTime } from '../../../../lib/base/clock.js';
import { HOUR, MINUTE, SECOND } from '../../../../lib/base/duration.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { AcmeResult } from '../../../../lib/contract/acme.js';
import { keyIdentifierOf } from '../../../../lib/pkix/certificate.js';
import { formatSerial, parseSerial } from '../../../../lib/pkix/serials.js';
import { lifetimeOf } from '../../../../lib/pkix/validity.js';
import { findCertificate, type CertificateRow } from '../../../../lib/store/certificates.js';
import { findDeviceById } from '../../../../lib/store/devices.js';
import { termsOf } from '../../devices/terms.js';
import { triggerOf } from '../../devices/trigger.js';
import { usabilityOf } from '../../issuance/usability.js';
import type { Received } from './types.js';

const IDENTIFIER = /^([\w-]{1,100})\.([\w-]{2,80})$/;
const ASK_AGAIN = { soonest: MINUTE, latest: 6 * HOUR };

interface Window {
  start: Date;
  end: Date;
}

/** The identifier is the issuer's key identifier and the serial, in base64url (RFC 9773 §4.1). */
export async function findByIdentifier(
  { ca, catalog, authority }: Received,
  identifier: string,
): Promise<CertificateRow | undefined> {
  const [, keyId, serial] = IDENTIFIER.exec(identifier) ?? [];
  if (!keyId || !serial) {
    throw new PkilabError('malformed', 'That is not the identifier of a certificate.', {
      hint: 'Join its authority key identifier and its serial with a dot, both in base64url.',
    });
  }
  const issuer = catalog
    .lineage(authority)
    .find(
      ({ certificate }) =>
        certificate && keyIdentifierOf(certificate).toString('base64url') === keyId,
    );
  const number = parseSerial(Buffer.from(serial, 'base64url').toString('hex'));
  const row = issuer && (await findCertificate(ca.database, issuer.id, number));
  return row?.kind === 'endEntity' ? row : undefined;
}

export async function renewalInfo(received: Received): Promise<AcmeResult> {
  const row = await findByIdentifier(received, received.request.id ?? '');
  if (!row) {
    const message = `Authority "${received.authority.name}" has issued no such certificate.`;
    throw new PkilabError('notFound', message);
  }
  const now = received.ca.clock.now();
  const { start, end } = await windowOf(received, row, now);
  const pause = (start.getTime() - now.getTime()) / 2;
  return {
    window: { start: formatTime(start), end: formatTime(end) },
    retryAfter: Math.round(Math.min(Math.max(pause, ASK_AGAIN.soonest), ASK_AGAIN.latest) / SECOND),
    serial: formatSerial(row.serial),
    device: row.device ?? undefined,
  };
}

async function windowOf(
  { ca, catalog }: Received,
  row: CertificateRow,
  now: Date,
): Promise<Window> {
  // A window in the past means at once.
  if (!usabilityOf(catalog, row, now).usable) {
    return { start: addTime(now, -HOUR), end: addTime(now, -MINUTE) };
  }
  const device =
    row.deviceId === null ? undefined : await findDeviceById(ca.database, row.deviceId);
  const trigger = device && triggerOf(row, termsOf(device));
  if (!trigger) {
    const whenLeft = (share: number) => addTime(row.notAfter, -Math.round(lifetimeOf(row) * share));
    return { start: whenLeft(1 / 3), end: whenLeft(1 / 4) };
  }
  // The client picks a moment in the window, and the rest of the tolerance is for the order itself.
  const reach = Math.max(Math.floor(trigger.tolerance / 2), 1);
  const latest = Math.min(reach, row.notAfter.getTime() - trigger.dueAt.getTime());
  return { start: addTime(trigger.dueAt, -reach), end: addTime(trigger.dueAt, latest) };
}
