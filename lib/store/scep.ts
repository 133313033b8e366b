import type { CertificateRow } from './certificates.js';
import type { Sql } from './database.js';

/** The first certificate for a key that the same authority issued after another certificate. */
export async function findNextForKey(
  sql: Sql,
  after: Pick<CertificateRow, 'id' | 'authorityId'>,
  keyHash: Buffer,
): Promise<Buffer | undefined> {
  const [row] = await sql<{ der: Buffer }[]>`
    select der from certificates
    where authority_id = ${after.authorityId} and id > ${after.id} and key_hash = ${keyHash}
    order by id limit 1`;
  return row?.der;
}
