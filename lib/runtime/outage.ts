// Tells a database that is away from a query that is wrong. The driver's errors are known by their
// codes, so that a process without a database need not load it.

const UNREACHABLE = 'cannot be reached';
const SILENT = 'does not answer in time';

/** Node's and the driver's own codes. */
const CONNECTION_FAILURES = new Map([
  ['ECONNREFUSED', UNREACHABLE],
  ['ECONNRESET', UNREACHABLE],
  ['EPIPE', UNREACHABLE],
  ['EHOSTUNREACH', UNREACHABLE],
  ['ENETUNREACH', UNREACHABLE],
  ['ENOTFOUND', UNREACHABLE],
  ['EAI_AGAIN', UNREACHABLE],
  ['CONNECTION_CLOSED', UNREACHABLE],
  ['CONNECTION_ENDED', UNREACHABLE],
  ['CONNECTION_DESTROYED', UNREACHABLE],
  ['ETIMEDOUT', SILENT],
  ['CONNECT_TIMEOUT', SILENT],
  ['QUERY_TIMEOUT', SILENT],
  ['QUEUE_TIMEOUT', SILENT],
]);

export const READ_ONLY_STATE = '25006';

/** By SQLSTATE, or its class. The first match counts. */
const SERVER_FAILURES: [prefix: string, condition: string][] = [
  [READ_ONLY_STATE, 'is read-only'],
  ['42501', 'denies pkilab its tables'],
  ['53100', 'has a full disk'],
  ['53300', 'has no connection to spare'],
  ['53', 'is out of resources'],
  ['57014', SILENT],
  ['55P03', SILENT],
  ['57', 'is stopping or starting'],
  ['58', 'cannot read or write its files'],
  ['08', UNREACHABLE],
  ['28', 'refuses the login'],
  ['3D000', 'does not exist'],
  ['55000', 'is not taking connections'],
  ['40', 'gave up on a transaction that collided with another'],
];

/** What is the matter with the database, such as "is read-only". Undefined for any other error. */
export function databaseCondition(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  const { code = '', syscall } = error as NodeJS.ErrnoException;
  if (error.name === 'PostgresError') {
    return SERVER_FAILURES.find(([prefix]) => code.startsWith(prefix))?.[1];
  }
  // A stopped Postgres takes its Unix socket with it.
  if (syscall === 'connect' && error.message.includes('.s.PGSQL.')) return UNREACHABLE;
  return CONNECTION_FAILURES.get(code);
}
