import { afterAll, beforeAll, expect, test } from 'vitest';
import { toPkilabError } from '../../lib/base/errors.js';
import { Pool } from '../../lib/store/pool.js';
import { inTransaction } from '../../lib/store/transaction.js';
import { relayDatabase } from '../support/database-relay.js';
import { startLab } from '../support/lab.js';
import { asSuperuser, freePort, scratchDatabase } from '../support/scratch.js';

let lab;
let relay;
let name;
let credentials = 0;

beforeAll(async () => {
  const url = await scratchDatabase();
  name = new URL(url).pathname.slice(1);
  relay = await relayDatabase(url);
  lab = await startLab({ databaseUrl: relay.url });
});
afterAll(async () => {
  await lab.stop();
  relay.close();
});

const write = () => lab.api.createCredential({ name: `credential-${credentials++}` });
const status = async (path) => (await fetch(`${lab.url}${path}`)).status;

async function expectOutage(condition) {
  const message = `The database ${condition}.`;
  await expect
    .poll(() => write().catch((error) => error))
    .toMatchObject({ code: 'unavailable', message });
  const reply = await fetch(`${lab.url}/readyz`);
  expect(reply.status).toBe(503);
  expect(await reply.text()).toContain(message);
  expect(await status('/healthz')).toBe(200);
}

async function expectService() {
  await expect.poll(() => status('/readyz')).toBe(200);
  await expect.poll(write).toMatchObject({ state: 'active' });
}

test('stopped', async () => {
  relay.become('stopped');
  await expectOutage('cannot be reached');
  expect(await status('/crl/lab.crl')).toBe(503);
  await expect.poll(() => lab.logs.join('\n')).toContain('error The database cannot be reached.');
  relay.become('up');
  await expectService();
  await expect.poll(() => lab.logs.join('\n')).toContain('The database works again.');
});

test('read-only', async () => {
  await asSuperuser(`alter database ${name} set default_transaction_read_only = on`);
  await asSuperuser(
    `select pg_terminate_backend(pid) from pg_stat_activity where datname = '${name}'`,
  );
  await expectOutage('is read-only');
  await asSuperuser(`alter database ${name} reset default_transaction_read_only`);
  await expectService();
});

test("writes failing with Postgres's error for a full disk", async () => {
  await lab.database.unsafe(`
    create function full_disk() returns trigger language plpgsql as 'begin raise disk_full; end';
    create trigger full_disk before insert on credentials execute function full_disk()`);
  await expectOutage('has a full disk');
  await lab.database`drop trigger full_disk on credentials`;
  lab.clock.advance(10_000);
  await expectService();
});

test('hung', async () => {
  await lab.restart({ databaseTimeout: 2000 });
  relay.become('hung');
  await expectOutage('does not answer in time');
  relay.become('up');
  await expectService();
});

test('a transaction that cannot begin is an outage, and a wrong query is not', async () => {
  const url = `postgres://me@127.0.0.1:${await freePort()}/pki`;
  const pool = new Pool({ url, connections: 2, timeout: 30_000, clock: lab.clock });
  const away = await inTransaction(pool.database, async () => undefined).catch(toPkilabError);
  await pool.close();
  expect(away.code).toBe('unavailable');
  expect((await lab.database`select nonsense`.catch(toPkilabError)).code).toBe('internal');
});
