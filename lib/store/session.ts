// How to connect to a given database, so that it behaves as our SQL expects however it is set up.
import { SECOND } from '../base/duration.js';
import { PkilabError } from '../base/errors.js';
import {
  connect,
  onlyRow,
  urlParameters,
  type ConnectionOptions,
  type Database,
  type Rows,
} from './database.js';

/** PgBouncer passes these on to Postgres, and refuses a client that asks for any other. */
const POOLER_SAFE: Settings = {
  client_encoding: 'UTF8',
  DateStyle: 'ISO, MDY',
  TimeZone: 'UTC',
  standard_conforming_strings: 'on',
};

/** Any other value gives wrong answers or loses data. The first is set where none of them holds. */
const REQUIRED: Record<string, [string, ...string[]]> = {
  // A statement must see what was committed while it waited for a lock.
  default_transaction_isolation: ['read committed'],
  // How long to wait for a standby is the administrator's choice. Not waiting for the disk is not.
  synchronous_commit: ['on', 'local', 'remote_write', 'remote_apply'],
  bytea_output: ['hex'],
  IntervalStyle: ['postgres'],
  extra_float_digits: ['1', '2', '3'],
  array_nulls: ['on'],
  transform_null_equals: ['off'],
};

/** pkilab keeps its own time limits, and a migration or a backup takes as long as it needs. */
const TIMEOUTS = [
  'statement_timeout',
  'lock_timeout',
  'transaction_timeout',
  'idle_in_transaction_session_timeout',
  'idle_session_timeout',
];

// default_transaction_read_only is left alone. It is how an administrator stops writes to a database
// that is being moved, and a certificate written there all the same would be lost.

/**
 * A pooler may give its connection to another client as soon as a transaction ends. Prepared
 * statements would go with it, and so would the answer to a query that was sent right behind.
 */
const THROUGH_POOLER = { prepare: false, max_pipeline: 1 };

/** A connection lingers a moment after its end, and `otherSessions` must not count this one. */
const NOT_A_SERVER: Settings = { application_name: 'pkilab probe' };

const TLS_PARAMETERS = ['sslmode', 'ssl', 'sslrootcert', 'sslcert', 'sslkey'];
const PROTOCOL_VIOLATION = '08P01';

type Settings = Record<string, string>;

export interface Session {
  options: Pick<ConnectionOptions, 'ssl' | 'prepare' | 'max_pipeline'>;
  settings: Settings;
}

interface Findings {
  user: string;
  name: string;
  /** What a session starts with, of the settings above that this version of Postgres has. */
  defaults: Settings;
  isPooled: boolean;
}

/** Connects once, to see what is at the URL. `timeout` is in milliseconds. */
export async function negotiateSession(url: string, timeout: number): Promise<Session> {
  if (choosesTls(url)) return negotiate(url, undefined, timeout);
  try {
    return await negotiate(url, 'prefer', timeout);
  } catch (error) {
    if (!mayWorkWithoutTls(error)) throw error;
    // As psql does, and the driver does not: a server may offer TLS, but not to this client.
    return negotiate(url, false, timeout).catch((again: unknown) => {
      throw isRefusedByRule(again) ? error : again;
    });
  }
}

export function connectAs(url: string, session: Session, options: ConnectionOptions): Database {
  const database = connect(url, {
    connection: { application_name: 'pkilab' },
    ...session.options,
    ...options,
  });
  // As an option, these would give way to the URL's parameters.
  Object.assign(database.options.connection, session.settings);
  return database;
}

function choosesTls(url: string): boolean {
  const parameters = urlParameters(url);
  const { PGSSLMODE, PGSSL } = process.env;
  return Boolean(PGSSLMODE || PGSSL) || TLS_PARAMETERS.some((name) => parameters.has(name));
}

function mayWorkWithoutTls(error: unknown): boolean {
  const { code = '' } = error as NodeJS.ErrnoException;
  return isRefusedByRule(error) || /^(ERR_SSL_|EPROTO$)/.test(code);
}

/** By pg_hba.conf, and not for a wrong password. */
function isRefusedByRule(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === '28000';
}

async function negotiate(
  url: string,
  ssl: ConnectionOptions['ssl'],
  timeout: number,
): Promise<Session> {
  const seconds = timeout / SECOND;
  const database = connectAs(
    url,
    { options: { ssl, ...THROUGH_POOLER }, settings: { ...POOLER_SAFE, ...NOT_A_SERVER } },
    { max: 1, connect_timeout: seconds, query_timeout: seconds * 2 },
  );
  try {
    const found = await examine(database);
    if (!found.isPooled) return { options: { ssl }, settings: settingsOver(found.defaults) };
    requireSoundDefaults(found);
    await requireTransactions(database);
    return { options: { ssl, ...THROUGH_POOLER }, settings: POOLER_SAFE };
  } finally {
    await database.end({ timeout: 0 });
  }
}

async function examine(database: Database): Promise<Findings> {
  const names = [...Object.keys(REQUIRED), ...TIMEOUTS].map((name) => `'${name}'`).join();
  // One message and one transaction, so that the timeouts being looked for do not end it.
  const results = await database.unsafe(`
    set local statement_timeout = 0;
    select pg_backend_pid() as pid, quote_ident(session_user) as user,
      quote_ident(current_database()) as name, json_object_agg(name, reset_val) as defaults
    from pg_settings where name in (${names})`);
  const rows = results.at(-1) as unknown as Rows<Omit<Findings, 'isPooled'> & { pid: number }>;
  const { pid, ...found } = onlyRow(rows);
  // A pooler makes up the process id that it greets a client with.
  return { ...found, isPooled: pid !== rows.state.pid };
}

function settingsOver(defaults: Settings): Settings {
  const settings = { ...POOLER_SAFE };
  for (const [name, values] of Object.entries(REQUIRED)) {
    settings[name] = values.find((value) => value === defaults[name]) ?? values[0];
  }
  for (const name of TIMEOUTS) if (name in defaults) settings[name] = '0';
  return settings;
}

function requireSoundDefaults({ user, name: database, defaults }: Findings): void {
  const wrong = Object.entries(REQUIRED).filter(
    ([name, values]) => !values.includes(defaults[name] ?? ''),
  );
  if (wrong.length === 0) return;
  const found = wrong.map(([name]) => `${name} = '${defaults[name]}'`).join(' and ');
  const fixes = wrong.map(
    ([name, [value]]) => `ALTER ROLE ${user} IN DATABASE ${database} SET ${name} = '${value}';`,
  );
  throw new PkilabError(
    'configuration',
    `The database has ${found}, which pkilab cannot change through a connection pooler.`,
    {
      hint: `Connect to Postgres directly, or run this and restart the pooler: ${fixes.join(' ')}`,
    },
  );
}

async function requireTransactions(database: Database): Promise<void> {
  try {
    await database.begin(() => undefined);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== PROTOCOL_VIOLATION) throw error;
    throw new PkilabError('configuration', 'The connection pooler allows no transactions.', {
      hint: 'Set its pool_mode to transaction or session.',
    });
  }
}
