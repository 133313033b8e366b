import { InvalidArgumentError, Option } from 'commander';
import { isAddress } from '../../lib/base/address.js';
import { formatDuration, isDuration, parseDuration, SECOND } from '../../lib/base/duration.js';
import { parseHttpUrl } from '../../lib/base/urls.js';
import { SERVICES, type Service } from './options.js';

/** The flags of `serve`, as commander hands them over. */
export interface ServeFlags {
  dataDir?: string;
  lab?: string;
  logFormat?: 'text' | 'json';
  host?: string;
  port: number;
  extraPort?: number[];
  ldapPort?: number;
  publicUrl?: string;
  trustedProxy?: string[];
  tlsPort?: number;
  publicTlsUrl?: string;
  deviceTlsName?: string[];
  deviceTlsCert?: string;
  deviceTlsKey?: string;
  clientCertHeader?: string;
  adminHost: string;
  adminPort: number;
  grpcPort: number;
  adminTls?: boolean;
  tlsCert?: string;
  tlsKey?: string;
  tlsName?: string[];
  databaseUrl?: string;
  postgresDir?: string;
  databaseTimeout: number;
  databaseConnections: number;
  masterKeyFile?: string;
  pkcs11Module?: string;
  pkcs11Timeout: number;
  services: Service[];
  caAddress?: string;
  serviceTokenFile?: string;
  serverCa?: string;
  allowPlaintext?: boolean;
}

export const USUAL_DATABASE = { timeout: 5 * SECOND, connections: 10 };
/** Under the database's, so that no wait for a lock outlasts a hung token. */
export const USUAL_PKCS11_TIMEOUT = 3 * SECOND;

const option = (flags: string, description: string) => new Option(flags, description);

/** By their heading in the help. */
export function serveFlags(): Record<string, Option[]> {
  return {
    'Lab:': [
      option('--data-dir <dir>', 'keys, token and database (default: ~/.local/share/pkilab)'),
      option('--lab <file>', 'apply a lab file before serving'),
      option('--log-format <format>', 'text on a terminal, else json').choices(['text', 'json']),
    ],
    'Device port:': [
      option('--host <address>', 'listen here only (default: every address)').argParser(host),
      option('--port <port>', '0 picks a free one').argParser(port).default(8080),
      option('--extra-port <ports>', 'serve the same on these too').argParser(ports),
      option('--ldap-port <port>', 'CRLs and CA certificates by LDAP (default: off)').argParser(
        port,
      ),
      option('--public-url <url>', 'what goes into certificates and Junos lines').argParser(url),
      option('--trusted-proxy <networks>', 'believe their X-Forwarded-For and -Proto').argParser(
        list,
      ),
    ],
    'HTTPS for devices:': [
      option('--tls-port <port>', 'serve the same by HTTPS (default: off)').argParser(port),
      option('--public-tls-url <url>', 'where devices reach it, or a proxy').argParser(tlsUrl),
      option('--device-tls-name <names>', 'more names for its certificate').argParser(hosts),
      option('--device-tls-cert <file>', 'your own certificate chain, in PEM'),
      option('--device-tls-key <file>', 'its private key, in PEM'),
      option(
        '--client-cert-header <name>',
        "a proxy's header for the client's certificate",
      ).argParser(header),
    ],
    'Admin side:': [
      option('--admin-host <address>', 'TLS is on off loopback')
        .argParser(host)
        .default('127.0.0.1'),
      option('--admin-port <port>', 'REST and the console').argParser(port).default(8081),
      option('--grpc-port <port>', 'gRPC').argParser(port).default(8082),
      option('--admin-tls', 'use TLS on loopback too'),
      option('--tls-cert <file>', 'your own certificate chain, in PEM'),
      option('--tls-key <file>', 'its private key, in PEM'),
      option('--tls-name <names>', "more names for the internal CA's certificate").argParser(list),
    ],
    'Database:': [
      option('--database-url <url>', 'Postgres 15 or later (default: an embedded one)'),
      option('--postgres-dir <dir>', 'the Postgres to run: its folder, or "packaged" for npm\'s'),
      option('--database-timeout <duration>', 'a slower query counts as an outage')
        .argParser(duration)
        .default(USUAL_DATABASE.timeout, formatDuration(USUAL_DATABASE.timeout)),
      option('--database-connections <count>', 'the most to open')
        .argParser(count)
        .default(USUAL_DATABASE.connections),
      option('--master-key-file <file>', 'in place of master.key in the data directory'),
    ],
    'Keys in an HSM:': [
      option('--pkcs11-module <file>', "the token's PKCS#11 library"),
      option('--pkcs11-timeout <duration>', 'a slower signature counts as an outage')
        .argParser(duration)
        .default(USUAL_PKCS11_TIMEOUT, formatDuration(USUAL_PKCS11_TIMEOUT)),
    ],
    'Services apart:': [
      option('--services <names>', 'which to run')
        .argParser(services)
        .default([...SERVICES], SERVICES.join()),
      option('--ca-address <host:port>', 'gRPC address of the ca service').argParser(address),
      option('--service-token-file <file>', 'the token of front ends that have none of their own'),
      option('--server-ca <file>', "trust this CA for the ca service's TLS"),
      option('--allow-plaintext', 'call a ca service off loopback without TLS'),
    ],
  };
}

