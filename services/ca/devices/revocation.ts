// Revoking all the certificates of a device.
import type { devicesApi } from '../../../lib/contract/devices.js';
import { PkilabError } from '../../../lib/base/errors.js';
import { listOf } from '../../../lib/base/wording.js';
import type { RequestOf } from '../../../lib/contract/operation.js';
import { isCompromise, type RevocationReason } from '../../../lib/pkix/revocation-reasons.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import type { Catalog } from '../../../lib/store/catalog.js';
import type { CertificateRow } from '../../../lib/store/certificates.js';
import type { Sql } from '../../../lib/store/database.js';
import {
  lockCertificatesOf,
  unassignedCertificates,
} from '../../../lib/store/device-certificates.js';
import { setDeviceSettings, type DeviceRow } from '../../../lib/store/devices.js';
import { audit, type Change } from '../context.js';
import { isRevokedForGood, revoke } from '../revocation/revoke.js';
import { lockNamed } from './devices.js';
import { namesOf } from './identity.js';

type DeviceRevocation = RequestOf<typeof devicesApi.operations.revokeDevice>;

/** A request that revokes only if it says so. */
export type MayRevoke = RequestOf<typeof devicesApi.operations.deleteDevice>;

export interface Revoked {
  /** Their serials. */
  revoked: string[];
  warnings: string[];
}

const USUAL_REASON = 'cessationOfOperation';

/** The device is disabled too, or its secret would get it a new certificate at once. */
export async function revokeDevice(
  change: Change,
  { name, reason = USUAL_REASON }: DeviceRevocation,
): Promise<Revoked> {
  const device = await lockNamed(change, name);
  const revoked = await revokeCertificatesOf(change, device, reason);
  await setDeviceSettings(change.tx, device.id, { disabled: true });
  audit(change, 'device.revoke', name, reason);

  const byHand = await serialsIssuedByHand(change, device);
  if (byHand.length === 0) return { revoked, warnings: [] };
  const warning =
    `These were issued by hand for its names, are not the device's, and stay valid: ` +
    `${listOf(byHand)}. To revoke one: pkilab cert revoke SERIAL`;
  return { revoked, warnings: [warning] };
}

/** Returns their serials. With no reason it only locks them. The caller holds the device's lock. */
export async function revokeCertificatesOf(
  change: Change,
  device: DeviceRow,
  reason: RevocationReason | undefined,
): Promise<string[]> {
  const serials: string[] = [];
  const imported = reason ? await importedFor(change, device) : [];
  for (const certificate of [...imported, ...(await lockCertificatesOf(change.tx, device.id))]) {
    if (!reason || !isRevokedWith(device, certificate, reason, change.now)) continue;
    const { serial } = await revoke(change, certificate, reason);
    serials.push(formatSerial(serial));
  }
  return serials;
}

/** A compromise is about the key, so it also counts for one that is revoked or has just expired. */
function isRevokedWith(
  device: DeviceRow,
  certificate: Pick<CertificateRow, 'id' | 'notAfter' | 'reason'>,
  reason: RevocationReason,
  now: Date,
): boolean {
  const isInDate = certificate.notAfter >= now;
  if (!isCompromise(reason)) return isInDate && !isRevokedForGood(certificate);
  return !isCompromise(certificate.reason) && (isInDate || certificate.id === device.current?.id);
}

export function reasonFor({ revoke, reason }: MayRevoke): RevocationReason | undefined {
  if (revoke) return reason ?? USUAL_REASON;
  if (!reason) return undefined;
  throw new PkilabError('invalidArgument', 'A reason is given, but nothing is to be revoked.', {
    hint: 'Add revoke (--revoke), or leave the reason out.',
  });
}

/** The valid certificates that have the device's names, and belong to no device. */
export async function certificatesIssuedByHand(
  sql: Sql,
  catalog: Catalog,
  device: DeviceRow,
  now: Date,
): Promise<CertificateRow[]> {
  const certificates = await unassignedFor(sql, catalog, device, now);
  return certificates.filter(({ revokedAt }) => !revokedAt);
}

function unassignedFor(sql: Sql, catalog: Catalog, device: DeviceRow, now: Date) {
  const authorityIds = catalog.lineageIds(catalog.authorityById(device.authorityId));
  return unassignedCertificates(sql, { names: namesOf(device), authorityIds }, now);
}

export async function serialsIssuedByHand(
  { tx, catalog, now }: Change,
  device: DeviceRow,
): Promise<string[]> {
  const certificates = await certificatesIssuedByHand(tx, catalog, device, now);
  return certificates
    .filter(({ importedAt }) => !importedAt)
    .map(({ serial }) => formatSerial(serial));
}

/** What it got from its CA before the import counts as its own, although it has not signed here. */
export async function importedFor(
  { tx, catalog, now }: Change,
  device: DeviceRow,
): Promise<CertificateRow[]> {
  const certificates = await unassignedFor(tx, catalog, device, now);
  return certificates.filter(({ importedAt }) => importedAt);
}
