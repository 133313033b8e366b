// What an imported CA issued elsewhere. A serial has a row in `certificates` once its certificate
// is here, and until then one in `imported_statuses`. It never has both.
import type { RevocationReason } from '../pkix/revocation-reasons.js';
import type { CertificateRow, NewCertificate, Revocation } from './certificates.js';
import { anyOf, type Fragment, type Sql, type Transaction } from './database.js';

const ROWS_PER_STATEMENT = 2000;

export type ImportedCertificate = Pick<
  NewCertificate,
  'serial' | 'kind' | 'der' | 'names' | 'keyHash' | 'notBefore' | 'notAfter'
>;

/** What an index or a CRL says of a serial. */
export interface ImportedStatus {
  serial: Buffer;
  revokedAt?: Date;
  reason?: RevocationReason;
  invalidSince?: Date;
  /** Only an index tells these two. */
  subject?: string;
  notAfter?: Date;
}

/** A certificate that is known only from an index or a CRL. */
export interface SerialRow extends Revocation {
  authorityId: number;
  serial: Buffer;
  /** Only an index tells these two. */
  subject: string | null;
  notAfter: Date | null;
}

type StatusOfCertificate = Pick<CertificateRow, 'id' | 'serial' | 'keyHash' | keyof Revocation>;

const selectSerials = (sql: Sql): Fragment => sql`
  select authority_id, serial, subject, not_after, revoked_at, invalid_since,
    case when revoked_at is not null then coalesce(reason, 'unspecified') end as reason
  from imported_statuses where reason is distinct from 'removeFromCRL'`;

/** Each piece is JSON, with bytes in hex. */
function* piecesOf(rows: readonly object[]): Generator<string> {
  const withHex = (row: object) =>
    Object.fromEntries(
      Object.entries(row).map(([name, value]: [string, unknown]) => [
        name,
        Buffer.isBuffer(value) ? value.toString('hex') : value,
      ]),
    );
  for (let start = 0; start < rows.length; start += ROWS_PER_STATEMENT) {
    yield JSON.stringify(rows.slice(start, start + ROWS_PER_STATEMENT).map(withHex));
  }
}

export function findSerials(
  sql: Sql,
  authorityIds: number[],
  serial: Buffer,
): Promise<SerialRow[]> {
  return sql<SerialRow[]>`
    ${selectSerials(sql)} and serial = ${serial} and authority_id = any (${authorityIds}::integer[])`;
}

/** Keeps them from changing, and from moving to `certificates`, until the commit. */
export function lockSerials(
  tx: Transaction,
  authorityId: number,
  serials: readonly Buffer[],
): Promise<SerialRow[]> {
  return tx<SerialRow[]>`
    ${selectSerials(tx)} and authority_id = ${authorityId} and serial = ${anyOf(tx, serials)}
    for update`;
}

export async function setSerialRevocation(tx: Transaction, row: SerialRow): Promise<void> {
  const { authorityId, serial, revokedAt, reason, invalidSince } = row;
  await tx`
    update imported_statuses
    set revoked_at = ${revokedAt}, reason = ${reason}, invalid_since = ${invalidSince}
    where serial = ${serial} and authority_id = ${authorityId}`;
  await tx`insert into status_changes (authority_id, serial) values (${authorityId}, ${serial})`;
}

/** CRLs do not notice this. Call `bumpListRevision` if it adds a revocation. */
export async function putSerials(
  tx: Transaction,
  authorityId: number,
  statuses: readonly ImportedStatus[],
): Promise<void> {
  for (const piece of piecesOf(statuses)) {
    await tx`
      insert into imported_statuses as old
        (authority_id, serial, revoked_at, reason, invalid_since, subject, not_after)
      select ${authorityId}::integer, decode(serial, 'hex'), "revokedAt", reason, "invalidSince",
        subject, "notAfter"
      from json_to_recordset(${piece}::text::json) as given (serial text, "revokedAt" timestamptz,
        reason text, "invalidSince" timestamptz, subject text, "notAfter" timestamptz)
      on conflict (serial, authority_id) do update
      set revoked_at = excluded.revoked_at, reason = excluded.reason,
          invalid_since = excluded.invalid_since, subject = coalesce(excluded.subject, old.subject),
          not_after = coalesce(excluded.not_after, old.not_after)`;
  }
}

