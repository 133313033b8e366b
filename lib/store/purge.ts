// Removing all that belongs to an authority.
import { onlyRow, type Fragment, type Sql, type Transaction } from './database.js';

/** Few enough rows for one statement to end well within the database's time limit. */
const ROWS_AT_ONCE = 2000;

export interface Belongings {
  /** Without those of its agents and specimens. */
  certificates: number;
  /** Those of them that are neither revoked nor expired. */
  validCertificates: number;
  devices: number;
  credentials: number;
}

export async function countBelongings(sql: Sql, id: number, now: Date): Promise<Belongings> {
  return onlyRow(
    await sql<Belongings[]>`
      select count(*) as certificates,
        count(*) filter (where revoked_at is null and not_after >= ${now}) as valid_certificates,
        (select count(*) from devices where authority_id = ${id}) as devices,
        (select count(*) from credentials where authority_id = ${id}) as credentials
      from certificates where authority_id = ${id} and kind not in ('agent', 'specimen')`,
  );
}

/** Keeps anything that refers to the authority from being added until the commit. */
export async function lockAuthority(tx: Transaction, id: number): Promise<void> {
  await tx`select from authorities where id = ${id} for update`;
}

/** Call it before the authority's certificates are removed, since they are the only record. */
export async function keepCompromisedKeys(tx: Transaction, id: number): Promise<void> {
  await tx`
    insert into compromised_keys
    select key_hash, serial from certificates
    where authority_id = ${id} and reason in ('keyCompromise', 'cACompromise') and kind <> 'specimen'
    on conflict do nothing`;
}

/** What was made for a retired authority is in use with the one that issues in its name. */
export async function passToSuccessor(tx: Transaction, id: number, heirId: number): Promise<void> {
  await inParts(tx, 'devices', id, (ids) => {
    return tx`update devices set authority_id = ${heirId} where id = any (${ids}::bigint[])`;
  });
  for (const table of ['credentials', 'requests', 'faults', 'cmp_transactions', 'acme_accounts']) {
    await tx`update ${tx(table)} set authority_id = ${heirId} where authority_id = ${id}`;
  }
}

/** Removes its certificates, devices and credentials. `removeAuthority` takes the rest. */
export async function removeBelongings(tx: Transaction, id: number): Promise<void> {
  await spendCmpTransactions(tx, tx`authority_id = ${id}`);
  await tx`delete from agents where authority_id = ${id}`;
  await tx`delete from requests where authority_id = ${id}`;
  await tx`
    update certificates set replaces_id = null
    where authority_id <> ${id}
      and replaces_id in (select id from certificates where authority_id = ${id})`;
  await inParts(tx, 'certificates', id, (ids) => removeCertificates(tx, ids));
  await inParts(
    tx,
    'devices',
    id,
    (ids) => tx`delete from devices where id = any (${ids}::bigint[])`,
  );
  await tx`delete from credentials where authority_id = ${id}`;
}

async function removeCertificates(tx: Transaction, ids: number[]): Promise<void> {
  const these = tx`any (${ids}::bigint[])`;
  await spendCmpTransactions(tx, tx`certificate_id = ${these}`);
  await tx`delete from requests where certificate_id = ${these} or signer_id = ${these}`;
  await tx`
    update devices
    set certificate_id = null, in_use = null, due_at = null, overdue_at = null, announce_at = null
    where certificate_id = ${these}`;
  await tx`delete from certificates where id = ${these}`;
}

/** A replay of one must issue nothing, even to a later authority with the same name and secret. */
async function spendCmpTransactions(tx: Transaction, condition: Fragment): Promise<void> {
  await tx`
    with removed as (delete from cmp_transactions where ${condition} returning id)
    insert into cmp_spent_transactions select id from removed on conflict do nothing`;
}

/** Hands the ids of the authority's rows in a table to `work`, a part at a time. */
async function inParts(
  tx: Transaction,
  table: 'certificates' | 'devices',
  authorityId: number,
  work: (ids: number[]) => PromiseLike<unknown>,
): Promise<void> {
  const rows = await tx<{ id: number }[]>`
    select id from ${tx(table)} where authority_id = ${authorityId} order by id`;
  for (let start = 0; start < rows.length; start += ROWS_AT_ONCE) {
    await work(rows.slice(start, start + ROWS_AT_ONCE).map(({ id }) => id));
  }
}
