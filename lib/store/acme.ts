import type { AcmeAuthorization, AcmeChallenge, AcmeRefusal } from '../contract/acme.js';
import { anyOf, onlyRow, type Sql, type Transaction } from './database.js';
import { selectDevices, type DeviceRow } from './devices.js';
import { lockUntilCommit } from './locks.js';
import { writeBehind } from './transaction.js';

/** False if it has been spent before, on any replica. */
export async function spendNonce(sql: Sql, nonce: Buffer, expiresAt: Date): Promise<boolean> {
  const { count } = await sql`
    insert into acme_spent_nonces values (${nonce}, ${expiresAt}) on conflict do nothing`;
  return count === 1;
}

export async function pruneNonces(sql: Sql, expiredBefore: Date): Promise<void> {
  await sql`delete from acme_spent_nonces where expires_at < ${expiredBefore}`;
}

export interface AccountRow {
  id: string;
  authorityId: number;
  /** A JWK, in JSON. */
  key: string;
  thumbprint: string;
  contact: string[];
  /** The name of the credential or device that it is bound to, and the secret that bound it. */
  reference: string | null;
  secretDigest: Buffer | null;
  isDeactivated: boolean;
  createdAt: Date;
}

/** Makes registrations and key changes for one key take turns. */
export function lockAccountKey(tx: Transaction, thumbprint: string): void {
  lockUntilCommit(tx, `account key ${thumbprint}`);
}

export async function findAccount(sql: Sql, id: string): Promise<AccountRow | undefined> {
  const [row] = await sql<AccountRow[]>`select * from acme_accounts where id = ${id}`;
  return row;
}

export async function lockAccount(tx: Transaction, id: string): Promise<AccountRow | undefined> {
  const [row] = await tx<AccountRow[]>`
    select * from acme_accounts where id = ${id} for no key update`;
  return row;
}

/** The oldest, if a rollover has brought several together. */
export async function findAccountWithKey(
  sql: Sql,
  authorityIds: number[],
  thumbprint: string,
): Promise<AccountRow | undefined> {
  const [row] = await sql<AccountRow[]>`
    select * from acme_accounts
    where thumbprint = ${thumbprint} and authority_id = any (${authorityIds}::integer[])
    order by created_at limit 1`;
  return row;
}

export function insertAccount(tx: Transaction, row: AccountRow): void {
  writeBehind(tx, tx`insert into acme_accounts ${tx(row)}`);
}

export function updateAccount(tx: Transaction, id: string, changes: Partial<AccountRow>): void {
  writeBehind(tx, tx`update acme_accounts set ${tx(changes)} where id = ${id}`);
}

/** Anybody can register, so accounts that have neither a binding nor an order do not stay. */
export async function pruneAccounts(sql: Sql, createdBefore: Date): Promise<void> {
  await sql`
    delete from acme_accounts a
    where created_at < ${createdBefore} and reference is null and not is_deactivated
      and not exists (select from acme_orders where account_id = a.id)`;
}

export type Identifier = Pick<AcmeAuthorization, 'type' | 'value'>;

export type StoredChallenge = AcmeChallenge & {
  /** If it is still processing then, its replica has gone, and another begins again. */
  leasedUntil?: string;
};

export type StoredAuthorization = Identifier & {
  /** Absent if the account's binding authorizes the name. */
  challenge?: StoredChallenge;
  /** The host of the device that has this name, to connect to in its place. */
  standIn?: string;
  isDeactivated?: true;
};

export interface OrderRow {
  id: string;
  accountId: string;
  /** An open order is pending or ready, as its authorizations say. */
  state: 'open' | 'processing' | 'valid' | 'invalid';
  authorizations: StoredAuthorization[];
  error: AcmeRefusal | null;
  device: string | null;
  replaces: string | null;
  requestDigest: Buffer | null;
  requestId: number | null;
  certificateId: number | null;
  expiresAt: Date;
}

/** False if the account has `mostOpen` unfinished orders already. */
export async function insertOrder(
  sql: Sql,
  order: OrderRow,
  { mostOpen, now }: { mostOpen: number; now: Date },
): Promise<boolean> {
  const { count } = await sql`
    insert into acme_orders (id, account_id, state, authorizations, device, replaces, expires_at)
    select ${order.id}, ${order.accountId}, ${order.state}, ${sql.json(order.authorizations)},
      ${order.device}, ${order.replaces}, ${order.expiresAt}
    where ${mostOpen} > (
      select count(*) from acme_orders
      where account_id = ${order.accountId} and state = 'open' and expires_at > ${now})`;
  return count === 1;
}

export async function findOrder(sql: Sql, id: string): Promise<OrderRow | undefined> {
  const [row] = await sql<OrderRow[]>`select * from acme_orders where id = ${id}`;
  return row;
}

