// What in deploy/ needs Docker or systemd to run is here read by their own tools.
import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { serveFlags, variableOf } from '../../cli/serve/flags.js';
import { readFlags, serverOptions } from '../../cli/serve/settings.js';
import { needs, run } from '../support/programs.js';
import { save, scratchDirectory } from '../support/scratch.js';
import { readUnit, writeNginxConfiguration } from './site.js';

const PUBLIC_URL = 'http://192.0.2.10:8080';
const deploy = join(scratchDirectory(), 'deploy');
const makeEnv = (...args) => run(join(deploy, 'make-env.sh'), args);

beforeAll(async () => {
  cpSync('deploy', deploy, { recursive: true, filter: (path) => !path.endsWith('.env') });
  await makeEnv(PUBLIC_URL);
});

test('make-env.sh writes private secrets, all different, and never replaces them', async () => {
  needs('openssl', 'openssl');
  const file = join(deploy, '.env');
  const text = readFileSync(file, 'utf8');
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(new Set(text.match(/=[0-9a-f]{64}$/gm)).size).toBe(11);
  expect((await makeEnv(PUBLIC_URL)).status).toBe(1);
  expect((await makeEnv()).status).toBe(2);
  expect(readFileSync(file, 'utf8')).toBe(text);
});

const SERVICES = ['ca', 'scep', 'cmp', 'ocsp'];
const FLAG_VARIABLES = Object.values(serveFlags()).flat().map(variableOf);

function optionsOf(words, env) {
  const flags = Object.values(serveFlags()).flat();
  const command = flags.reduce((each, flag) => each.addOption(flag), new Command());
  command.parse(words.slice(1), { from: 'user' });
  return serverOptions(readFlags(command, env), { env, stderr: process.stderr });
}

const secretsIn = (env) =>
  Object.keys(env)
    .filter((name) => env[name] && !FLAG_VARIABLES.includes(name))
    .sort();

const ownTokensOf = (service) =>
  (service === 'ca' ? ['cmp', 'ocsp', 'scep'] : [service]).map(
    (name) => `PKILAB_${name.toUpperCase()}_TOKEN`,
  );

describe.each([
  ['a token for each front end', false],
  ['only a service token', true],
])('with %s', (_, isShared) => {
  const tokensOf = (service) => (isShared ? ['PKILAB_SERVICE_TOKEN'] : ownTokensOf(service));

  describe('compose.yaml', () => {
    const canRun = needs('docker-compose', 'docker-compose') && needs('openssl', 'openssl');
    let services;
    let written;

    beforeAll(async () => {
      if (!canRun) return;
      written = readFileSync(join(deploy, '.env'), 'utf8');
      if (isShared) {
        written = written.replace('_SCEP_', '_SERVICE_').replace(/^PKILAB_(CMP|OCSP)_.*\n/gm, '');
      }
      const args = ['--env-file', save(written), 'config'];
      const { status, stdout, stderr } = await run('docker-compose', args, { cwd: deploy });
      expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
      ({ services } = parse(stdout));
    });

    test.each(SERVICES)('gives %s settings that serve accepts, and only its secrets', (name) => {
      const { command, environment: env } = services[name];
      expect(optionsOf(command, env).services).toEqual([name]);

      const adminSecrets = name === 'ca' ? ['PKILAB_ADMIN_TOKEN', 'PKILAB_MASTER_KEY'] : [];
      const expected = [...adminSecrets, 'PKILAB_METRICS_TOKEN', ...tokensOf(name)].sort();
      expect(secretsIn(env)).toEqual(expected);
      for (const secret of expected) expect(written).toContain(`${secret}=${env[secret]}\n`);
    });
  });

  test.each(SERVICES)('the systemd unit of %s gets only its tokens', (name) => {
    const tokenFiles = isShared
      ? { 'service.env': { PKILAB_SERVICE_TOKEN: 'shared' } }
      : {
          'scep-token.env': { PKILAB_SCEP_TOKEN: 'one' },
          'cmp-token.env': { PKILAB_CMP_TOKEN: 'two' },
          'ocsp-token.env': { PKILAB_OCSP_TOKEN: 'three' },
        };
    const { line, env } = readUnit(
      name === 'ca' ? 'pkilab-ca.service' : `pkilab-${name}@.service`,
      {
        'ca.env': { PKILAB_DATABASE_URL: 'postgres://pkilab@db/pkilab' },
        'ocsp.env': { PKILAB_DATABASE_URL: 'postgres://pkilab_ocsp@db/pkilab' },
        ...tokenFiles,
      },
    );
    expect(optionsOf(line.replaceAll('%i', '8101').split(/ +/), env).services).toEqual([name]);
    expect(secretsIn(env)).toEqual(tokensOf(name));
  });
});

