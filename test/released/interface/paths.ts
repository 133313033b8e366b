// The paths that the manual gives, outside the API. No server lists them, so add new ones here.
import { readFileSync } from 'node:fs';
import { CmpTransaction } from '../../support/cmp.js';
import type { Lab } from '../../support/lab.js';
import { run } from '../../support/programs.js';
import { save } from '../../support/scratch.js';

const SCEP = [
  '/scep',
  '/scep/{ca}',
  '/scep/{ca}/pkiclient.exe',
  '/cgi-bin/pkiclient.exe',
  '/certsrv/mscep/mscep.dll',
];
const CMP = ['/cmp', '/cmp/{ca}', '/.well-known/cmp', '/.well-known/cmp/p/{ca}'];
const OCSP = ['/ocsp', '/ocsp/{ca}'];
const FILES = [
  '/crl/{ca}.crl',
  '/crl/{ca}.pem',
  '/crl/{ca}.delta.crl',
  '/crl/{ca}.delta.pem',
  '/ca/{ca}.crt',
  '/ca/{ca}.pem',
];
const HEALTH = ['/healthz', '/readyz'];
const ADMIN = [...HEALTH, '/api/v1/openapi.json', '/openapi.json'];

export async function pathFacts(lab: Lab) {
  await lab.api.updateAuthority({ name: 'lab', crl: { delta: true } });
  const ocsp = await ocspRequest(lab);
  const facts: string[] = [];

  async function probe(port: 'device' | 'admin', path: string, body?: Buffer, type = '') {
    const filled = path
      .replace('{ca}', 'lab')
      .replace('{request}', encodeURIComponent(ocsp.toString('base64')));
    const init = body && { body: new Uint8Array(body), headers: { 'content-type': type } };
    const method = body ? 'POST' : 'GET';
    const origin = port === 'device' ? lab.url : lab.adminUrl;
    const response = await fetch(origin + filled, { method, ...init });
    await response.arrayBuffer();
    const answered = response.headers.get('content-type')?.split(';')[0];
    if (response.ok) facts.push(`${port}-port ${method} ${path} answers ${answered}`);
  }

  for (const path of SCEP) {
    for (const operation of ['GetCACaps', 'GetCACert']) {
      await probe('device', `${path}?operation=${operation}`);
    }
  }
  for (const path of CMP) await probe('device', path, await cmpRequest(lab), 'application/pkixcmp');
  for (const path of OCSP) {
    await probe('device', path, ocsp, 'application/ocsp-request');
    await probe('device', `${path}/{request}`);
  }
  for (const path of [...FILES, ...HEALTH]) await probe('device', path);
  for (const path of ADMIN) await probe('admin', path);
  return facts;
}

function cmpRequest(lab: Lab) {
  const transaction = new CmpTransaction(lab.url, { reference: 'default', secret: lab.password });
  return transaction.buildRequest('ir', { subject: 'CN=probe', implicitConfirm: true });
}

async function ocspRequest(lab: Lab) {
  const file = save('', 'der');
  await run('openssl', ['ocsp', '-issuer', save(lab.caPem), '-serial', '1', '-reqout', file]);
  return readFileSync(file);
}