export async function lockOrder(tx: Transaction, id: string): Promise<OrderRow> {
  return onlyRow(
    await tx<OrderRow[]>`select * from acme_orders where id = ${id} for no key update`,
  );
}

/** Call it under `lockOrder`. It returns the order, for the reply. */
export function saveOrder(tx: Transaction, order: OrderRow): OrderRow {
  const update = tx`
    update acme_orders
    set state = ${order.state}, error = ${order.error && tx.json(order.error)},
      authorizations = ${tx.json(order.authorizations)}, device = ${order.device},
      request_digest = ${order.requestDigest}, request_id = ${order.requestId},
      certificate_id = ${order.certificateId}
    where id = ${order.id}`;
  writeBehind(tx, update);
  return order;
}

/**
 * Replaces a challenge unless it has changed since it was read, and then returns the order. With an
 * error, the challenge takes an open order with it.
 */
export async function swapChallenge(
  sql: Sql,
  { id, index }: { id: string; index: number },
  before: StoredChallenge,
  after: StoredChallenge,
): Promise<OrderRow | undefined> {
  const place = [String(index), 'challenge'];
  const error = after.error ? sql.json(after.error) : null;
  const [row] = await sql<OrderRow[]>`
    update acme_orders
    set authorizations = jsonb_set(authorizations, ${place}::text[], ${sql.json(after)}),
      state = case when state = 'open' and ${error !== null} then 'invalid' else state end,
      error = coalesce(error, ${error})
    where id = ${id} and authorizations #> ${place}::text[] = ${sql.json(before)}
    returning *`;
  return row;
}

/** Those that have not failed, the newest first. */
export async function orderIdsOf(
  sql: Sql,
  accountId: string,
  { limit, now }: { limit: number; now: Date },
): Promise<string[]> {
  const rows = await sql<{ id: string }[]>`
    select id from acme_orders
    where account_id = ${accountId} and state <> 'invalid'
      and (state <> 'open' or expires_at > ${now})
    order by expires_at desc limit ${limit}`;
  return rows.map(({ id }) => id);
}

/** The accounts whose orders brought this certificate. Empty if it came another way. */
export async function accountsHolding(sql: Sql, certificateId: number): Promise<string[]> {
  const rows = await sql<{ accountId: string }[]>`
    select account_id from acme_orders where certificate_id = ${certificateId}`;
  return rows.map(({ accountId }) => accountId);
}

/** The names whose challenges the account has passed, in orders that have not expired. */
export function validatedNamesOf(sql: Sql, accountId: string, now: Date): Promise<Identifier[]> {
  return sql<Identifier[]>`
    select distinct each ->> 'type' as type, each ->> 'value' as value
    from acme_orders, jsonb_array_elements(authorizations) as each
    where account_id = ${accountId} and expires_at > ${now}
      and each #>> '{challenge,status}' = 'valid' and each -> 'isDeactivated' is null`;
}

/** Whether an order that replaces this certificate has brought its device a sound one. */
export async function isReplaced(sql: Sql, certificateIdentifier: string): Promise<boolean> {
  const rows = await sql`
    select from acme_orders o join certificates c on c.id = o.certificate_id
    where o.replaces = ${certificateIdentifier} and not c.is_undelivered and c.fault is null
    limit 1`;
  return rows.length > 0;
}

/** An order stays as long as its certificate is valid, since it shows whose that is. */
export async function pruneOrders(sql: Sql, expiredBefore: Date): Promise<void> {
  await sql`
    delete from acme_orders o
    where expires_at < ${expiredBefore}
      and not exists (
        select from certificates where id = o.certificate_id and not_after >= ${expiredBefore})
      and not exists (
        select from requests where id = o.request_id and o.state = 'processing'
          and (state = 'pending' or decided_at >= ${expiredBefore}))`;
}

export interface DeviceSearch {
  authorityIds: number[];
  identities: Buffer[];
  /** The bytes of alternative names, as they are in DER. */
  values: Buffer[];
}

/**
 * The devices with one of these identities, and those that an administrator has made or given an
 * address that have one of the values as an alternative name. It ignores types, and may find too many.
 */
export function devicesMentioning(sql: Sql, search: DeviceSearch): Promise<DeviceRow[]> {
  const { authorityIds, identities, values } = search;
  const hex = values.map((value) => value.toString('hex')).join();
  const condition = sql`
    d.id = any (array(
      select id from devices where identity = ${anyOf(sql, identities)}
      union all
      select id from devices
      where (made_ahead or address is not null) and alt_name_values(alt_names) && array(
        select lower(encode(decode(value, 'hex'), 'escape') collate "C") collate "default"
        from string_to_table(${hex}, ',') as value)))
    and d.authority_id = any (${authorityIds}::integer[]) order by d.id`;
  return selectDevices(sql, condition);
}
