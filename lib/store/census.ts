import type { CertificateView } from '../contract/certificates.js';
import { onlyRow, type Sql } from './database.js';

export interface Count {
  authorityId: number;
  count: number;
}

/** End-entity certificates, by authority and status. */
export function countCertificates(
  sql: Sql,
  now: Date,
): Promise<(Count & Pick<CertificateView, 'status'>)[]> {
  return sql<(Count & Pick<CertificateView, 'status'>)[]>`
    select authority_id, count(*) as count,
      case when reason = 'certificateHold' then 'onHold'
           when reason is not null then 'revoked'
           when not_after < ${now} then 'expired'
           else 'valid' end as status
    from certificates where kind = 'endEntity'
    group by authority_id, status`;
}

export function countPendingRequests(sql: Sql): Promise<Count[]> {
  return sql<Count[]>`
    select authority_id, count(*) as count from requests where state = 'pending'
    group by authority_id`;
}

export async function countActiveFaults(sql: Sql, now: Date): Promise<number> {
  const rows = await sql<{ count: number }[]>`
    select count(*) as count from faults
    where (times is null or fired < times) and (expires_at is null or expires_at > ${now})`;
  return onlyRow(rows).count;
}
