// Changes to all the certificates of one device. The caller holds the device's lock.
import { selectRows, type Ceiling, type CertificateRow } from './certificates.js';
import type { Sql, Transaction } from './database.js';

export function validCertificatesOf(
  sql: Sql,
  deviceId: number,
  now: Date,
): Promise<CertificateRow[]> {
  return sql<CertificateRow[]>`
    ${selectRows(sql)} where device_id = ${deviceId} and not_after >= ${now}
      and (reason is null or reason = 'certificateHold')
    order by id`;
}

/** Valid certificates with these names that an administrator issued, and that have no device yet. */
export function unassignedCertificates(
  sql: Sql,
  { names, authorityIds }: { names: string; authorityIds: number[] },
  now: Date,
): Promise<CertificateRow[]> {
  return sql<CertificateRow[]>`
    ${selectRows(sql)} where names = ${names} and authority_id in ${sql(authorityIds)}
      and kind = 'endEntity' and device_id is null and not device_deleted
      and revoked_at is null and not_after >= ${now}
    order by id`;
}

export async function assignCertificate(
  tx: Transaction,
  id: number,
  deviceId: number,
  ceiling: Ceiling | null,
): Promise<void> {
  await tx`
    update certificates set device_id = ${deviceId}, ceiling = ${ceiling && tx.json(ceiling)}
    where id = ${id}`;
}

/** Gives a ceiling to those that have none, so that they no longer follow the device's terms. */
export async function addCeilings(
  tx: Transaction,
  deviceId: number,
  ceiling: Ceiling,
): Promise<void> {
  await tx`
    update certificates set ceiling = ${tx.json(ceiling)}
    where device_id = ${deviceId} and ceiling is null`;
}

/** Sets aside those that have a ceiling, unless they are for this key. */
export async function setAside(tx: Transaction, deviceId: number, keyHash: Buffer): Promise<void> {
  await tx`
    update certificates set is_aside = true
    where device_id = ${deviceId} and ceiling is not null and key_hash <> ${keyHash}`;
}

/** Moves the ceilings of the device's own certificates. A null takes that part away. */
export async function moveCeilings(
  tx: Transaction,
  deviceId: number,
  changes: { [Part in keyof Ceiling]: string | null },
): Promise<void> {
  await tx`
    update certificates set ceiling = jsonb_strip_nulls(ceiling || ${tx.json(changes)})
    where device_id = ${deviceId} and ceiling is not null and not is_aside`;
}

export async function markDeviceDeleted(tx: Transaction, deviceId: number): Promise<void> {
  await tx`update certificates set device_deleted = true where device_id = ${deviceId}`;
}
