import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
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
