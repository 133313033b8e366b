// Tests a SCEP client from vitest. In a project that has pkilab and vitest, run: npx vitest run
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { startLab, waitForEnrollment, waitForRenewal, type Device, type Lab } from 'pkilab';
import { afterAll, beforeAll, expect, test } from 'vitest';

const TIMEOUT = 90_000;

let lab: Lab;
beforeAll(async () => {
  lab = await startLab();
}, TIMEOUT);
afterAll(() => lab?.stop(), TIMEOUT);

/** Its certificates last for their full lifetime, and yet are due two seconds after their issue. */
function addDevice(name: string): Promise<Device> {
  return lab.api.createDevice({
    name,
    subject: `CN=${name}`,
    dns: [`${name}.example.net`],
    triggerPercent: 20,
    dueIn: '2s',
    tolerance: '30s',
  });
}

/** The simulator stands in for the client under test. Start your own here. */
function runClient({ name, secret }: Device, renewals: number): Promise<unknown> {
  const identity = ['--name', name, '--subject', `CN=${name}`];
  const behaviour = ['--trigger', '20', '--cycles', String(renewals), '--new-key'];
  return promisify(execFile)(
    'pkilab',
    ['simulate', '--url', `${lab.url}/scep`, ...identity, ...behaviour],
    { env: { ...process.env, PKILAB_SECRET: secret } },
  );
}

test('it renews at its trigger, with a new key', { timeout: TIMEOUT }, async () => {
  const device = await addDevice('gw1');

  const [report] = await Promise.all([
    waitForRenewal(lab.api, { devices: ['gw1'], expect: ['onTime'], newKey: true, timeout: '1m' }),
    runClient(device, 1),
  ]);

  expect(report.passed, report.devices[0]?.reason).toBe(true);
});

test('it tries again after an outage', { timeout: TIMEOUT }, async () => {
  const device = await addDevice('gw2');
  const { id } = await lab.api.createFault({
    protocol: 'scep',
    kind: 'http-error',
    device: 'gw2',
    times: 1,
  });

  const [report] = await Promise.all([
    waitForEnrollment(lab.api, { devices: ['gw2'], timeout: '1m' }),
    runClient(device, 0),
  ]);

  expect(report.passed, report.devices[0]?.reason).toBe(true);
  // If the fault never fired, the pass would show nothing.
  expect(await lab.api.getFault({ id })).toMatchObject({ fired: 1 });
});
