// Locks that last until the commit, and hold across replicas. To avoid deadlocks, a transaction
// takes those that it needs in this order:
//
//   1. the catalog, to change authorities or profiles   lockCatalog
//   2. a CMP transaction, or an ACME order              lockCmpTransaction or lockOrder
//   3. a device, by its names                           lockIdentity
//   4. a public key                                     lockKey
//   5. issuance as a whole                              joinIssuance or pauseIssuance
//   6. the rows of certificates, oldest first
//   7. the rows of a device, a request, a fault and a credential
//   8. the watch list's version, which a trigger raises when a device's address changes
//
// An import or a lab file locks no device. It pauses issuance, which every other change to a device
// joins before it reads.
//
// Test runs have one lock among them, `lockRuns`, and take no other.
//
// A change to many devices or keys cannot always keep to it. Postgres then ends one of the two
// transactions after a second, and `change` runs that one again.
//
// The functions here do not wait. The next statement of the transaction runs once the lock is held.
import type { Transaction } from './database.js';
import { writeBehind } from './transaction.js';

/** Makes transactions about the same thing take turns. `subject` names the thing. */
export function lockUntilCommit(tx: Transaction, subject: string): void {
  writeBehind(tx, tx`select pg_advisory_xact_lock(hashtextextended(${subject}, 0))`);
}

/** Makes changes to a device take turns. It goes by identity, which a new device already has. */
export function lockIdentity(tx: Transaction, identity: Buffer): void {
  lockUntilCommit(tx, identity.toString('hex'));
}

/** Orders a report of compromise and a request for the same key, so that neither misses the other. */
export function lockKey(tx: Transaction, keyHash: Buffer): void {
  lockUntilCommit(tx, `key ${keyHash.toString('hex')}`);
}

/** Makes changes to test runs take turns, so that two of them never claim the same device. */
export function lockRuns(tx: Transaction): void {
  lockUntilCommit(tx, 'runs');
}

/** Every transaction that signs a certificate holds this. Any number can hold it at once. */
export function joinIssuance(tx: Transaction): void {
  writeBehind(tx, tx`select pg_advisory_xact_lock_shared(hashtextextended('issuance', 0))`);
}

/**
 * For a change that withdraws the right to issue, such as revoking a CA. Certificates that are being
 * signed commit first, and all later ones are decided after this change has committed.
 */
export function pauseIssuance(tx: Transaction): void {
  lockUntilCommit(tx, 'issuance');
}
