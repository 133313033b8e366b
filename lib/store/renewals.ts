import { formatOptionalTime } from '../base/clock.js';
import type { RenewalView } from '../contract/devices.js';
import type { CertificateRow, Receipt } from './certificates.js';
import type { Sql, Transaction } from './database.js';
import { writeBehind } from './transaction.js';

/** The part of a renewal that grows later, and so is read from its certificate. */
type Knowledge = Pick<RenewalView, 'evidence' | 'seenAt' | 'warnings'>;
export type StoredRenewal = Omit<RenewalView, keyof Knowledge>;

type Known = Pick<
  CertificateRow,
  'confirmation' | 'hasSigned' | 'seenAt' | 'warnings' | 'exchangeWarnings'
>;

export function knowledgeOf(certificate: Known): Knowledge {
  const { confirmation, hasSigned, seenAt, warnings, exchangeWarnings } = certificate;
  const isConfirmed = hasSigned || confirmation === 'confirmed';
  return {
    evidence: seenAt ? 'inUse' : isConfirmed ? 'confirmed' : 'issuedOnly',
    seenAt: formatOptionalTime(seenAt),
    warnings: [...exchangeWarnings, ...warnings],
  };
}

export function appendRenewal(tx: Transaction, deviceId: number, renewal: StoredRenewal): void {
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
  | 'warnings'
  | keyof Receipt
>;

/** The latest part of a device's run, oldest first. */
export interface History {
  renewalCount: number;
  renewals: RenewalView[];
  certificates: PastCertificate[];
}

/**
 * A reader of each device's last `length` renewals, and the certificates that they join. They are
 * those of its present run, or else those from before its last reset.
 */
export async function loadHistories(
  sql: Sql,
  deviceIds: number[],
  length: number,
  { isBeforeReset = false } = {},
): Promise<(deviceId: number) => History> {
  const [renewals, certificates] = await sql.batch([
    sql<(Known & { deviceId: number; renewal: StoredRenewal; total: number })[]>`
      select r.*, c.confirmation, c.has_signed, c.seen_at, c.warnings, c.exchange_warnings
      from unnest(${deviceIds}::bigint[]) as d (id), lateral (
        select id, device_id, renewal, count(*) over () as total
        from renewals where device_id = d.id and is_before_reset = ${isBeforeReset}
        order by id desc limit ${length}
      ) r
      join certificates c
        on c.serial = decode(r.renewal ->> 'serial', 'hex') and c.device_id = r.device_id
      order by r.id`,
    sql<(PastCertificate & { deviceId: number })[]>`
      select c.* from unnest(${deviceIds}::bigint[]) as d (id), lateral (
        select id, device_id, authority_id, serial, issued_at, not_before, not_after,
               revoked_at, reason, fault, warnings, confirmation, is_undelivered, reply_fault,
               delivered_at, exchange_warnings, has_signed, seen_at
        from certificates where device_id = d.id and is_before_reset = ${isBeforeReset}
        order by id desc limit ${length + 1}
      ) c order by c.id`,
  ]);

  const histories = new Map<number, History>();
  const historyOf = (id: number) => {
    const history = histories.get(id) ?? { renewalCount: 0, renewals: [], certificates: [] };
    histories.set(id, history);
    return history;
  };
  for (const { deviceId, renewal, total, ...known } of renewals) {
    historyOf(deviceId).renewals.push({ ...renewal, ...knowledgeOf(known) });
    historyOf(deviceId).renewalCount = total;
  }
  for (const certificate of certificates) {
    historyOf(certificate.deviceId).certificates.push(certificate);
  }
  return historyOf;
}
