import postgres from 'postgres';
import { withWriteBehind } from './write-behind.js';

/** The pool. Never use it inside a transaction: when all connections are taken, that deadlocks. */
export type Database = postgres.Sql;
export type Transaction = postgres.TransactionSql;
/** Either of the two. */
export type Sql = postgres.ISql;

/** Part of a statement. */
export type Fragment = postgres.PendingQuery<postgres.Row[]>;

export type ConnectionOptions = postgres.Options<Record<string, postgres.PostgresType>>;

const BIGINT_OID = 20;

/** Columns come back in camelCase, and bigint as a number: no id or count nears 2^53. */
export function connect(url: string, options: ConnectionOptions = {}): Database {
  const database = postgres(url, {
    transform: { ...postgres.camel, json: false, undefined: null },
    types: { bigint: { to: BIGINT_OID, from: [BIGINT_OID], serialize: String, parse: Number } },
    onnotice: () => undefined,
    ...options,
  });
  return withWriteBehind(database);
}

export function isUniqueViolation(error: unknown): boolean {
  return error instanceof postgres.PostgresError && error.code === '23505';
}

/** Whether a row that `column` was to refer to has gone. */
export function isMissingReference(error: unknown, column: string): boolean {
  if (!(error instanceof postgres.PostgresError) || error.code !== '23503') return false;
  return error.constraint_name?.endsWith(`_${column}_fkey`) ?? false;
}

/** The row of a statement that always returns exactly one. */
export function onlyRow<Row>(rows: readonly Row[]): Row {
  const [row] = rows;
  if (row === undefined) throw new Error('a statement returned no row');
  return row;
}

/** Several reads that see the database as it stood at one moment. */
export async function inSnapshot<Result>(
  database: Database,
  read: (tx: Transaction) => Promise<Result>,
): Promise<Result> {
  const mode = 'isolation level repeatable read read only';
  const { result } = await database.begin(mode, async (tx) => ({ result: await read(tx) }));
  return result;
}

/** Makes transactions about the same thing take turns, on whichever replica they run. */
export async function lockUntilCommit(tx: Transaction, subject: string): Promise<void> {
  await lockStatement(tx, subject);
}

export function lockStatement(tx: Transaction, subject: string): Fragment {
  return tx`select pg_advisory_xact_lock(hashtextextended(${subject}, 0))`;
}