export function statusesOfCertificates(
  sql: Sql,
  authorityId: number,
  serials: readonly Buffer[],
): Promise<StatusOfCertificate[]> {
  return sql<StatusOfCertificate[]>`
    select id, serial, key_hash, revoked_at, reason, invalid_since from certificates
    where authority_id = ${authorityId} and serial = ${anyOf(sql, serials)} order by id`;
}

export function certificatesWithSerials(
  sql: Sql,
  authorityId: number,
  serials: readonly Buffer[],
): Promise<Pick<CertificateRow, 'serial' | 'der'>[]> {
  return sql<CertificateRow[]>`
    select serial, der from certificates
    where authority_id = ${authorityId} and serial = ${anyOf(sql, serials)}`;
}

/** Each takes over the status that its serial had. */
export async function insertImportedCertificates(
  tx: Transaction,
  authorityId: number,
  certificates: readonly ImportedCertificate[],
  now: Date,
): Promise<void> {
  for (const piece of piecesOf(certificates)) {
    await tx`
      with given as (
        select * from json_to_recordset(${piece}::text::json) as given (serial text, kind text,
          der text, names text, "keyHash" text, "notBefore" timestamptz, "notAfter" timestamptz)
      ), taken as (
        delete from imported_statuses where authority_id = ${authorityId}
          and serial = any (array(select decode(serial, 'hex') from given))
        returning *
      )
      insert into certificates (authority_id, serial, kind, der, names, key_hash, not_before,
        not_after, issued_at, protocol, imported_at, revoked_at, reason, invalid_since)
      select ${authorityId}::integer, decode(given.serial, 'hex'), kind, decode(der, 'hex'), names,
        decode("keyHash", 'hex'), "notBefore", "notAfter", "notBefore", 'api', ${now}::timestamptz,
        revoked_at, case when revoked_at is not null then coalesce(reason, 'unspecified') end,
        invalid_since
      from given left join taken on taken.serial = decode(given.serial, 'hex')
      order by "notBefore"`;
  }
}

/**
 * For each of these keys that is compromised: one of its certificates that does not say so yet, and
 * the reason to give it. Of a key from a purged authority, only the fact is left.
 */
export function compromisesToSpread(
  sql: Sql,
  keyHashes: readonly Buffer[],
): Promise<Pick<CertificateRow, 'id' | 'keyHash' | 'reason' | 'invalidSince'>[]> {
  return sql<CertificateRow[]>`
    select distinct on (c.key_hash) c.id, c.key_hash, known.reason, known.invalid_since
    from certificates c join lateral (
      select reason, invalid_since, revoked_at from certificates
      where key_hash = c.key_hash and reason in ('keyCompromise', 'cACompromise')
      union all
      select 'keyCompromise', null, null from compromised_keys where key_hash = c.key_hash
      order by revoked_at limit 1
    ) as known on true
    where c.key_hash = ${anyOf(sql, keyHashes)}
      and coalesce(c.reason, '') not in ('keyCompromise', 'cACompromise')
    order by c.key_hash, c.id`;
}

/** One that was imported before its key turned out to be an RA's. A device's stays what it is. */
export async function markAsAgent(tx: Transaction, keyHash: Buffer): Promise<void> {
  await tx`
    update certificates set kind = 'agent'
    where key_hash = ${keyHash} and kind = 'endEntity' and imported_at is not null
      and device_id is null`;
}

/** When each serial was last revoked or released here, by its hex. Only the audit trail tells. */
export async function lastDoneHere(
  sql: Sql,
  action: 'certificate.revoke' | 'certificate.release',
  authorityName: string,
): Promise<Map<string, Date>> {
  const rows = await sql<{ serial: string; at: Date }[]>`
    select split_part(target, '/', 2) as serial, max(at) as at from audit
    where action = ${action} and split_part(target, '/', 1) = ${authorityName}
      and at >= (select created_at from authorities where name = ${authorityName})
    group by target`;
  return new Map(rows.map(({ serial, at }) => [serial, at]));
}

/** Of the serials that have no certificate here. */
export async function countSerials(
  sql: Sql,
  authorityId: number,
): Promise<{ serialsOnly: number; unknownKeys: number }> {
  const [counts] = await sql<{ serialsOnly: number; unknownKeys: number }[]>`
    select count(*) as serials_only,
      count(*) filter (where reason in ('keyCompromise', 'cACompromise')) as unknown_keys
    from imported_statuses where authority_id = ${authorityId}`;
  return counts ?? { serialsOnly: 0, unknownKeys: 0 };
}
