// What the store knows of a public key, which it tells by `PublicKey.hash`.
import { lockUntilCommit, onlyRow, type Sql, type Transaction } from './database.js';

export interface KeyHistory {
  /** The serial of a certificate for it that was revoked as compromised. */
  compromised: Buffer | null;
  /** Whether a request for it has ever waited for approval. */
  hasRequests: boolean;
}

/** Orders a report of compromise and a request for the same key, so that neither misses the other. */
export function lockKey(tx: Transaction, keyHash: Buffer): Promise<void> {
  return lockUntilCommit(tx, `key ${keyHash.toString('hex')}`);
}

export async function readKeyHistory(sql: Sql, keyHash: Buffer): Promise<KeyHistory> {
  return onlyRow(
    await sql<KeyHistory[]>`
      select
        (select serial from certificates
         where key_hash = ${keyHash} and reason in ('keyCompromise', 'cACompromise')
         limit 1) as compromised,
        exists (select from requests where key_hash = ${keyHash}) as has_requests`,
  );
}

/** The history, which then holds until the commit. */
export async function lockKeyHistory(tx: Transaction, keyHash: Buffer): Promise<KeyHistory> {
  const [, history] = await Promise.all([lockKey(tx, keyHash), readKeyHistory(tx, keyHash)]);
  return history;
}
