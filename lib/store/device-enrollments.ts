// Under which authorities a device has enrolled. A renewal is no enrollment: it replaces the
// certificate under the name that the device has for it, even if a successor issues it.
import { wholeSeconds } from '../base/clock.js';
import type { CertificateRow } from './certificates.js';
import type { Sql, Transaction } from './database.js';
import type { DeviceRow } from './devices.js';

export type EnrollmentRow = Pick<CertificateRow, 'authorityId' | 'protocol'>;

/**
 * Oldest first, since its last reset. A certificate issued by hand for its names counts too, and
 * goes on counting when it expires or is revoked, or the device's later names would change.
 */
export function listEnrollments(
  sql: Sql,
  { id, resetAt, createdAt }: DeviceRow,
  { names, authorityIds }: { names: string; authorityIds: number[] },
): Promise<EnrollmentRow[]> {
  // A time of revocation is in whole seconds.
  const since = wholeSeconds(resetAt ?? createdAt);
  return sql<EnrollmentRow[]>`
    select c.id, c.authority_id, c.protocol from certificates c
    left join certificates replaced on replaced.id = c.replaces_id
    where c.device_id = ${id} and c.signer_id is null and c.fault is null
      and c.id <= (select certificate_id from devices where id = ${id})
      and not c.is_aside and not c.is_before_reset and c.key_hash is distinct from replaced.key_hash
    union all
    select id, authority_id, protocol from certificates
    where names = ${names} and authority_id in ${sql(authorityIds)}
      and kind = 'endEntity' and device_id is null and not device_deleted
      and not_after >= ${since} and (revoked_at is null or revoked_at >= ${since})
    order by id`;
}

export async function setJunosAuthorities(
  tx: Transaction,
  deviceId: number,
  authorities: Partial<Pick<DeviceRow, 'junosNamedFor' | 'junosProfileFor'>>,
): Promise<void> {
  await tx`update devices set ${tx(authorities)} where id = ${deviceId}`;
}
