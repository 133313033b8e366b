// Tells an unavailable database from a wrong query. A driver error is recognized by the query that
// it carries and not by its class, so a process without a database need not load the driver.

const UNREACHABLE = 'cannot be reached';
const SILENT = 'does not answer in time';

export const READ_ONLY_STATE = '25006';
export const DISK_FULL_STATE = '53100';
export const DENIED_STATE = '42501';
const DEADLOCK_STATE = '40P01';

/** Each prefix is matched against the driver's own code or the SQLSTATE. The first match counts. */
const FAILURES: [prefix: string, condition: string][] = [
  ['CONNECTION_', UNREACHABLE],
  ['ECONNRESET', UNREACHABLE],
  ['CONNECT_TIMEOUT', SILENT],
  ['QUERY_TIMEOUT', SILENT],
  ['QUEUE_TIMEOUT', SILENT],
  [READ_ONLY_STATE, 'is read-only'],
  [DENIED_STATE, 'denies pkilab its tables'],
  [DISK_FULL_STATE, 'has a full disk'],
  ['53300', 'has no connection to spare'],
  ['53', 'is out of resources'],
  ['57014', SILENT],
  ['55P03', SILENT],
  ['57', 'is stopping or starting'],
  ['58', 'cannot read or write its files'],
  ['08', UNREACHABLE],
  ['28', 'refuses the login'],
  ['3D000', 'does not exist'],
  ['40', 'gave up on a transaction that collided with another'],
];

/** What is wrong with the database, such as "is read-only". Undefined for any other error. */
export function databaseCondition(error: unknown): string | undefined {
  if (!(error instanceof Error && 'query' in error)) return undefined;
  const { code = '', syscall } = error as NodeJS.ErrnoException;
  if (syscall || error instanceof AggregateError) return UNREACHABLE;
  // A severity above ERROR ends the session, so Postgres is refusing connections for some reason.
  const isFatal = 'severity' in error && error.severity !== 'ERROR';
  const known = FAILURES.find(([prefix]) => code.startsWith(prefix))?.[1];
  return known ?? (isFatal ? 'refuses connections' : undefined);
}

/** What to do about an error that has a condition. Most pass by themselves, but these do not. */
export function databaseRemedy(error: unknown): string {
  const { code } = error as NodeJS.ErrnoException;
  if (code === DENIED_STATE) {
    return 'Its user lacks a grant: ca needs SELECT, INSERT, UPDATE and DELETE on all tables in the schema, and ocsp needs SELECT. Restart pkilab to be given the exact statement.';
  }
  if (code === READ_ONLY_STATE) {
    return 'Service resumes by itself once Postgres takes writes. It takes none as a standby, or while default_transaction_read_only is on.';
  }
  return 'Try again shortly. Service resumes by itself once Postgres works.';
}

/** Postgres has rolled the transaction back, so that another could go on. */
export function isDeadlock(error: unknown): boolean {
  return error instanceof Error && 'code' in error && error.code === DEADLOCK_STATE;
}
