import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { relayDatabase } from '../support/database-relay.js';
import { startLab } from '../support/lab.js';
import { serve } from '../support/process.js';
import { issue } from '../support/requests.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';
import { scratchDatabase } from '../support/scratch.js';

const METRICS_TOKEN = 'for-prometheus';
let lab;
let relay;

beforeAll(async () => {
  relay = await relayDatabase(await scratchDatabase());
  lab = await startLab({ databaseUrl: relay.url, metricsToken: METRICS_TOKEN });
});
afterAll(async () => {
  await lab.stop();
  relay.close();
});

const get = (url, token) => fetch(url, { headers: { authorization: `Bearer ${token}` } });

async function scrape(server = lab) {
  const reply = await get(`${server.adminUrl}/metrics`, METRICS_TOKEN);
  expect(reply.headers.get('content-type')).toMatch(/^text\/plain; version=0\.0\.4/);
  const samples = (await reply.text()).matchAll(/^(\w\S*) (\S+)$/gm);
  return Object.fromEntries([...samples].map(([, name, value]) => [name, Number(value)]));
}

test('they count exchanges and calls, and show the state of the lab', async () => {
  await enrolledScepDevice(lab);
  await (await scepDevice(lab, { password: 'wrong' })).enroll();
  const { secret } = await lab.api.createCredential({ name: 'held', approval: 'manual' });
  await (await scepDevice(lab, { password: secret })).enroll();
  const { serial } = await issue(lab.api, 'CN=revoked');
  await lab.api.revokeCertificate({ authority: 'lab', serial });
  const { notAfter } = await lab.api.getAuthority({ name: 'lab' });

  expect(await scrape()).toMatchObject({
    'pkilab_exchanges_total{protocol="scep",outcome="badSecret"}': 1,
    'pkilab_exchanges_total{protocol="scep",outcome="pending"}': 1,
    'pkilab_enrollment_duration_seconds_count{protocol="scep"}': 6,
    'pkilab_api_calls_total{wire="rest",operation="revokeCertificate",outcome="ok"}': 1,
    'pkilab_certificates{authority="lab",status="valid"}': 1,
    'pkilab_certificates{authority="lab",status="revoked"}': 1,
    'pkilab_certificates{authority="lab",status="expired"}': 0,
    'pkilab_requests_pending{authority="lab"}': 1,
    'pkilab_authority_expiry_timestamp_seconds{authority="lab"}': Date.parse(notAfter) / 1000,
    pkilab_faults_active: 0,
    pkilab_database_up: 1,
    process_resident_memory_bytes: expect.any(Number),
  });
});

test('they are on the admin side only, for the metrics token or one that may read', async () => {
  const { token } = await lab.api.createToken({ name: 'viewer', role: 'read-only' });
  const status = async (url, presented) => (await get(url, presented)).status;
  expect(await status(`${lab.adminUrl}/metrics`, token)).toBe(200);
  expect(await status(`${lab.adminUrl}/metrics`, lab.serviceToken)).toBe(403);
  expect(await status(`${lab.adminUrl}/metrics`, 'wrong')).toBe(401);
  expect(await status(`${lab.adminUrl}/api/v1/authorities`, METRICS_TOKEN)).toBe(401);
  expect(await status(`${lab.url}/metrics`, METRICS_TOKEN)).toBe(404);
});

test('a front end that runs apart has its own, and no API', async () => {
  const front = await serve({
    args: ['--services', 'scep', '--ca-address', lab.grpcAddress],
    env: { PKILAB_SERVICE_TOKEN: lab.serviceToken, PKILAB_METRICS_TOKEN: METRICS_TOKEN },
  });
  onTestFinished(async () => void (await front.stop()));
  await fetch(`${front.url}/scep/lab?operation=GetCACaps`);
  expect((await scrape(front))['pkilab_exchanges_total{protocol="scep",outcome="ok"}']).toBe(1);
  expect((await get(`${front.adminUrl}/metrics`, 'wrong')).status).toBe(401);
  expect((await get(`${front.adminUrl}/api/v1/authorities`, lab.token)).status).toBe(404);
});

test('with the database away a scrape says so, and shows no stale count', async () => {
  relay.become('stopped');
  const samples = await scrape().finally(() => relay.become('up'));
  expect(samples.pkilab_database_up).toBe(0);
  const ofTheLab = Object.keys(samples).filter((name) => /^pkilab_(cert|dev|faults)/.test(name));
  expect(ofTheLab).toEqual([]);
});
