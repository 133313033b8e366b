// Which public URL the stored certificates and CRLs were made under, read from their own bytes.
import type { CertificateRow } from './certificates.js';
import { onlyRow, type Sql } from './database.js';

export interface CertificatesAtAddress extends Pick<CertificateRow, 'authorityId'> {
  /** The public URL that they point to. */
  address: string;
  /** Each CA certificate has a row of its own. */
  caCertificateId: number | null;
  /** A CA certificate's. */
  serial: Buffer | null;
  ofDevices: boolean;
  count: number;
}

/** An issuer's own URLs, each without the public URL that it begins with. */
export type Paths = Record<'crl' | 'ocsp' | 'certificate', string>;

/**
 * The issuer's certificates in use whose CRL is at none of `liveUrls`. Only those count that were
 * signed here. An earlier release did not mark a CA certificate as imported, so they must also be no
 * older than the authority, and have all three of its paths.
 */
export async function findCertificatesElsewhere(
  sql: Sql,
  { id, createdAt }: { id: number; createdAt: Date },
  paths: Paths,
  liveUrls: readonly string[],
  now: Date,
): Promise<CertificatesAtAddress[]> {
  const place = (text: string) => sql`position(${Buffer.from(text)}::bytea in der)`;
  // In DER a URL follows the tag 0x86, which is \206 when escaped, and the bytes of its length.
  const rows = await sql<CertificatesAtAddress[]>`
    select authority_id, device_id is not null as of_devices, count(*) as count,
      case when kind = 'authority' then id end as ca_certificate_id,
      case when kind = 'authority' then serial end as serial,
      split_part(encode(substring(der for ${place(paths.crl)} - 1), 'escape'), '\\206', -1) as address
    from certificates c
    where authority_id = ${id} and revoked_at is null and not_after >= ${now}
      and imported_at is null and issued_at >= ${createdAt}
      and case kind
        when 'endEntity' then (device_id is null and not device_deleted)
          or exists (select from devices where id = c.device_id and certificate_id = c.id)
        when 'authority' then not exists (
          select from certificates later
          where later.key_hash = c.key_hash and later.authority_id = c.authority_id
            and later.id > c.id and later.kind = 'authority' and later.revoked_at is null)
          or id in (select certificate_id from authorities)
        end
      ${liveUrls.map((url) => sql`and ${place(url)} = 0`)}
      ${Object.values(paths).map((path) => sql`and ${place(path)} > 0`)}
    group by 1, 2, 4, 5, 6 order by min(id)`;
  return rows.flatMap((row) => {
    const address = /https?:\/\/.*/.exec(row.address)?.[0];
    return address ? [{ ...row, address }] : [];
  });
}

export async function lastCertificateId(sql: Sql): Promise<number> {
  return onlyRow(await sql<{ id: number }[]>`select coalesce(max(id), 0) as id from certificates`)
    .id;
}

/** Has the authority's complete CRL reissued at its next request, unless it holds this URL. */
export async function outdateCrlWithout(sql: Sql, authorityId: number, url: string): Promise<void> {
  await sql`
    update crls set reissue_at = 'epoch'
    where authority_id = ${authorityId} and kind = 'complete'
      and position(${Buffer.from(url)}::bytea in der) = 0`;
}
