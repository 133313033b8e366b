// What a deleted authority had revoked, kept for the CRLs of other authorities with its name.
import type { CertifiedAuthority } from './catalog.js';
import type { Revocation } from './certificates.js';
import { issuerNameOf } from './crl-scope.js';
import type { Transaction } from './database.js';
import type { ImportedStatus } from './imported-certificates.js';

/** Returns how many revocations were kept. Call it before the authority's rows are removed. */
export async function retainRevocations(
  tx: Transaction,
  authority: CertifiedAuthority,
): Promise<number> {
  const { id, certificate } = authority;
  const { count } = await tx`
    insert into retained_revocations
    select ${issuerNameOf(authority)}, serial, ${certificate.publicKey.hash},
      revoked_at, reason, invalid_since
    from (
      select serial, revoked_at, reason, invalid_since from certificates where authority_id = ${id}
      union all
      select serial, revoked_at, reason, invalid_since from imported_statuses where authority_id = ${id}
    ) as statuses
    where revoked_at is not null and reason is distinct from 'removeFromCRL'
    on conflict do nothing`;
  return count;
}

/** Removes and returns those of a CA that is imported again, which then speaks for itself. */
export async function takeRetainedRevocations(
  tx: Transaction,
  certificate: CertifiedAuthority['certificate'],
): Promise<ImportedStatus[]> {
  const rows = await tx<(Revocation & { serial: Buffer; revokedAt: Date })[]>`
    delete from retained_revocations
    where issuer_name = ${issuerNameOf(certificate)}
    and issuer_key_hash = ${certificate.publicKey.hash}
    returning serial, revoked_at, reason, invalid_since`;
  return rows.map(({ serial, revokedAt, reason, invalidSince }) => ({
    serial,
    revokedAt,
    reason: reason ?? undefined,
    invalidSince: invalidSince ?? undefined,
  }));
}
