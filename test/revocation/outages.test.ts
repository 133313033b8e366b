import { afterAll, beforeAll, expect, test } from 'vitest';
import { startServer, type RunningServer } from '../../cli/serve/server.js';
import { HOUR } from '../../lib/base/duration.js';
import { randomNonce } from '../../lib/pkix/ocsp/nonce.js';
import { createLogger } from '../../lib/runtime/log.js';
import { searchFor, talk } from '../ldap/client.js';
import { relayDatabase } from '../support/database-relay.js';
import { startLab, type Lab } from '../support/lab.js';
import { needs } from '../support/programs.js';
import { addAuthority, askOpenssl, issue, send, statusAt, type Issued } from './clients.js';

needs('openssl', 'openssl');

let lab: Lab;
let relay: Awaited<ReturnType<typeof relayDatabase>>;
let responder: RunningServer;
let url: string;
let delegated: Issued;
let own: Issued;

/** The responder runs apart, and reaches Postgres through a relay that can stop or hang. */
beforeAll(async () => {
  lab = await startLab({ services: ['ca'] });
  await lab.api.updateAuthority({ name: 'lab', ocsp: { signer: 'delegated' } });
  await addAuthority(lab, 'own', { ocsp: { extraPaths: ['/status'] } });
  [delegated, own] = [await issue(lab), await issue(lab, 'own')];
  relay = await relayDatabase(lab.databaseUrl);
  responder = await startServer({
    services: ['ocsp'],
    dataDir: lab.dir,
    host: '127.0.0.1',
    port: 0,
    ldapPort: 0,
    adminHost: '127.0.0.1',
    adminPort: 0,
    grpcPort: 0,
    caAddress: lab.grpcAddress,
    serviceToken: lab.serviceToken,
    databaseUrl: relay.url,
    databaseTimeout: 2000,
    databaseConnections: 4,
    clock: lab.clock,
    log: createLogger({ format: 'text', clock: lab.clock, write: () => undefined }),
  });
  url = responder.url;
});
afterAll(async () => {
  await responder?.stop();
  await lab?.stop();
  relay?.close();
});

const httpStatus = async (path: string) => (await send(url, path)).status;
const UNAVAILABLE = 52;

/** The result code, and how many CRLs came with it. */
async function ldapResult(authority: string) {
  const { codes, values } = await talk(responder.ldapPort!, searchFor(`cn=${authority},o=pkilab`));
  return [...codes, values.length];
}

async function expectService() {
  await expect.poll(() => statusAt(url, own, randomNonce())).toBe('good');
  await expect.poll(() => httpStatus('/readyz')).toBe(200);
}

async function whileCaIsDown(work: () => Promise<void>) {
  let failure: unknown;
  await lab.restart({}, () => work().catch((error) => (failure = error)));
  if (failure) throw failure;
  await expectService();
}

test('a delegated responder answers while the CA service is down, though never asked before', async () => {
  const agents = () => lab.database`select from certificates where kind = 'agent'`;
  await expect.poll(agents).toHaveLength(1);
  await expectService();
  // A fault needs the CA to count it, and must not stand in the way.
  await lab.api.createFault({ protocol: 'ocsp', kind: 'try-later', device: 'nobody' });

  await whileCaIsDown(async () => {
    expect(await askOpenssl({ ...lab, url }, delegated)).toMatch(/: good[^]*Response verify OK/);
    expect(await statusAt(url, own, randomNonce())).toBe('tryLater');
    expect(await httpStatus('/readyz')).toBe(503);
    expect(await httpStatus('/ca/lab.crt')).toBe(200);
  });
  await lab.api.clearFaults({});
});

test.each(['stopped', 'hung'] as const)('with Postgres %s nothing is guessed', async (state) => {
  expect(await statusAt(url, own)).toBe('good');
  expect(await httpStatus('/crl/own.crl')).toBe(200);
  relay.become(state);
  const seen = await Promise.all([
    statusAt(url, own),
    statusAt(url, delegated, randomNonce()),
    httpStatus('/crl/own.crl'),
    httpStatus('/readyz'),
    send(url, '/status').then(({ headers }) => headers['content-type']),
    ldapResult('own'),
  ]);
  relay.become('up');
  expect(seen).toEqual([
    'tryLater',
    'tryLater',
    503,
    503,
    'application/ocsp-response',
    [UNAVAILABLE, 0],
  ]);
  await expectService();
  expect(await ldapResult('own')).toEqual([0, 1]);
});

test('without the CA service a stored CRL is served until it is untrue or has run out', async () => {
  await lab.runJobs();
  await lab.api.revokeCertificate(delegated.id);
  await whileCaIsDown(async () => {
    expect(await statusAt(url, delegated)).toBe('revoked');
    expect(await httpStatus('/crl/lab.crl')).toBe(503);
    expect(await ldapResult('lab')).toEqual([UNAVAILABLE, 0]);
    lab.clock.advance(13 * HOUR);
    expect(await httpStatus('/crl/own.crl')).toBe(200);
    expect(await ldapResult('own')).toEqual([0, 1]);
    lab.clock.advance(12 * HOUR);
    expect(await httpStatus('/crl/own.crl')).toBe(503);
  });
  expect(await httpStatus('/crl/lab.crl')).toBe(200);
});

test('a responder that is delegated for every authority stays ready without the CA', async () => {
  await lab.api.updateAuthority({ name: 'own', ocsp: { signer: 'delegated' } });
  await expectService();
  await whileCaIsDown(async () => expect(await httpStatus('/readyz')).toBe(200));
});
