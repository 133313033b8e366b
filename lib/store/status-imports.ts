import type { RevocationReason } from '../pkix/revocation-reasons.js';
import { bumpListRevision } from './authorities.js';
import type { Revocation } from './certificates.js';
import { onlyRow, type Sql, type Transaction } from './database.js';

const ROWS_PER_INSERT = 5000;

/** What the responder may know of an import: all but the key. */
export interface StatusSource {
  authorityId: number;
  signerCertificate: Buffer;
  source: 'index' | 'crl';
  /** These three are the CRL's. */
  number: string | null;
  thisUpdate: Date | null;
  nextUpdate: Date | null;
  importedAt: Date;
}

export interface StatusImport extends StatusSource {
  sealedKey: Buffer;
}

export interface ImportedStatus {
  serial: Buffer;
  revokedAt?: Date;
  reason?: RevocationReason;
  invalidSince?: Date;
  /** Only an index tells these two. */
  subject?: string;
  notAfter?: Date;
}

export function listStatusSources(sql: Sql): Promise<StatusSource[]> {
  return sql<StatusSource[]>`
    select authority_id, signer_certificate, source, number, this_update, next_update, imported_at
    from status_imports`;
}

export async function findStatusImport(
  sql: Sql,
  authorityId: number,
): Promise<StatusImport | undefined> {
  const [row] = await sql<StatusImport[]>`
    select * from status_imports where authority_id = ${authorityId}`;
  return row;
}

export async function putStatusImport(tx: Transaction, row: StatusImport): Promise<void> {
  await tx`delete from status_imports where authority_id = ${row.authorityId}`;
  await tx`insert into status_imports ${tx(row)}`;
}

/** Adds somebody else's CA, or gives it a renewed certificate. Returns its id. */
export async function putStatusOnlyAuthority(
  tx: Transaction,
  row: { name: string; subject: Buffer; certificate: Buffer; createdAt: Date },
): Promise<number> {
  const rows = await tx<{ id: number }[]>`
    insert into authorities ${tx({ ...row, purpose: 'statusOnly' })}
    on conflict (name) do update set certificate = excluded.certificate
    where authorities.purpose = 'statusOnly'
    returning id`;
  return onlyRow(rows).id;
}

/** Returns how many serials were revoked before and are not now. */
export async function replaceImportedStatuses(
  tx: Transaction,
  authorityId: number,
  statuses: readonly ImportedStatus[],
): Promise<number> {
  const wereRevoked = await tx<{ serial: string }[]>`
    with removed as (delete from imported_statuses where authority_id = ${authorityId} returning *)
    select encode(serial, 'hex') as serial from removed where revoked_at is not null`;
  const lifted = new Set(wereRevoked.map(({ serial }) => serial));

  for (let start = 0; start < statuses.length; start += ROWS_PER_INSERT) {
    const rows = statuses
      .slice(start, start + ROWS_PER_INSERT)
      .map((status) => ({ ...status, serial: status.serial.toString('hex') }));
    for (const { serial, revokedAt } of rows) if (revokedAt) lifted.delete(serial);
    await tx`
      insert into imported_statuses (authority_id, serial, revoked_at, reason, invalid_since)
      select ${authorityId}::integer, decode(serial, 'hex'), "revokedAt", reason, "invalidSince"
      from json_to_recordset(${JSON.stringify(rows)}::text::json)
        as status (serial text, "revokedAt" timestamptz, reason text, "invalidSince" timestamptz)`;
  }
  await bumpListRevision(tx, [authorityId]);
  return lifted.size;
}

/** Removes and returns the status of a certificate that now gets a row in `certificates`. */
export async function takeImportedStatus(
  tx: Transaction,
  authorityId: number,
  serial: Buffer,
): Promise<Revocation | undefined> {
  const [status] = await tx<Revocation[]>`
    delete from imported_statuses where authority_id = ${authorityId} and serial = ${serial}
    returning revoked_at, coalesce(reason, 'unspecified') as reason, invalid_since`;
  return status;
}

export async function countImportedStatuses(
  sql: Sql,
  authorityId: number,
): Promise<{ good: number; revoked: number }> {
  return onlyRow(
    await sql<{ good: number; revoked: number }[]>`
      select count(*) - count(revoked_at) as good, count(revoked_at) as revoked
      from imported_statuses where authority_id = ${authorityId}`,
  );
}