describe('HTTPS, EST and ACME', () => {
  test('compose.https.yaml adds them, each with its own token, and EST out of reach of the others', async () => {
    needs('docker-compose', 'docker-compose');
    const publicTlsUrl = 'https://192.0.2.10:8443';
    const written = `${readFileSync(join(deploy, '.env'), 'utf8')}PKILAB_PUBLIC_TLS_URL=${publicTlsUrl}\n`;
    const files = ['--file', 'compose.yaml', '--file', 'compose.https.yaml'];
    const args = [...files, '--env-file', save(written), 'config'];
    const { status, stdout, stderr } = await run('docker-compose', args, { cwd: deploy });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    const { services } = parse(stdout);
    const optionsIn = (name) => optionsOf(services[name].command, services[name].environment);

    expect(optionsIn('ca').publicTlsUrl).toBe(publicTlsUrl);
    for (const name of ['acme', 'est']) {
      expect(optionsIn(name).frontEndTokens).toEqual({
        [name]: optionsIn('ca').frontEndTokens![name],
      });
      expect(secretsIn(services[name].environment)).toEqual([
        ...ownTokensOf(name),
        'PKILAB_METRICS_TOKEN',
      ]);
    }
    expect(optionsIn('est').clientCertHeader).toBe('X-Client-Cert');
    const networksOf = (name) => Object.keys(services[name].networks ?? { default: {} });
    expect(networksOf('est')).toEqual(['est']);
    const beside = Object.keys(services).filter((name) => networksOf(name).includes('est'));
    expect(beside.sort()).toEqual(['ca', 'est', 'nginx']);
  });

  test('their units get only their own tokens, and the CA both', () => {
    const files = {
      'ca.env': {},
      'acme-token.env': { PKILAB_ACME_TOKEN: 'one' },
      'est-token.env': { PKILAB_EST_TOKEN: 'two' },
    };
    const secretsOf = (unit) => secretsIn(readUnit(`pkilab-${unit}.service`, files).env);
    expect(['acme@', 'est@', 'ca'].map(secretsOf)).toEqual([
      ['PKILAB_ACME_TOKEN'],
      ['PKILAB_EST_TOKEN'],
      ['PKILAB_ACME_TOKEN', 'PKILAB_EST_TOKEN'],
    ]);
  });
});

test('the LDAP unit and the LDAP service of Compose run ocsp with an LDAP port', () => {
  const database = { PKILAB_DATABASE_URL: 'postgres://pkilab_ocsp@db/pkilab' };
  const { line, env } = readUnit('pkilab-ldap.service', {
    'ocsp.env': database,
    'ocsp-token.env': { PKILAB_OCSP_TOKEN: 'three' },
  });
  expect(optionsOf(line.split(/ +/), env)).toMatchObject({ services: ['ocsp'], ldapPort: 389 });

  const compose = readFileSync(join(deploy, 'compose.yaml'), 'utf8');
  const { ldap, ocsp } = parse(compose, { merge: true }).services;
  const { ldapPort } = optionsOf(ldap.command, { ...env, PKILAB_CA_ADDRESS: 'ca:8082' });
  expect(ldap).toMatchObject({ ports: [`389:${ldapPort}`], environment: ocsp.environment });
});

test("nginx accepts Compose's upstreams", async () => {
  needs('nginx', 'nginx-light');
  const files = ['upstreams-compose.conf', 'upstreams-compose-https.conf', 'pkilab.conf'].map(
    (name) => readFileSync(join(deploy, 'nginx', name), 'utf8'),
  );
  const folder = scratchDirectory();
  const http = files
    .join('')
    .replace(/server (scep|cmp|acme|est|ocsp):/g, 'server 127.0.0.1:')
    .replace('listen 8080', `listen unix:${folder}/socket`);
  const { stderr } = await run('nginx', ['-t', ...writeNginxConfiguration(folder, http)]);
  expect(stderr).toContain('test is successful');
});

test('systemd finds nothing wrong with the units', async () => {
  needs('systemd-analyze', 'systemd');
  const folder = join(deploy, 'systemd');
  const units = readdirSync(folder).filter((name) => name.endsWith('.service'));
  const instances = units.map((name) => join(folder, name.replace('@', '@8101')));
  const { status, stderr } = await run('systemd-analyze', ['verify', ...instances]);
  const aboutOurs = stderr.split('\n').filter((line) => line.includes('pkilab'));
  expect({ status, aboutOurs }).toEqual({ status: 0, aboutOurs: [] });
});
