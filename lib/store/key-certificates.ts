// The certificates that share a key: renewals, cross-certificates and the links between roots.
import type { Certificate } from '../pkix/certificate.js';
import { isCompromise } from '../pkix/revocation-reasons.js';
import type { CertificateRow } from './certificates.js';
import { anyOf, type Sql, type Transaction } from './database.js';

export type KeyCertificate = Pick<
  CertificateRow,
  | 'id'
  | 'authorityId'
  | 'serial'
  | 'kind'
  | 'der'
  | 'keyHash'
  | 'notBefore'
  | 'notAfter'
  | 'revokedAt'
  | 'reason'
>;

/** Oldest first, from every authority. */
export async function certificatesForKeys(
  sql: Sql,
  keyHashes: readonly Buffer[],
): Promise<KeyCertificate[]> {
  return sql<KeyCertificate[]>`
    select id, authority_id, serial, kind, der, key_hash, not_before, not_after, revoked_at, reason
    from certificates where key_hash = ${anyOf(sql, keyHashes)} order by id`;
}

/** Keeps their statuses from changing until the commit. */
export function lockCertificatesForKey(
  tx: Transaction,
  keyHash: Buffer,
): Promise<Pick<CertificateRow, 'id' | 'reason'>[]> {
  return tx<Pick<CertificateRow, 'id' | 'reason'>[]>`
    select id, reason from certificates where key_hash = ${keyHash} order by id for no key update`;
}

/**
 * The revocation that counts against a chain of certificates: that of one of them, or a compromise
 * of one of their keys. A final one goes before a hold.
 */
export function revocationAmong(
  stored: readonly KeyCertificate[],
  chain: readonly Certificate[],
): KeyCertificate | undefined {
  const revocations = chain.flatMap(({ der, publicKey }) => {
    const ofKey = stored.filter(({ reason, keyHash }) => reason && keyHash.equals(publicKey.hash));
    const own = ofKey.filter((row) => row.der.equals(der));
    return [...own, ...ofKey.filter(({ reason }) => isCompromise(reason))];
  });
  return revocations.find(({ reason }) => reason !== 'certificateHold') ?? revocations[0];
}
