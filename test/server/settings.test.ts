import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { describe, expect, test } from 'vitest';
import { addServeCommand } from '../../cli/serve/command.js';
import { serveFlags, variableOf } from '../../cli/serve/flags.js';
import { readFlags, serverOptions } from '../../cli/serve/settings.js';
import { UsageError } from '../../cli/terminal.js';
import { save } from '../support/scratch.js';

/** The options that `serve` would start with. */
function optionsOf(line, env = {}, stderr = { write: () => undefined }) {
  const terminal = { env, stderr };
  const program = new Command().exitOverride().configureOutput({ writeErr: () => undefined });
  addServeCommand(program, terminal);
  const [command] = program.commands;
  command.parseOptions(line.split(' ').filter(Boolean));
  return serverOptions(readFlags(command, env), terminal);
}

test('the defaults', () => {
  expect(optionsOf('')).toMatchObject({
    services: ['ca', 'scep', 'cmp', 'acme', 'est', 'ocsp'],
    host: undefined,
    port: 8080,
    adminHost: '127.0.0.1',
    adminPort: 8081,
    grpcPort: 8082,
    databaseUrl: undefined,
  });
});

test('a flag wins over its variable, and an empty variable is no variable', () => {
  const env = {
    PKILAB_PORT: '1',
    PKILAB_ADMIN_PORT: '2',
    PKILAB_GRPC_PORT: '',
    PKILAB_HOST: '[::1]',
    PKILAB_PUBLIC_URL: 'HTTP://Pki.Example.net:80/lab/',
    PKILAB_TRUSTED_PROXY: '10.0.0.1, 10.1.0.0/16',
    PKILAB_ADMIN_TLS: 'false',
    PKILAB_SERVICES: 'scep, ca',
  };
  expect(optionsOf('--port 0', env)).toMatchObject({
    port: 0,
    adminPort: 2,
    grpcPort: 8082,
    host: '::1',
    publicUrl: 'http://pki.example.net/lab',
    trustedProxies: ['10.0.0.1', '10.1.0.0/16'],
    tls: { force: false },
    services: ['ca', 'scep'],
  });
});

test.each([
  ['--port 65536', 'from 0 to 65535'],
  ['--host 127.0.0.1:8080', 'without a port'],
  ['--public-url pki.example.net:8080', 'Write it as http://'],
  ['--tls-port 1 --device-tls-cert a.pem', 'go together'],
  ['--device-tls-cert a.pem --device-tls-key a.key', 'Add --tls-port'],
  ['--device-tls-name pki.example.net', 'needs --tls-port or --public-tls-url'],
  ['--tls-port 1 --device-tls-name pki.example.net:443', 'without a port'],
  ['--public-tls-url http://pki.example.net', 'Write it as https://'],
  ['--client-cert-header X-Client-Cert', 'only from a --trusted-proxy'],
  ['--services ca,nonesuch', 'Choose among'],
  ['--database-timeout 5', 'such as 500ms'],
  ['--log-format xml', 'text, json'],
  ['--tls-cert a.pem', 'go together'],
  ['--ca-address ca:8082', 'Leave ca out'],
  ['--services scep', '--ca-address is needed'],
  ['--services scep --ca-address ca', 'ca.example.net:8082'],
  ['--services scep --ca-address ca:8082', 'PKILAB_SERVICE_TOKEN'],
])('%s is wrong usage', (line, message) => {
  expect(() => optionsOf(line)).toThrow(message);
});

test('a bad variable is wrong usage, and is named', () => {
  const read = () => optionsOf('', { PKILAB_PORT: 'http' });
  expect(read).toThrow(UsageError);
  expect(read).toThrow('PKILAB_PORT is invalid.');
});

test('apart, no front end takes the master key or admin token, and only ocsp the database', () => {
  const env = {
    PKILAB_CA_ADDRESS: 'ca:8082',
    PKILAB_SERVICE_TOKEN: 'service',
    PKILAB_ADMIN_TOKEN: 'admin',
    PKILAB_MASTER_KEY: randomBytes(32).toString('hex'),
    PKILAB_DATABASE_URL: 'postgres://db/pki',
  };
  const bare = { masterKey: undefined, adminToken: undefined, serviceToken: 'service' };
  expect(optionsOf('--services scep,cmp', env)).toMatchObject({ ...bare, databaseUrl: undefined });
  expect(optionsOf('--services ocsp', env)).toMatchObject({
    ...bare,
    databaseUrl: 'postgres://db/pki',
  });
  expect(() => optionsOf('--services ocsp', { ...env, PKILAB_DATABASE_URL: '' })).toThrow(
    'ocsp needs --database-url',
  );
});

