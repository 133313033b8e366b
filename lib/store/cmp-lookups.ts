import type { Sql } from './database.js';

/** The ids of the authorities that have a credential or device of this name. */
export async function authoritiesOfReference(sql: Sql, name: string): Promise<number[]> {
  const rows = await sql<{ authorityId: number }[]>`
    select authority_id from credentials where name = ${name}
    union all
    select authority_id from devices where name = ${name} and sealed_secret is not null`;
  return rows.map(({ authorityId }) => authorityId);
}

export async function isSomebodysSecret(sql: Sql, secretDigest: Buffer): Promise<boolean> {
  const rows = await sql`
    select from credentials where secret_digest = ${secretDigest}
    union all
    select from devices where secret_digest = ${secretDigest}
    limit 1`;
  return rows.length > 0;
}

/** The latest certificates of the devices with this identity, their current ones first. */
export async function certificatesOfIdentity(
  sql: Sql,
  identity: Buffer,
  limit: number,
): Promise<Buffer[]> {
  const rows = await sql<{ der: Buffer }[]>`
    select c.der from devices d join certificates c on c.device_id = d.id
    where d.identity = ${identity}
    order by c.id = d.certificate_id desc, c.id desc limit ${limit}`;
  return rows.map(({ der }) => der);
}

export interface LinkRow {
  id: number;
  der: Buffer;
  notAfter: Date;
  revokedAt: Date | null;
}

/** The latest certificate by which one authority vouches for the key of another. */
export async function findLink(
  sql: Sql,
  issuerId: number,
  subjectId: number,
): Promise<LinkRow | undefined> {
  const [row] = await sql<LinkRow[]>`
    select c.id, c.der, c.not_after, c.revoked_at
    from cmp_links l join certificates c on c.id = l.certificate_id
    where l.issuer_id = ${issuerId} and l.subject_id = ${subjectId}`;
  return row;
}

export async function putLink(
  sql: Sql,
  link: { issuerId: number; subjectId: number; certificateId: number },
): Promise<void> {
  await sql`
    insert into cmp_links ${sql(link)}
    on conflict (issuer_id, subject_id) do update set certificate_id = excluded.certificate_id`;
}
