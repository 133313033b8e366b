import { PkilabError } from '../base/errors.js';
import type { CredentialView, RenewalTerms } from '../contract/credentials.js';
import { onlyRow, type Sql, type Transaction } from './database.js';
import { pageByName, type Page, type PageRequest } from './pages.js';

export interface CredentialSettings {
  sealedSecret: Buffer;
  secretDigest: Buffer;
  approval: CredentialView['approval'];
  maxUses: number | null;
  expiresAt: Date | null;
  terms: RenewalTerms;
}

export interface NewCredential extends CredentialSettings {
  name: string;
  authorityId: number;
  createdAt: Date;
}

export interface CredentialRow extends NewCredential {
  id: number;
  uses: number;
}

const LANES = 64;

const usesInLanes = (sql: Sql) => sql`
  (select coalesce(sum(lanes.uses), 0) from credential_uses lanes
   where credential_id = credentials.id)`;

const columns = (sql: Sql) => sql`
  id, name, authority_id, sealed_secret, secret_digest, approval, max_uses, expires_at, terms,
  created_at, uses + ${usesInLanes(sql)} as uses`;

const selectRows = (sql: Sql) => sql`select ${columns(sql)} from credentials`;

/** Undefined where the name is taken. */
export async function insertCredential(
  tx: Transaction,
  credential: NewCredential,
): Promise<CredentialRow | undefined> {
  const [row] = await tx<CredentialRow[]>`
    insert into credentials ${tx(credential)} on conflict (name) do nothing returning *`;
  return row;
}

export async function getCredential(sql: Sql, id: number): Promise<CredentialRow> {
  return onlyRow(await sql<CredentialRow[]>`${selectRows(sql)} where id = ${id}`);
}

export async function findCredential(sql: Sql, name: string): Promise<CredentialRow | undefined> {
  const [row] = await sql<CredentialRow[]>`${selectRows(sql)} where name = ${name}`;
  return row;
}

export async function credentialNamed(sql: Sql, name: string): Promise<CredentialRow> {
  const row = await findCredential(sql, name);
  if (row) return row;
  throw new PkilabError('notFound', `There is no credential named "${name}".`, {
    hint: 'List them with: pkilab credential list',
  });
}

export async function credentialNames(sql: Sql): Promise<string[]> {
  const rows = await sql<{ name: string }[]>`select name from credentials`;
  return rows.map(({ name }) => name);
}

/** Of every authority, newest first. */
export async function credentialsWithSecret(sql: Sql, digest: Buffer): Promise<CredentialRow[]> {
  return sql<CredentialRow[]>`
    ${selectRows(sql)} where secret_digest = ${digest} order by id desc`;
}

export function credentialsOfAuthorities(
  sql: Sql,
  authorityIds: number[],
): Promise<CredentialRow[]> {
  return sql<CredentialRow[]>`
    ${selectRows(sql)} where authority_id in ${sql(authorityIds)} order by name`;
}

export function listCredentials(
  sql: Sql,
  { authorityIds, ...page }: PageRequest & { authorityIds?: number[] },
): Promise<Page<CredentialRow>> {
  return pageByName(
    page,
    (afterName, limit) => sql<CredentialRow[]>`
      ${selectRows(sql)} where name > ${afterName}
      ${authorityIds ? sql`and authority_id in ${sql(authorityIds)}` : sql``}
      order by name limit ${limit}`,
  );
}

export async function setCredentialSettings(
  tx: Transaction,
  id: number,
  settings: CredentialSettings,
): Promise<CredentialRow> {
  return onlyRow(
    await tx<CredentialRow[]>`
      update credentials set ${tx(settings)} where id = ${id} returning ${columns(tx)}`,
  );
}

/** False where no use is left. The row lock makes the limit hold under concurrent requests. */
export async function spendUse(tx: Transaction, id: number): Promise<boolean> {
  const { count } = await tx`
    update credentials set uses = uses + 1
    where id = ${id} and (max_uses is null or uses + ${usesInLanes(tx)} < max_uses)`;
  return count === 1;
}

/** False unless the credential has no limit. Nobody waits for anybody else's commit. */
export async function countUnlimitedUse(tx: Transaction, id: number): Promise<boolean> {
  const { count } = await tx`
    insert into credential_uses (credential_id, lane, uses)
    select id, pg_backend_pid() % ${LANES}, 1 from credentials where id = ${id} and max_uses is null
    on conflict (credential_id, lane) do update set uses = credential_uses.uses + 1`;
  return count === 1;
}

export async function refundUse(tx: Transaction, id: number): Promise<void> {
  await tx`update credentials set uses = uses - 1 where id = ${id}`;
}

/** Gives back the uses that a device's pending requests have spent. */
export async function refundPendingRequestsOf(tx: Transaction, deviceId: number): Promise<void> {
  await tx`
    update credentials set uses = uses - spent.count
    from (
      select credential_id, count(*) from requests
      where device_id = ${deviceId} and state = 'pending' and spent_use group by credential_id
    ) as spent
    where id = spent.credential_id`;
}

export async function removeCredential(tx: Transaction, id: number): Promise<void> {
  await tx`delete from credentials where id = ${id}`;
}

export function credentialState(row: CredentialRow, now: Date): CredentialView['state'] {
  if (row.expiresAt && row.expiresAt <= now) return 'expired';
  return row.maxUses !== null && row.uses >= row.maxUses ? 'spent' : 'active';
}
