// OpenSSL and CFSSL as sources of status, for a CA in files.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatSerial } from '../../lib/pkix/serials.js';
import { ocspRequest, type Responder } from '../load/ocsp.js';
import { newPort, run, startServer, type Server } from '../programs.js';
import type { Stage } from '../stage.js';
import type { FileCa } from './file-ca.js';

const FROM_INDEX = '-index index.txt -CA ca.pem -rsigner ca.pem -rkey ca.key -nmin 60';
const CA_SETTINGS = `[ca]
default_ca = peer
[peer]
database = index.txt
crlnumber = crlnumber
certificate = ca.pem
private_key = ca.key
default_md = sha256
default_crl_days = 7
`;

/** What `openssl ca` and `openssl ocsp` read. */
export function writeIndex(
  { folder }: FileCa,
  serials: readonly Buffer[],
  status: 'good' | 'revoked',
): void {
  const [mark, revocation] = status === 'good' ? ['V', ''] : ['R', '250101000000Z,superseded'];
  const lines = serials.map((serial, index) => {
    const hex = formatSerial(serial).toUpperCase();
    return `${mark}\t491231000000Z\t${revocation}\t${hex}\tunknown\t/CN=srx-${index}\n`;
  });
  writeFileSync(join(folder, 'index.txt'), lines.join(''));
  writeFileSync(join(folder, 'ca.cnf'), CA_SETTINGS);
  writeFileSync(join(folder, 'crlnumber'), '01\n');
}

export interface OcspServer extends Server, Responder {
  /** To be called after a load. */
  recover?: () => Promise<void>;
}

/**
 * `ab` leaves a few connections unused, and OpenSSL 3.0 spins for ever on one that closes empty. So
 * it recovers by being started afresh.
 */
export async function startOpensslOcsp(
  stage: Stage,
  { folder, ca, openssl }: FileCa,
  processes = 1,
): Promise<OcspServer> {
  const name = processes > 1 ? `openssl ocsp -multi ${processes}` : 'openssl ocsp';
  const start = () => {
    const port = newPort();
    const [program = '', ...args] = `${name} -port ${port} -ignore_err ${FROM_INDEX}`.split(' ');
    const command = [openssl ?? program, ...args];
    return startServer(stage, { name, port, command, cwd: folder, leadsGroup: processes > 1 });
  };
  const server: OcspServer = {
    ...(await start()),
    path: '/',
    ca,
    openssl,
    async recover() {
      await server.stop();
      Object.assign(server, await start());
    },
  };
  return server;
}

/** It serves the one response that is signed here, and looks nothing else up. */
export async function startCfssl(
  stage: Stage,
  { folder, ca }: FileCa,
  serial: Buffer,
): Promise<OcspServer> {
  const { body } = ocspRequest({ ca, path: '/' }, { serial, hasNonce: false });
  writeFileSync(join(folder, 'request'), body.bytes);
  await run(`openssl ocsp ${FROM_INDEX} -reqin request -respout response`, folder);
  writeFileSync(join(folder, 'responses'), readFileSync(join(folder, 'response'), 'base64'));

  const port = newPort();
  const name = 'cfssl ocspserve';
  const command = `${name} -port ${port} -responses responses`.split(' ');
  return { ...(await startServer(stage, { name, port, command, cwd: folder })), path: '/', ca };
}
