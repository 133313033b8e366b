// Why the database at a URL cannot be used, in one line that never shows its password.
import { isIPv6 } from 'node:net';
import { messageOf, PkilabError } from '../../lib/base/errors.js';
import { DENIED_STATE } from '../../lib/base/outage.js';
import { quote } from '../../lib/store/backup/schema.js';
import { connect, urlParameters } from '../../lib/store/database.js';

const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];

const PARAMETERS_WITH_ANY_TEXT =
  /[?&](user|password|host|dbname|options|application_name|ssl\w+)=[^&]*/g;
const HOST_AND_PORT = /^(\[.*\]|[^:]*)(:\d*)?$/;

const REASONS: Record<string, string> = {
  ECONNREFUSED: 'nothing is listening there',
  ENOENT: 'nothing is listening there',
  ENOTFOUND: 'the host name is unknown',
  CONNECT_TIMEOUT: 'it does not answer in time',
  QUERY_TIMEOUT: 'it does not answer in time',
  SSL_NOT_SUPPORTED: 'it offers no TLS',
  ERR_TLS_CERT_ALTNAME_INVALID: 'its certificate is for another host',
};

const HINTS: [code: RegExp, hint: string][] = [
  [/^SSL_NOT_SUPPORTED$/, 'Set ssl = on in Postgres, or ask for less with sslmode in the URL.'],
  [/ALTNAME/, 'Give --database-url a host name or address that the certificate has.'],
  [
    /SELF_SIGNED|^UNABLE_TO_(VERIFY|GET_ISSUER)/,
    "Add sslrootcert=FILE to --database-url, with the CA that issued Postgres's certificate.",
  ],
  [/^CERT_/, 'Check the clock, and give Postgres a valid certificate.'],
  [/^28/, 'Check the user and password in --database-url, and pg_hba.conf.'],
];

export function requireReadableUrl(url: string): void {
  const hint = 'Write it as postgres://USER:PASSWORD@HOST:5432/NAME, with the password %-encoded.';
  const refusal = new PkilabError('configuration', 'The database URL cannot be read.', { hint });
  if (!/^postgres(ql)?:\/\//.test(url) || spillsPassword(url)) throw refusal;
  // The driver would take a mistyped mode for one that checks less than was meant.
  const mode = urlParameters(url).get('sslmode');
  if (mode !== null && !SSL_MODES.includes(mode)) {
    throw refusal.with({ hint: `Its sslmode must be one of: ${SSL_MODES.join(', ')}.` });
  }
  try {
    // This only reads the URL. A connection is made by the first query.
    connect(url);
  } catch (error) {
    const { path } = error as NodeJS.ErrnoException;
    throw path ? refusal.with({ hint: `It names ${path}, which cannot be opened.` }) : refusal;
  }
}

/** Whether part of a password would be taken for the host or the name, which errors show. */
function spillsPassword(url: string): boolean {
  const bare = url.replace(/^\w+:\/\//, '').replace(PARAMETERS_WITH_ANY_TEXT, '?');
  const hasRawDelimiter = /^[^/?#]*:[^/?#]*[/?#].*@/s.test(bare);
  // As when the "@" is missing.
  const hosts = /^(?:[^/?]*@)?([^/?]*)/.exec(bare)?.[1]?.split(',') ?? [];
  return hasRawDelimiter || !hosts.every((host) => HOST_AND_PORT.test(host) || isIPv6(host));
}

export function explainConnectionError(url: string, error: unknown): PkilabError {
  if (error instanceof PkilabError) return error;
  if (error instanceof AggregateError) return explainConnectionError(url, error.errors[0]);
  const { host, port, path, database, user } = connect(url).options;
  const { code = '' } = error as NodeJS.ErrnoException;
  const place = path || `${host[0]}:${port[0]}`;
  const reason = REASONS[code] ?? messageOf(error);
  const hint =
    code === DENIED_STATE
      ? `As a superuser, run: GRANT CONNECT ON DATABASE ${quote(String(database))} TO ${quote(String(user))};`
      : HINTS.find(([pattern]) => pattern.test(code))?.[1];
  return new PkilabError(
    'unavailable',
    `Cannot use the database "${database}" at ${place}: ${reason}.`,
    { hint: hint ?? 'Check that Postgres is running, and --database-url.' },
  );
}
