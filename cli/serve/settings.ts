// From flags and variables to the options of a server.
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { systemClock } from '../../lib/base/clock.js';
import { messageOf, PkilabError } from '../../lib/base/errors.js';
import { FRONT_END_NAMES, type FrontEndName } from '../../lib/protocols/index.js';
import { dataDirectory } from '../../lib/runtime/data-directory.js';
import { createLogger } from '../../lib/runtime/log.js';
import { readText } from '../../lib/runtime/private-files.js';
import { parseMasterKey } from './key-file.js';
import { UsageError, type Terminal } from '../terminal.js';
import { variableOf, type ServeFlags } from './flags.js';
import type { ServerOptions, Service } from './options.js';

type Environment = Terminal['env'];

/**
 * Each flag that was not given takes its variable. Commander's own way would read `false` as true,
 * and an empty variable, which is how a Compose file leaves one out, as a value.
 */
export function readFlags(command: Command, env: Environment): ServeFlags {
  for (const flag of command.options) {
    const text = env[variableOf(flag)];
    if (!text || command.getOptionValueSource(flag.attributeName()) === 'cli') continue;
    try {
      const parse = flag.isBoolean() ? yesOrNo : flag.parseArg;
      command.setOptionValue(flag.attributeName(), parse ? parse(text, undefined) : text);
    } catch (error) {
      throw new UsageError(`${variableOf(flag)} is invalid. ${messageOf(error)}`);
    }
  }
  const flags = command.opts<ServeFlags>();
  // The variable is let pass, since replicas of all services often share one set.
  if (command.getOptionValueSource('ldapPort') === 'cli' && !flags.services.includes('ocsp')) {
    throw new UsageError('--ldap-port needs the ocsp service. Add ocsp to --services.');
  }
  return flags;
}

function yesOrNo(text: string): boolean {
  if (/^(1|true|yes|on)$/i.test(text)) return true;
  if (/^(0|false|no|off)$/i.test(text)) return false;
  throw new Error('Write true or false.');
}

export function serverOptions(flags: ServeFlags, { env, stderr }: Terminal): ServerOptions {
  const hasCa = flags.services.includes('ca');
  const serviceToken = token(env, 'PKILAB_SERVICE_TOKEN', flags.serviceTokenFile);
  const frontEndTokens = frontEndTokensIn(env, flags.services);
  checkCombination(flags, (name) => frontEndTokens[name] ?? serviceToken);
  checkHttps(flags);
  const adminToken = hasCa ? token(env, 'PKILAB_ADMIN_TOKEN') : undefined;
  const metricsToken = token(env, 'PKILAB_METRICS_TOKEN');
  if (hasCa) {
    checkDistinct(frontEndTokens, {
      PKILAB_ADMIN_TOKEN: adminToken,
      PKILAB_SERVICE_TOKEN: serviceToken,
      PKILAB_METRICS_TOKEN: metricsToken,
    });
  }
  const pkcs11 = pkcs11Options(flags, env);
  const format = flags.logFormat ?? (stderr.isTTY ? 'text' : 'json');
  return {
    services: flags.services,
    dataDir: dataDirectory(flags.dataDir, env),
    host: flags.host,
    port: flags.port,
    extraPorts: flags.extraPort,
    ldapPort: flags.ldapPort,
    publicUrl: flags.publicUrl,
    tlsPort: flags.tlsPort,
    publicTlsUrl: flags.publicTlsUrl,
    deviceTls: {
      certificateFile: flags.deviceTlsCert,
      keyFile: flags.deviceTlsKey,
      names: flags.deviceTlsName,
    },
    clientCertHeader: flags.clientCertHeader,
    trustedProxies: flags.trustedProxy,
    adminHost: flags.adminHost,
    adminPort: flags.adminPort,
    grpcPort: flags.grpcPort,
    tls: {
      force: flags.adminTls,
      certificateFile: flags.tlsCert,
      keyFile: flags.tlsKey,
      names: flags.tlsName,
    },
    // Replicas often share one set of variables. Each service takes only what it needs of them.
    databaseUrl: hasCa || flags.services.includes('ocsp') ? flags.databaseUrl : undefined,
    postgresDir: flags.postgresDir,
    databaseTimeout: flags.databaseTimeout,
    databaseConnections: flags.databaseConnections,
    labFile: hasCa && flags.lab ? readLabFile(flags.lab) : undefined,
    masterKey: hasCa ? givenMasterKey(env, flags.masterKeyFile) : undefined,
    masterKeyFile: flags.masterKeyFile,
    pkcs11: hasCa ? pkcs11 : undefined,
    adminToken,
    serviceToken,
    frontEndTokens,
    metricsToken,
    caAddress: flags.caAddress,
    serverCaFile: flags.serverCa,
    allowPlaintext: flags.allowPlaintext,
    clock: systemClock,
    log: createLogger({ format, clock: systemClock, write: (line) => stderr.write(line) }),
  };
}

