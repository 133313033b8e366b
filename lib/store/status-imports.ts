import { bumpListRevision } from './authorities.js';
import { onlyRow, type Sql, type Transaction } from './database.js';
import { putSerials, type ImportedStatus } from './imported-certificates.js';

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
  for (const { serial, revokedAt } of statuses)
    if (revokedAt) lifted.delete(serial.toString('hex'));
  await putSerials(tx, authorityId, statuses);
  await bumpListRevision(tx, [authorityId]);
  return lifted.size;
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
