// What SCEP and CMP clients meet when the database or the CA service is away.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startServer } from '../../cli/serve/server.js';
import { createLogger } from '../../lib/runtime/log.js';
import { CmpTransaction } from '../support/cmp.js';
import { relayDatabase } from '../support/database-relay.js';
import { uniqueName } from '../support/enrollment.js';
import { startLab } from '../support/lab.js';
import { scepDevice } from '../support/scep.js';
import { asSuperuser, scratchDatabase } from '../support/scratch.js';

let lab;
let relay;
let databaseName;
let apart;

beforeAll(async () => {
  const url = await scratchDatabase();
  databaseName = new URL(url).pathname.slice(1);
  relay = await relayDatabase(url);
  lab = await startLab({ databaseUrl: relay.url, databaseTimeout: 2000 });
  apart = await startServer({
    services: ['scep', 'cmp'],
    dataDir: lab.dir,
    host: '127.0.0.1',
    port: 0,
    adminHost: '127.0.0.1',
    adminPort: 0,
    caAddress: lab.grpcAddress,
    serviceToken: lab.serviceToken,
    databaseTimeout: 2000,
    clock: lab.clock,
    log: createLogger({ format: 'text', clock: lab.clock, write: () => undefined }),
  });
});
afterAll(async () => {
  await apart?.stop();
  await lab?.stop();
  relay?.close();
});

const readiness = async (url) => (await fetch(`${url}/readyz`)).status;

/** One request of each protocol at each server, which is sent again after the outage. */
async function prepareClients(urls) {
  const secret = { reference: 'default', secret: lab.password };
  const clients = urls.map(async (url) => {
    const scep = await scepDevice({ url, password: lab.password });
    const scepRequest = await scep.build();
    const cmp = new CmpTransaction(`${url}/cmp/lab`, secret);
    const cmpRequest = await cmp.buildRequest('ir', { subject: `CN=${uniqueName('cmp')}` });
    return { url, scep, scepRequest, cmp, cmpRequest };
  });
  return Promise.all(clients);
}

async function expectTemporaryFailure({ url, scep, scepRequest, cmp, cmpRequest }) {
  const [scepReply, cmpReply, ready] = await Promise.all([
    scep.transmit(scepRequest.der),
    cmp.post(cmpRequest),
    readiness(url),
  ]);
  // SCEP has no temporary failInfo, and a FAILURE would end the device's attempts.
  expect(scepReply.status).toBe(503);
  expect(scepReply.headers.get('retry-after')).toMatch(/^\d+$/);
  expect(cmpReply.failInfo).toBe('systemUnavail');
  expect(ready).toBe(503);
}

async function expectService({ url, scep, scepRequest, cmp, cmpRequest }) {
  await expect.poll(() => readiness(url)).toBe(200);
  await expect.poll(() => scep.send(scepRequest)).toMatchObject({ status: 'SUCCESS' });
  await expect.poll(async () => (await cmp.post(cmpRequest)).serial).toBeDefined();
  expect((await cmp.confirm()).type).toBe('pkiConf');
}

async function setReadOnly(value) {
  await asSuperuser(`alter database ${databaseName} set default_transaction_read_only = ${value}`);
  await asSuperuser(
    `select pg_terminate_backend(pid) from pg_stat_activity where datname = '${databaseName}'`,
  );
}

describe('in one process and apart', () => {
  test.each([
    ['stopped', () => relay.become('stopped'), () => relay.become('up')],
    ['hung', () => relay.become('hung'), () => relay.become('up')],
    ['refusing writes', () => setReadOnly('on'), () => setReadOnly('off')],
  ])('with Postgres %s', async (_, begin, end) => {
    const clients = await prepareClients([lab.url, apart.url]);
    await begin();
    try {
      await Promise.all(clients.map(expectTemporaryFailure));
    } finally {
      await end();
    }
    await Promise.all(clients.map(expectService));
  });
});

test('with the CA service away', async () => {
  const [client] = await prepareClients([apart.url]);
  await lab.restart({}, () => expectTemporaryFailure(client));
  await expectService(client);
});