function pkcs11Options(flags: ServeFlags, env: Environment): ServerOptions['pkcs11'] {
  const { PKILAB_PKCS11_PIN: pin, PKILAB_PKCS11_PIN_FILE: file } = env;
  // No child process is to inherit it.
  delete env.PKILAB_PKCS11_PIN;
  return {
    // A bare name would be looked for among the system's libraries.
    module: flags.pkcs11Module && resolve(flags.pkcs11Module),
    // A PIN may begin or end with a space.
    pin: () => (file ? readFile(file).replace(/[\r\n]+$/, '') : pin),
    timeout: flags.pkcs11Timeout,
  };
}

/** The CA takes the token of every front end, and a front end only its own. */
function frontEndTokensIn(
  env: Environment,
  services: readonly Service[],
): Partial<Record<FrontEndName, string>> {
  const needed = FRONT_END_NAMES.filter(
    (name) => services.includes('ca') || services.includes(name),
  );
  return Object.fromEntries(needed.map((name) => [name, token(env, tokenVariableOf(name))]));
}

function tokenVariableOf(frontEnd: FrontEndName): string {
  return `PKILAB_${frontEnd.toUpperCase()}_TOKEN`;
}

/**
 * The CA would store the value under its first role for good, and only then refuse the second. It
 * would not notice the metrics token at all, which every front end is given.
 */
function checkDistinct(
  frontEndTokens: Partial<Record<FrontEndName, string>>,
  others: Record<string, string | undefined>,
): void {
  const taken = Object.entries(others);
  for (const name of FRONT_END_NAMES) {
    const own = frontEndTokens[name];
    if (!own) continue;
    const [same] = taken.find(([, value]) => value === own) ?? [];
    if (same) {
      throw new UsageError(
        `${tokenVariableOf(name)} is the same as ${same}. Give each a value of its own.`,
      );
    }
    taken.push([tokenVariableOf(name), own]);
  }
}

function checkCombination(
  flags: ServeFlags,
  tokenOf: (name: FrontEndName) => string | undefined,
): void {
  if (!flags.tlsCert !== !flags.tlsKey)
    throw new UsageError('--tls-cert and --tls-key go together.');
  if (flags.services.includes('ca')) {
    if (!flags.caAddress) return;
    throw new UsageError('--ca-address is for a process without ca. Leave ca out of --services.');
  }
  if (!flags.caAddress) throw new UsageError('Without the ca service, --ca-address is needed.');
  const tokenless = FRONT_END_NAMES.find((name) => flags.services.includes(name) && !tokenOf(name));
  if (tokenless) {
    throw new UsageError(
      `Without the ca service, ${tokenVariableOf(tokenless)}, PKILAB_SERVICE_TOKEN or ` +
        '--service-token-file is needed.',
    );
  }
  if (flags.services.includes('ocsp') && !flags.databaseUrl) {
    throw new UsageError('Without the ca service, ocsp needs --database-url.');
  }
}

function checkHttps(flags: ServeFlags): void {
  if (!flags.deviceTlsCert !== !flags.deviceTlsKey) {
    throw new UsageError('--device-tls-cert and --device-tls-key go together.');
  }
  if (flags.deviceTlsCert && flags.tlsPort === undefined) {
    throw new UsageError('--device-tls-cert is for the HTTPS port. Add --tls-port.');
  }
  if (flags.deviceTlsName && flags.tlsPort === undefined && !flags.publicTlsUrl) {
    throw new UsageError('--device-tls-name needs --tls-port or --public-tls-url.');
  }
  if (flags.clientCertHeader && !flags.trustedProxy?.length) {
    throw new UsageError('--client-cert-header is believed only from a --trusted-proxy. Add one.');
  }
}

export function givenMasterKey(
  env: Environment,
  file: string | undefined,
  variable = 'PKILAB_MASTER_KEY',
): Buffer | undefined {
  if (file) return parseMasterKey(readFile(file), file);
  const text = env[variable];
  return text ? parseMasterKey(text, variable) : undefined;
}

/** Secrets have no flag of their own, since anyone can read a process's arguments. */
function token(env: Environment, variable: string, given?: string): string | undefined {
  const file = given ?? env[`${variable}_FILE`];
  const text = (file ? readFile(file) : env[variable])?.trim();
  if (!file && !text) return undefined;
  if (text && /^[\x21-\x7e]+$/.test(text)) return text;
  throw new PkilabError('configuration', `${file || variable} does not hold a token.`, {
    hint: 'A token is one word of ASCII characters, as from "openssl rand -hex 32".',
  });
}

export function readLabFile(fileName: string): ServerOptions['labFile'] {
  return { fileName, content: readFile(fileName) };
}

function readFile(path: string): string {
  try {
    return readText(path);
  } catch (error) {
    throw new PkilabError('configuration', `Cannot read ${path}: ${messageOf(error)}.`);
  }
}
