// What in deploy/ needs Docker or systemd to run is here read by their own tools.
import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { serveFlags, variableOf } from '../../cli/serve/flags.js';
import { readFlags, serverOptions } from '../../cli/serve/settings.js';
import { needs, run } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';
import { writeNginxConfiguration } from './site.js';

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
  expect(new Set(text.match(/=[0-9a-f]{64}$/gm)).size).toBe(7);
  expect((await makeEnv(PUBLIC_URL)).status).toBe(1);
  expect((await makeEnv()).status).toBe(2);
  expect(readFileSync(file, 'utf8')).toBe(text);
});

describe('compose.yaml', () => {
  const canRun = needs('docker-compose', 'docker-compose') && needs('openssl', 'openssl');
  let services;

  beforeAll(async () => {
    if (!canRun) return;
    const { status, stdout, stderr } = await run('docker-compose', ['config'], { cwd: deploy });
    expect(status, stderr).toBe(0);
    ({ services } = parse(stdout));
  });

  test.each(['ca', 'scep', 'cmp', 'ocsp'])('gives %s settings that serve accepts', (name) => {
    const { command: words, environment: env } = services[name];
    const flags = Object.values(serveFlags()).flat();
    const command = flags.reduce((each, flag) => each.addOption(flag), new Command());
    command.parse(words.slice(1), { from: 'user' });
    const options = serverOptions(readFlags(command, env), { env, stderr: process.stderr });
    expect(options.services).toEqual([name]);

    const notFlags = Object.keys(env).filter((each) => !flags.map(variableOf).includes(each));
    const adminSecrets = name === 'ca' ? ['PKILAB_ADMIN_TOKEN', 'PKILAB_MASTER_KEY'] : [];
    expect(notFlags).toEqual([...adminSecrets, 'PKILAB_METRICS_TOKEN', 'PKILAB_SERVICE_TOKEN']);
  });
});

test("nginx accepts Compose's upstreams", async () => {
  needs('nginx', 'nginx-light');
  const [upstreams, server] = ['upstreams-compose.conf', 'pkilab.conf'].map((name) =>
    readFileSync(join(deploy, 'nginx', name), 'utf8'),
  );
  const folder = scratchDirectory();
  const http = (upstreams + server)
    .replace(/server (scep|cmp|ocsp):/g, 'server 127.0.0.1:')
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
