import type { RenewalView } from '../contract/devices.js';
import type { CertificateRow } from './certificates.js';
import type { Sql, Transaction } from './database.js';
import { writeBehind } from './transaction.js';

export function appendRenewal(tx: Transaction, deviceId: number, renewal: RenewalView): void {
  const insert = tx`
    insert into renewals (device_id, renewal) values (${deviceId}, ${tx.json(renewal)})`;
  writeBehind(tx, insert);
}

export type PastCertificate = Pick<
  CertificateRow,
  | 'authorityId'
  | 'serial'
  | 'issuedAt'
  | 'notBefore'
  | 'notAfter'
  | 'revokedAt'
  | 'reason'
  | 'fault'
>;

/** The latest part of a device's run, oldest first. */
export interface History {
  renewalCount: number;
  renewals: RenewalView[];
  certificates: PastCertificate[];
}

/** A reader of each device's last `length` renewals, and the certificates that they join. */
export async function loadHistories(
  sql: Sql,
  deviceIds: number[],
  length: number,
): Promise<(deviceId: number) => History> {
  const [renewals, certificates] = await sql.batch([
    sql<{ deviceId: number; renewal: RenewalView; total: number }[]>`
      select r.* from unnest(${deviceIds}::bigint[]) as d (id), lateral (
        select id, device_id, renewal, count(*) over () as total
        from renewals where device_id = d.id order by id desc limit ${length}
      ) r order by r.id`,
    sql<(PastCertificate & { deviceId: number })[]>`
      select c.* from unnest(${deviceIds}::bigint[]) as d (id), lateral (
        select id, device_id, authority_id, serial, issued_at, not_before, not_after,
               revoked_at, reason, fault
        from certificates where device_id = d.id order by id desc limit ${length + 1}
      ) c order by c.id`,
  ]);

  const histories = new Map<number, History>();
  const historyOf = (id: number) => {
    const history = histories.get(id) ?? { renewalCount: 0, renewals: [], certificates: [] };
    histories.set(id, history);
    return history;
  };
  for (const { deviceId, renewal, total } of renewals) {
    historyOf(deviceId).renewals.push(renewal);
    historyOf(deviceId).renewalCount = total;
  }
  for (const certificate of certificates) {
    historyOf(certificate.deviceId).certificates.push(certificate);
  }
  return historyOf;
}
