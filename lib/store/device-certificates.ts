// Changes to all the certificates of one device. The caller holds the device's lock.
import { selectRows, type Ceiling, type CertificateRow } from './certificates.js';
import type { Sql, Transaction } from './database.js';

type CeilingPart = 'profile' | 'lifetime';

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

/** Keeps their statuses from changing until the commit, and returns them oldest first. */
export function lockCertificatesOf(
  tx: Transaction,
  deviceId: number,
): Promise<Pick<CertificateRow, 'id' | 'keyHash' | 'notAfter' | 'reason'>[]> {
  return tx<CertificateRow[]>`
    select id, key_hash, not_after, reason from certificates
    where device_id = ${deviceId} order by id for no key update`;
}

/** Unexpired certificates with these names that were issued by hand or imported, and have no device. */
export function unassignedCertificates(
  sql: Sql,
  { names, authorityIds }: { names: string; authorityIds: number[] },
  now: Date,
): Promise<CertificateRow[]> {
  return sql<CertificateRow[]>`
    ${selectRows(sql)} where names = ${names} and authority_id in ${sql(authorityIds)}
      and kind = 'endEntity' and device_id is null and not device_deleted
      and not_after >= ${now}
    order by id`;
}

export async function assignCertificate(
  tx: Transaction,
  id: number,
  deviceId: number,
  { ceiling, isAside }: Pick<CertificateRow, 'ceiling' | 'isAside'>,
): Promise<void> {
  await tx`
    update certificates
    set device_id = ${deviceId}, ceiling = ${ceiling && tx.json(ceiling)}, is_aside = ${isAside}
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
  changes: { [Part in CeilingPart]?: string | null },
): Promise<void> {
  await tx`
    update certificates set ceiling = jsonb_strip_nulls(ceiling || ${tx.json(changes)})
    where device_id = ${deviceId} and ceiling is not null and not is_aside`;
}

/** The same for each device that follows a credential, where a ceiling has that credential's terms. */
export async function moveCeilingsWithCredential(
  tx: Transaction,
  credentialId: number,
  part: CeilingPart,
  { from, to }: Record<'from' | 'to', string | undefined>,
): Promise<void> {
  await tx`
    update certificates set ceiling = jsonb_strip_nulls(ceiling || ${tx.json({ [part]: to ?? null })})
    where device_id in (select id from devices where credential_id = ${credentialId})
      and ceiling is not null and not is_aside
      and ceiling ->> ${part}::text is not distinct from ${from ?? null}::text`;
}

export async function markDeviceDeleted(tx: Transaction, deviceId: number): Promise<void> {
  await tx`update certificates set device_deleted = true where device_id = ${deviceId}`;
}

/** Makes history of its certificates, and of the renewals that they join. */
export async function markBeforeReset(tx: Transaction, deviceId: number): Promise<void> {
  await tx`
    update certificates set is_before_reset = true
    where device_id = ${deviceId} and not is_before_reset`;
  await tx`
    update renewals set is_before_reset = true
    where device_id = ${deviceId} and not is_before_reset`;
}
