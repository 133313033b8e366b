// Under which authorities a device has enrolled. A renewal is no enrollment: it replaces the
// certificate under the name that the device has for it, even if a successor issues it.
import type { Fragment, Sql, Transaction } from './database.js';

function enrollments(sql: Sql, deviceId: number): Fragment {
  return sql`
    select c.authority_id from certificates c
    left join certificates replaced on replaced.id = c.replaces_id
    where c.device_id = ${deviceId} and c.signer_id is null and c.fault is null
      and c.id <= (select certificate_id from devices where id = ${deviceId})
      and not c.is_aside and not c.is_before_reset and c.key_hash is distinct from replaced.key_hash`;
}

/** Their ids, oldest first, since its last reset. */
export async function authoritiesEnrolledWith(sql: Sql, deviceId: number): Promise<number[]> {
  const rows = await sql<{ authorityId: number }[]>`${enrollments(sql, deviceId)} order by c.id`;
  return rows.map(({ authorityId }) => authorityId);
}

/** Notes that the device's Junos names are those of the certificate that it holds now. */
export async function nameForPresentAuthority(tx: Transaction, deviceId: number): Promise<void> {
  await tx`
    update devices set junos_named_for = (${enrollments(tx, deviceId)} order by c.id desc limit 1)
    where id = ${deviceId}`;
}
