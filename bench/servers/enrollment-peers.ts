import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { AcmeServer } from '../load/acme.js';
import { CREDENTIAL, newApplicant, requestPemFor } from '../load/applicants.js';
import type { CmpServer } from '../load/cmp.js';
import { newPort, run, startServer, type Server } from '../programs.js';
import type { Stage } from '../stage.js';
import { makeFileCa } from './file-ca.js';

export async function startScepserver(stage: Stage): Promise<Server & { emptyIndex(): void }> {
  const cwd = stage.newFolder('depot');
  await run('scepserver ca -init -keySize 2048 -depot .', cwd);
  const port = newPort();
  const command = `scepserver -depot . -port ${port} -challenge ${CREDENTIAL.secret} -allowrenew 0`;
  return {
    ...(await startServer(stage, { name: 'scepserver', port, cwd, command: command.split(' ') })),
    // It reads its whole index for each request, and would slow down from turn to turn.
    emptyIndex: () => writeFileSync(join(cwd, 'index.txt'), ''),
  };
}

/** It issues and stores nothing: every reply holds the one certificate made here. */
export async function startCmpMock(stage: Stage): Promise<Server & CmpServer> {
  const { folder: cwd, ca } = await makeFileCa(stage);
  const onlyDevice = await newApplicant();
  writeFileSync(join(cwd, 'device.csr'), await requestPemFor(onlyDevice));
  await run('openssl x509 -req -in device.csr -CA ca.pem -CAkey ca.key -out device.pem', cwd);

  const port = newPort();
  const secret = `-srv_ref ${CREDENTIAL.name} -srv_secret pass:${CREDENTIAL.secret}`;
  const command = `openssl cmp -port ${port} ${secret} -rsp_cert device.pem -rsp_capubs ca.pem`;
  const plan = { name: 'openssl cmp', port, cwd, command: command.split(' ') };
  return { ...(await startServer(stage, plan)), path: '/pkix/', ca, onlyDevice };
}

/** Without its sleeps, its refusals of good nonces, and its reuse of authorizations. */
export async function startPebble(stage: Stage, httpPort: number): Promise<Server & AcmeServer> {
  const cwd = stage.newFolder('pebble');
  const key = '-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout tls.key';
  const names = '-subj /CN=pebble -addext subjectAltName=IP:127.0.0.1';
  await run(`openssl req -x509 ${key} ${names} -out tls.pem`, cwd);

  const port = newPort();
  const tls = { certificate: 'tls.pem', privateKey: 'tls.key' };
  const pebble = { listenAddress: `127.0.0.1:${port}`, httpPort, ...tls };
  writeFileSync(join(cwd, 'pebble.json'), JSON.stringify({ pebble }));
  const env = { PEBBLE_VA_NOSLEEP: '1', PEBBLE_WFE_NONCEREJECT: '0', PEBBLE_AUTHZREUSE: '0' };
  const command = ['pebble', '-config', 'pebble.json'];
  return {
    ...(await startServer(stage, { name: 'pebble', port, cwd, env, command })),
    directory: `https://127.0.0.1:${port}/dir`,
    tlsRoot: readFileSync(join(cwd, 'tls.pem'), 'utf8'),
    httpPort,
  };
}
