// The one way to run a transaction, and writes that need no answer.
import { PkilabError } from '../base/errors.js';
import type { Database, Fragment, Transaction } from './database.js';

/** A write fails with these when its transaction has already failed or ended for another reason. */
const CONSEQUENCES = ['25P02', 'UNSAFE_TRANSACTION'];

/** For each open transaction, one promise per write. It resolves to the write's error, if any. */
const pendingWrites = new WeakMap<Transaction, Promise<unknown>[]>();
const failureListeners = new WeakMap<Database, (error: unknown) => void>();

/** Commits what `work` did and returns its result, or rolls back and throws its error. */
export async function inTransaction<Result>(
  database: Database,
  work: (tx: Transaction) => Promise<Result> | Result,
  mode = '',
): Promise<Result> {
  const writes: Promise<unknown>[] = [];
  try {
    // The result is wrapped, because the driver would take an array for a list of queries.
    const { result } = await database.begin(mode, async (tx) => {
      pendingWrites.set(tx, writes);
      return { result: await work(tx) };
    });
    return result;
  } catch (thrown) {
    const error = (await Promise.all(writes)).find(Boolean) ?? markedAsDatabaseError(thrown);
    failureListeners.get(database)?.(error);
    throw error;
  }
}

/** Runs several reads that see the database as it stood at one moment. */
export function inSnapshot<Result>(
  database: Database,
  read: (tx: Transaction) => Promise<Result>,
): Promise<Result> {
  return inTransaction(database, read, 'isolation level repeatable read read only');
}

/**
 * Sends a statement without waiting for its answer, which saves a round trip. Postgres still runs
 * statements in the order sent. If this one fails, the whole transaction fails with its error.
 */
export function writeBehind(tx: Transaction, statement: Fragment): void {
  const writes = pendingWrites.get(tx);
  if (!writes) throw new Error('a write was sent outside inTransaction');
  writes.push(statement.execute().then(() => undefined, causeOf));
}

/** Some trouble, such as a full disk, shows only when a real write fails. */
export function onFailedTransaction(database: Database, listener: (error: unknown) => void): void {
  failureListeners.set(database, listener);
}

function causeOf(error: { code?: string }): unknown {
  return CONSEQUENCES.includes(error.code ?? '') ? undefined : error;
}

/** An outage is recognized by the query on its error, and the driver puts none on a failed BEGIN. */
function markedAsDatabaseError(error: unknown): unknown {
  if (!(error instanceof Error) || error instanceof PkilabError) return error;
  if (!('code' in error) || 'query' in error) return error;
  // The driver deletes the query from the copies that it makes of an error, so it is configurable.
  return Object.defineProperty(error, 'query', { value: 'begin', configurable: true });
}