export function variableOf(flag: Option): string {
  return `PKILAB_${flag.name().toUpperCase().replaceAll('-', '_')}`;
}

function port(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('A port is a number from 0 to 65535.');
}

function ports(text: string, before: number[] = []): number[] {
  return [...before, ...list(text).map((each) => port(each))];
}

function count(text: string): number {
  if (/^\d{1,4}$/.test(text) && Number(text) >= 2) return Number(text);
  throw new InvalidArgumentError('Give a number from 2 to 9999.');
}

function duration(text: string): number {
  const milliseconds = isDuration(text) ? parseDuration(text) : 0;
  if (milliseconds > 0 && milliseconds <= parseDuration('1d')) return milliseconds;
  throw new InvalidArgumentError('Give a duration of up to a day, such as 500ms or 10s.');
}

function host(text: string): string {
  const bare = text.replace(/^\[(.*)\]$/, '$1');
  if (/^[\w.-]+$|^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.test(bare)) return bare;
  throw new InvalidArgumentError('Give an IP address or a host name, without a port.');
}

function address(text: string): string {
  if (/^([\w.-]+|\[[\da-f:.]+\]):\d{1,5}$/i.test(text)) return text;
  throw new InvalidArgumentError('Write it as ca.example.net:8082 or [2001:db8::1]:8082.');
}

/** In ASCII and without a trailing slash, as it goes into certificates. */
function url(text: string): string {
  const parsed = /^https?:\/\//i.test(text) ? parseHttpUrl(text) : undefined;
  if (parsed && !(parsed.search || parsed.hash || parsed.username || parsed.password)) {
    return `${parsed.origin}${parsed.pathname.replace(/\/+$/, '')}`;
  }
  throw new InvalidArgumentError('Write it as http://192.0.2.10:8080 or http://pki.example.net.');
}

function tlsUrl(text: string): string {
  if (/^https:\/\//i.test(text) && parseHttpUrl(text)) return url(text);
  throw new InvalidArgumentError('Write it as https://192.0.2.10:8443 or https://pki.example.net.');
}

function hosts(text: string, before: string[] = []): string[] {
  const names = list(text).map(host);
  if (names.every(isAddress)) return [...before, ...names];
  throw new InvalidArgumentError('Give IP addresses or host names, without a port.');
}

function header(text: string): string {
  if (/^[\w-]+$/.test(text)) return text;
  throw new InvalidArgumentError('Give the name of a header, such as X-Client-Cert.');
}

/** Separated by commas, or by repeating the flag. */
function list(text: string, before: string[] = []): string[] {
  return [...before, ...text.split(/[\s,]+/).filter((item) => item !== '')];
}

function services(text: string): Service[] {
  const names = list(text.toLowerCase());
  const chosen = SERVICES.filter((service) => names.includes(service));
  if (chosen.length > 0 && chosen.length === new Set(names).size) return chosen;
  throw new InvalidArgumentError(`Choose among ${SERVICES.join(', ')}.`);
}
