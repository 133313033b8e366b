// The services apart, as deploy/ has them: each process runs its systemd unit's command line, and
// nginx reads the shipped files. Only the ports are exchanged for free ones.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { restClient } from '../../lib/client/rest.js';
import type { CaClient } from '../../lib/contract/index.js';
import { binary, serve } from '../support/process.js';
import { run, testEnvironment } from '../support/programs.js';
import { freePort, scratchDirectory } from '../support/scratch.js';
import { startDebianPostgres } from './debian-postgres.js';

const REPLICAS = {
  scep: ['8101', '8102'],
  cmp: ['8201', '8202'],
  ocsp: ['8301', '8302'],
  acme: ['8401', '8402'],
  est: ['8501', '8502'],
};
const PORTS = ['8079', '8080', '8081', '8082', '8443', ...Object.values(REPLICAS).flat()];

// Each server has a listener that ends it with this process.
process.setMaxListeners(20);

/** `stops` gets a step for each thing started, so that a start that fails leaves nothing. */
export async function startSite(stops: (() => Promise<unknown>)[], startServer = serve) {
  const ports = {};
  for (const port of PORTS) ports[port] = await freePort();
  const withFreePorts = (text: string) => text.replace(/\b8\d{3}\b/g, (port) => ports[port]);
  const url = withFreePorts('http://127.0.0.1:8080');
  const tlsUrl = withFreePorts('https://127.0.0.1:8443');

  const postgres = await startDebianPostgres();
  stops.push(postgres.stop);
  const environmentFiles = {
    'ca.env': {
      PKILAB_PUBLIC_URL: url,
      PKILAB_PUBLIC_TLS_URL: tlsUrl,
      PKILAB_DATABASE_URL: postgres.caUrl,
    },
    'scep-token.env': { PKILAB_SCEP_TOKEN: randomBytes(16).toString('hex') },
    'cmp-token.env': { PKILAB_CMP_TOKEN: randomBytes(16).toString('hex') },
    'acme-token.env': { PKILAB_ACME_TOKEN: randomBytes(16).toString('hex') },
    'est-token.env': { PKILAB_EST_TOKEN: randomBytes(16).toString('hex') },
    'ocsp-token.env': { PKILAB_OCSP_TOKEN: randomBytes(16).toString('hex') },
    'ocsp.env': { PKILAB_DATABASE_URL: postgres.ocspUrl },
  };

  async function startUnit(file: string, instance = '', state = scratchDirectory()) {
    const { line, env } = readUnit(file, environmentFiles);
    const filled = withFreePorts(line.replace('1%i', '0').replace('%i', instance));
    const args = filled.split(/ +/).map((word) => word.replace('%S', state));
    const starting = startServer({
      command: [process.execPath, binary(), ...args],
      dataDir: join(state, 'pkilab'),
      env,
    });
    // Before it is ready: a sibling may fail first, and the steps are then run at once.
    stops.push(async () => (await starting.catch(() => undefined))?.stop('SIGKILL'));
    const server = await starting;
    return { ...server, again: () => startUnit(file, instance, state) };
  }

  const replicasOf = (service: keyof typeof REPLICAS) =>
    Promise.all(REPLICAS[service].map((port) => startUnit(`pkilab-${service}@.service`, port)));
  const ca = await startUnit('pkilab-ca.service');
  const [scep, cmp, ocsp] = await Promise.all(['scep', 'cmp', 'ocsp'].map(replicasOf));
  // ACME's second replica is left out to save time. nginx then tries the first.
  const [acme, est] = await Promise.all([
    startUnit('pkilab-acme@.service', REPLICAS.acme[0]),
    replicasOf('est'),
  ]);
  const api = restClient({ server: ca.adminUrl, token: ca.token });
  const caPem = (await api.getAuthority({ name: 'lab' })).pem!;

  const included = scratchDirectory();
  const shipped = (name: string) =>
    withFreePorts(readFileSync(join('deploy/nginx', name), 'utf8'))
      .replace('listen ', 'listen 127.0.0.1:')
      .replaceAll('/etc/nginx/pkilab', included);
  await certifyNginx(api, join(included, 'tls'));
  writeFileSync(join(included, 'https.conf'), shipped('https.conf'));
  const nginx = startNginx(shipped('upstreams-systemd.conf') + shipped('pkilab.conf'));
  stops.push(nginx.stop);
  await vi.waitFor(() => fetch(`${url}/healthz`), { timeout: 30_000 });

  const services = { ca, scep, cmp, ocsp, acme: [acme], est };
  return { url, tlsUrl, password: ca.password, api, caPem, postgres, nginx, ...services };
}

/** As the manual does it. */
async function certifyNginx(api: CaClient, folder: string) {
  mkdirSync(folder);
  const key = [
    '-newkey',
    'ec',
    '-pkeyopt',
    'ec_paramgen_curve:P-256',
    '-nodes',
    '-keyout',
    'key.pem',
  ];
  const names = ['-subj', '/CN=pkilab nginx', '-addext', 'subjectAltName=IP:127.0.0.1'];
  const { stdout: csr } = await run('openssl', ['req', ...key, ...names], { cwd: folder });
  const { pem } = await api.issueCertificate({ authority: 'lab', profile: 'tls-server', csr });
  writeFileSync(join(folder, 'chain.pem'), pem);
}

/** A unit's arguments and variables, given what is in /etc/pkilab. A `-` lets a file be missing. */
export function readUnit(file: string, environmentFiles: Record<string, object>) {
  const unit = readFileSync(join('deploy/systemd', file), 'utf8').replaceAll('\\\n', '');
  const [, line] = /^ExecStart=\/usr\/bin\/env pkilab (.*)$/m.exec(unit)!;
  const env = {};
  for (const [, isOptional, name] of unit.matchAll(/^EnvironmentFile=(-?)\/etc\/pkilab\/(.*)$/gm)) {
    if (!isOptional && !environmentFiles[name]) throw new Error(`${file} needs ${name}.`);
    Object.assign(env, environmentFiles[name]);
  }
  return { line, env };
}

/** A whole nginx.conf around these lines of the http block, with every file in `folder`. */
export function writeNginxConfiguration(folder: string, http: string) {
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  const file = join(folder, 'nginx.conf');
  writeFileSync(
    file,
    `daemon off; master_process off; pid ${folder}/pid; events {}
    http {
      ${temporary.map((kind) => `${kind}_temp_path ${folder}/${kind};`).join('\n')}
      log_format upstreams '$upstream_addr';
      access_log ${folder}/upstreams.log upstreams;
      ${http}
    }`,
  );
  return ['-e', join(folder, 'error.log'), '-c', file];
}

function startNginx(http: string) {
  const folder = scratchDirectory();
  const args = writeNginxConfiguration(folder, http);
  const child = spawn('nginx', args, { env: testEnvironment(), stdio: 'inherit' });
  const exited = once(child, 'exit');
  return {
    /** For each request so far, the URLs of the replicas that were tried. The last one answered. */
    attempts: () =>
      readFileSync(join(folder, 'upstreams.log'), 'utf8')
        .trim()
        .split('\n')
        .map((line) => line.split(', ').map((address) => `http://${address}`)),
    stop() {
      child.kill();
      return exited;
    },
  };
}
