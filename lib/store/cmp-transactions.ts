import type { AskedTerm } from '../pkix/cmp/asked-terms.js';
import type { EnrollmentType } from '../pkix/cmp/message.js';
import type { Sql, Transaction } from './database.js';
import { writeBehind } from './transaction.js';

export interface CmpTransaction {
  id: Buffer;
  authorityId: number;
  operation: EnrollmentType | 'rr';
  state: 'waiting' | 'delivered' | 'closed';
  requester: string;
  signer: Buffer | null;
  /** A SEQUENCE of the CAs between an outside signer and its trust anchor. */
  signerChain: Buffer | null;
  askedTerms: AskedTerm[];
  requestDigest: Buffer;
  certRequestId: Buffer;
  nonceSeed: Buffer;
  step: number;
  implicitConfirm: boolean;
  /** Of the request that waits for approval. */
  requestId: string | null;
  certificateId: number | null;
  confirmBy: Date | null;
  updatedAt: Date;
}

/** `spent` for one that has been pruned. One statement, so that pruning cannot slip between. */
export async function findCmpTransaction(
  sql: Sql,
  id: Buffer,
): Promise<CmpTransaction | 'spent' | undefined> {
  const [row] = await sql<(CmpTransaction & { isSpent: boolean })[]>`
    select t.*, s.id is not null as is_spent
    from (select * from cmp_transactions where id = ${id}) t
    full join (select id from cmp_spent_transactions where id = ${id}) s on true`;
  return row?.isSpent ? 'spent' : row;
}

export async function lockCmpTransaction(
  tx: Transaction,
  id: Buffer,
): Promise<CmpTransaction | undefined> {
  const [row] = await tx<CmpTransaction[]>`
    select * from cmp_transactions where id = ${id} for no key update`;
  return row;
}

/** Where the transactionID is taken, the whole of `tx` fails with a unique violation. */
export function insertCmpTransaction(tx: Transaction, row: CmpTransaction): void {
  const values = { ...row, askedTerms: tx.json(row.askedTerms) };
  writeBehind(tx, tx`insert into cmp_transactions ${tx(values)}`);
}

export async function updateCmpTransaction(tx: Transaction, row: CmpTransaction): Promise<void> {
  await tx`
    update cmp_transactions
    set state = ${row.state}, step = ${row.step}, certificate_id = ${row.certificateId},
      confirm_by = ${row.confirmBy}, updated_at = ${row.updatedAt}
    where id = ${row.id}`;
}

/** A transaction with the certificate that it has delivered, if any, and that one's device. */
export interface Delivery extends CmpTransaction {
  der: Buffer | null;
  serial: Buffer | null;
  device: string | null;
}

export async function findDelivery(sql: Sql, id: Buffer): Promise<Delivery | undefined> {
  const [row] = await sql<Delivery[]>`
    select t.*, c.der, c.serial, d.name as device from cmp_transactions t
    left join certificates c on c.id = t.certificate_id left join devices d on d.id = c.device_id
    where t.id = ${id}`;
  return row;
}

/**
 * Confirms the transaction's certificate and closes it, if that certificate renews none, was
 * soundly delivered and is still awaiting this. The transaction is locked first, as everywhere.
 */
export async function confirmFirstCertificate(sql: Sql, id: Buffer, now: Date): Promise<boolean> {
  const rows = await sql`
    with confirmed as (
      update certificates set confirmation = 'confirmed'
      where id = (select certificate_id from cmp_transactions where id = ${id} for no key update)
        and confirmation = 'awaiting' and replaces_id is null and revoked_at is null
        and not is_undelivered
      returning id)
    update cmp_transactions set state = 'closed', confirm_by = null, updated_at = ${now}
    where id = ${id} and exists (select from confirmed)
    returning id`;
  return rows.length > 0;
}

export async function hasOverdueConfirmation(sql: Sql, now: Date): Promise<boolean> {
  const rows = await sql`select from cmp_transactions where confirm_by <= ${now} limit 1`;
  return rows.length > 0;
}

/** Stops waiting for one overdue certConf, and returns the id of its certificate. */
export async function takeOverdueConfirmation(
  tx: Transaction,
  now: Date,
): Promise<number | undefined> {
  const [row] = await tx<{ certificateId: number }[]>`
    update cmp_transactions set state = 'closed', confirm_by = null
    where id = (
      select id from cmp_transactions where confirm_by <= ${now}
      limit 1 for no key update skip locked)
    returning certificate_id`;
  return row?.certificateId;
}

/** The ids of certificates that were approved long ago, and that no poll has fetched. */
export async function uncollectedCertificates(sql: Sql, approvedBefore: Date): Promise<number[]> {
  const rows = await sql<{ id: number }[]>`
    select c.id from requests r join certificates c on c.id = r.certificate_id
    where r.collected_at is null and r.decided_at < ${approvedBefore}
      and c.confirmation = 'awaiting'`;
  return rows.map(({ id }) => id);
}

export async function pruneCmpTransactions(sql: Sql, quietSince: Date): Promise<void> {
  await sql`
    with pruned as (
      delete from cmp_transactions where updated_at < ${quietSince} and confirm_by is null
      returning id)
    insert into cmp_spent_transactions select id from pruned on conflict do nothing`;
}
