// What the store knows of a public key, which it tells by `PublicKey.hash`.
import { onlyRow, type Sql, type Transaction } from './database.js';
import { lockKey } from './locks.js';

export interface KeyHistory {
  /** The serial of a certificate for it that was revoked as compromised. */
  compromised: Buffer | null;
  /** Whether a request for it has ever waited for approval. */
  hasRequests: boolean;
}

export async function readKeyHistory(sql: Sql, keyHash: Buffer): Promise<KeyHistory> {
  return onlyRow(
    await sql<KeyHistory[]>`
      select
        (select serial from certificates
         where key_hash = ${keyHash} and reason in ('keyCompromise', 'cACompromise')
         union all select serial from compromised_keys where key_hash = ${keyHash}
         limit 1) as compromised,
        exists (select from requests where key_hash = ${keyHash}) as has_requests`,
  );
}

/** Locks the key and reads its history, which then cannot change until the commit. */
export function lockKeyHistory(tx: Transaction, keyHash: Buffer): Promise<KeyHistory> {
  lockKey(tx, keyHash);
  return readKeyHistory(tx, keyHash);
}
