// The built binary with its defaults: embedded Postgres, durable commits, exchange log on.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { restClient } from '../../lib/client/rest.js';
import type { CaClient } from '../../lib/contract/index.js';
import type { Certificate } from '../../lib/pkix/certificate.js';
import { readLocalServer } from '../../lib/runtime/data-directory.js';
import { packagePath } from '../../lib/runtime/package-files.js';
import { CREDENTIAL, newApplicant, requestPemFor } from '../load/applicants.js';
import { fetchOnce } from '../load/http.js';
import type { Responder } from '../load/ocsp.js';
import { ENVIRONMENT, newPort, startServer, type Server } from '../programs.js';
import type { Stage } from '../stage.js';
import { readPem } from './file-ca.js';

/** The authority that a first start makes, with an RSA-2048 key. */
export const AUTHORITY = 'lab';
export interface Pkilab extends Server {
  api: CaClient;
  databaseUrl: string;
  /** Runs a command against it, and rejects unless that exits 0. */
  command(...args: string[]): Promise<unknown>;
}

export async function startPkilab(
  stage: Stage,
  dataDir = stage.newFolder('data'),
  checkout = packagePath(),
  variables: NodeJS.ProcessEnv = {},
  moreFlags: readonly string[] = [],
): Promise<Pkilab> {
  const port = newPort();
  const { profile } = stage.settings;
  const profiling = profile ? ['--cpu-prof', `--cpu-prof-dir=${resolve(profile)}`] : [];
  const flags = `--host 127.0.0.1 --port ${port} --admin-port ${newPort()} --grpc-port ${newPort()}`;
  const binary = resolve(checkout, 'bin', 'pkilab.js');
  const serve = [binary, 'serve', '--data-dir', dataDir, ...flags.split(' '), ...moreFlags];
  const answersReady = () => fetchOnce(port, { path: '/readyz' }).then(Boolean, () => false);
  const server = await startServer(stage, {
    name: checkout === packagePath() ? 'pkilab' : 'the baseline',
    port,
    command: [process.execPath, ...profiling, ...serve],
    env: { ...samePostgres(checkout), ...variables },
    isReady: async () => readLocalServer(dataDir) !== undefined && (await answersReady()),
  });
  const { adminUrl, token, databaseUrl } = readLocalServer(dataDir) ?? {};
  if (!adminUrl || !token || !databaseUrl) throw new Error('pkilab left no description of itself.');
  const env = { ...ENVIRONMENT, PKILAB_DATA_DIR: dataDir };
  return {
    ...server,
    api: restClient({ server: adminUrl, token }),
    databaseUrl,
    command: (...args) => promisify(execFile)(process.execPath, [binary, ...args], { env }),
  };
}

/** Figures compare only on one build. A baseline that has no choice runs the packaged one anyway. */
function samePostgres(checkout: string): Record<string, string> {
  const hasChoice = existsSync(resolve(checkout, 'lib/store/embedded/packaged.ts'));
  return hasChoice ? { PKILAB_POSTGRES_DIR: 'packaged' } : {};
}

/** With the credential that devices enroll by. */
export async function startLab(stage: Stage, checkout?: string): Promise<Pkilab> {
  const lab = await startPkilab(stage, stage.newFolder('data'), checkout);
  await lab.api.createCredential(CREDENTIAL);
  return lab;
}

/** The same with an HTTPS port, whose certificate is under `tlsRoot`. */
export async function startTlsLab(stage: Stage): Promise<Pkilab & { tlsRoot: string }> {
  const flags = ['--tls-port', String(newPort())];
  const lab = await startPkilab(stage, stage.newFolder('data'), packagePath(), {}, flags);
  await lab.api.createCredential(CREDENTIAL);
  return { ...lab, tlsRoot: (await lab.api.getAuthority({ name: AUTHORITY })).pem ?? '' };
}

export async function caCertificateOf({ api }: Pkilab, name = AUTHORITY): Promise<Certificate> {
  return readPem((await api.getAuthority({ name })).pem ?? '');
}

export async function responderOf(lab: Pkilab, authority = AUTHORITY): Promise<Responder> {
  return { port: lab.port, path: '/ocsp', ca: await caCertificateOf(lab, authority) };
}

export async function issueOne({ api }: Pkilab, authority = AUTHORITY): Promise<Certificate> {
  const csr = await requestPemFor(await newApplicant());
  return readPem((await api.issueCertificate({ authority, csr })).pem);
}