describe.each(['scep', 'cmp', 'acme', 'est', 'ocsp'])('the token of %s', (name) => {
  const variable = `PKILAB_${name.toUpperCase()}_TOKEN`;
  const all = {
    PKILAB_SCEP_TOKEN: 'scep',
    PKILAB_CMP_TOKEN: 'cmp',
    PKILAB_ACME_TOKEN: 'acme',
    PKILAB_EST_TOKEN: 'est',
    PKILAB_OCSP_TOKEN: 'ocsp',
  };
  const apart = `--services ${name} --ca-address ca:8082 --database-url postgres://db/pki`;

  test('is the only one that it takes, while the CA takes all', () => {
    expect(optionsOf(apart, all).frontEndTokens).toEqual({ [name]: name });
    expect(optionsOf('--services ca', all).frontEndTokens[name]).toBe(name);
  });

  test('comes from a file before the variable, and must be a token', () => {
    const fromFile = (file) => optionsOf(apart, { ...all, [`${variable}_FILE`]: file });
    expect(fromFile(save('abc\n')).frontEndTokens).toEqual({ [name]: 'abc' });
    expect(() => fromFile(save(''))).toThrow('does not hold a token');
    expect(() => fromFile('/no/such')).toThrow('Cannot read /no/such');
    expect(() => optionsOf(apart, { [variable]: 'two words' })).toThrow(
      new RegExp(`^${variable} does not hold a token\\.$`),
    );
  });

  test("is needed apart, where the service token will do, but not another front end's", () => {
    const without = { ...all, [variable]: '' };
    expect(() => optionsOf(apart, without)).toThrow(`${variable}, PKILAB_SERVICE_TOKEN or`);
    const shared = { ...without, PKILAB_SERVICE_TOKEN: 'shared' };
    expect(optionsOf(apart, shared).serviceToken).toBe('shared');
  });

  const others = [
    ...Object.keys(all).filter((each) => each !== variable),
    ...['PKILAB_ADMIN_TOKEN', 'PKILAB_SERVICE_TOKEN', 'PKILAB_METRICS_TOKEN'],
  ];
  test.each(others)('must differ from %s, and the refusal names both', (other) => {
    const read = () => optionsOf('', { [variable]: 'hunter2', [`${other}_FILE`]: save('hunter2') });
    expect(read).toThrow(UsageError);
    expect(read).toThrow(variable);
    expect(read).toThrow(other);
    expect(read).not.toThrow('hunter2');
  });
});

const key = randomBytes(32);

test.each([
  ['base64', `${key.toString('base64')}\n`],
  ['hex', key.toString('hex').toUpperCase()],
  ['UTF-8 with a mark and CRLF', `\ufeff${key.toString('base64')}\r\n`],
  ['UTF-16', Buffer.from(`\ufeff${key.toString('base64')}\r\n`, 'utf16le')],
  ['UTF-16, big end first', Buffer.from(`\ufeff${key.toString('hex')}`, 'utf16le').swap16()],
])('a master key file in %s', (_, content) => {
  expect(optionsOf(`--master-key-file ${save(content)}`).masterKey).toEqual(key);
});

test('a master key that is none is refused without being shown', () => {
  expect(() => optionsOf('', { PKILAB_MASTER_KEY: 'hunter2' })).toThrow(
    /^PKILAB_MASTER_KEY does not hold a master key\.$/,
  );
});

test('tokens come from files too, but not from empty or missing ones', () => {
  expect(optionsOf('', { PKILAB_ADMIN_TOKEN_FILE: save('abc\n') }).adminToken).toBe('abc');
  expect(() => optionsOf(`--service-token-file ${save('\n')}`)).toThrow('does not hold a token');
  expect(() => optionsOf('--service-token-file /no/such')).toThrow('Cannot read /no/such');
});

test.each([
  ['', true, /^\d\d:\d\d:\d\d info {2}Hello/],
  ['', false, /^{"time"/],
  ['--log-format json', true, /^{"time"/],
  ['--log-format text', false, /^\d\d:/],
])('the log with "%s", on a terminal: %s', (line, isTTY, expected) => {
  const lines = [];
  optionsOf(line, {}, { isTTY, write: (text) => lines.push(text) }).log.info('Hello');
  expect(lines[0]).toMatch(expected);
});

test('the manual has every flag', () => {
  const manual = readFileSync('docs/server.md', 'utf8');
  for (const flag of Object.values(serveFlags()).flat()) {
    expect(manual.includes(`\`${flag.long}`), variableOf(flag)).toBe(true);
  }
});
