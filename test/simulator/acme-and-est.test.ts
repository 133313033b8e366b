import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { MINUTE } from '../../lib/base/duration.js';
import { cliFor } from '../support/cli.js';
import { addCredential, labForFile, uniqueName } from '../support/enrollment.js';
import { shownAt } from '../support/https.js';
import { freePort, save } from '../support/scratch.js';
import { benchDevice, exchangesOf, type BenchOptions } from './bench.js';

const lab = labForFile({ https: true });
const cli = cliFor(lab);
const challengeAddress = { host: '127.0.0.2', port: 0 };

beforeAll(async () => {
  challengeAddress.port = await freePort(challengeAddress.host);
  const acme = { enabled: true, networks: ['127.0.0.2'], httpPort: challengeAddress.port };
  await lab.api.updateAuthority({ name: 'lab', acme });
  // TLS goes by the real clock, so the port must get its certificate before the lab's moves on.
  await shownAt(lab.tlsUrl, { ca: lab.caPem });
});
afterEach(() => lab.api.clearFaults({}));

async function newAuthority(acme = {}) {
  const name = uniqueName('ca');
  await lab.api.createAuthority({ name, subject: `CN=${name}`, key: 'ec-p256', acme });
  return name;
}

// These come first, since the command's devices go by the real clock.
describe('the command', () => {
  const QUICK = 'simulate --key ec-p256 --due-in 1s --tolerance 1m --spread 0s --cycles 1';
  const FLAWLESS = { passed: true, renewals: 2, ca: { lost: 0, verdicts: { onTime: 2 } } };

  test.each(['acme', 'est'])('runs a fleet by %s under any authority', async (protocol) => {
    const authority = await newAuthority({ enabled: true });
    await lab.api.createFault({ protocol, kind: 'drop-reply', times: 1 });
    const line = `${QUICK} --protocol ${protocol} --devices 2 --ca ${authority} --retry-interval 1ms`;
    expect(await cli.json(line)).toMatchObject({ ...FLAWLESS, retries: 1 });
    const { devices } = await lab.api.listDevices({ authority });
    expect(devices).toMatchObject(Array(2).fill({ renewals: [{ protocol }] }));
  });

  test('renews by EST with the password, where TLS cannot show the key', async () => {
    const authority = await newAuthority();
    const line = `${QUICK} --protocol est --devices 2 --ca ${authority} --key ml-dsa-44`;
    expect(await cli.json(line)).toMatchObject(FLAWLESS);
    const { certificates } = await lab.api.listCertificates({ authority });
    expect(certificates.filter(({ key }) => key === 'ml-dsa-44')).toHaveLength(4);
  });

  test('names the command that lets http-01 work, and changes nothing itself', async () => {
    const authority = await newAuthority({ networks: ['127.0.1.0/24'] });
    const port = await freePort('127.0.0.3');
    const line = `${QUICK} --protocol acme --authorize-by http-01 --devices 2 --ca ${authority} --challenge-address 127.0.0.3:${port}`;
    const before = await lab.api.getAuthority({ name: authority });
    const { status, stderr } = await cli.run(line);
    const remedy = `ca update ${authority} --acme-enabled --acme-networks 127.0.1.0/24 --acme-networks 127.0.0.3 --acme-http-port ${port}`;
    expect([status, stderr]).toEqual([1, expect.stringContaining(`pkilab ${remedy}\n`)]);
    expect(await lab.api.getAuthority({ name: authority })).toEqual(before);
    expect((await lab.api.listDevices({ authority })).devices).toEqual([]);

    await cli.ok(remedy);
    expect(await cli.json(`${line} --name Mixed`)).toMatchObject(FLAWLESS);
    const { devices } = await lab.api.listDevices({ authority });
    expect(devices).toMatchObject([{ name: 'Mixed-1' }, { name: 'Mixed-2' }]);
    expect(devices.flatMap((each) => each.address ?? each.renewalDueAt ?? [])).toEqual([]);
    const operations = (await exchangesOf(lab, 'Mixed-1')).map(({ operation }) => operation);
    expect(operations.filter((each) => /challenge/i.test(each))).toHaveLength(2);
  });

  test('binds and answers too where the authority wants both, and cleans up', async () => {
    const { acme } = await lab.api.getAuthority({ name: 'lab' });
    const authority = await newAuthority({ ...acme, requireBinding: true, alwaysValidate: true });
    const line = `${QUICK} --protocol acme --devices 2 --ca ${authority} --challenge-address 127.0.0.2`;
    expect(await cli.json(`${line} --clean-up`)).toMatchObject(FLAWLESS);
    expect((await lab.api.listDevices({ authority })).devices).toEqual([]);
    expect((await cli.run(`${line} --authorize-by http-01`)).stderr).toContain('with a binding');
  });

  test('leaves alone a device that has one of its names', async () => {
    await lab.api.createDevice({ name: 'taken-2', triggerPercent: 30 });
    const line = `${QUICK} --protocol acme --authorize-by http-01 --challenge-address 127.0.0.2`;
    expect((await cli.run(`${line} --name taken --devices 2`)).stderr).toContain('taken-2');
    const { devices } = await lab.api.listDevices({ name: 'taken-' });
    expect(devices).toMatchObject([{ name: 'taken-2', triggerPercent: 30 }]);
  });

  test('with --url tells the protocol by the path, and trusts only the TLS server that it is given', async () => {
    const { urls } = await lab.api.getAuthority({ name: 'lab' });
    const { name, password } = await addCredential(lab);
    const common = `simulate --reference ${name} --secret ${password} --key ec-p256 --renew-after 0s --cycles 1`;
    for (const [protocol, url] of [
      ['acme', `${lab.tlsUrl}/acme/directory`],
      ['est', urls.est],
    ]) {
      const trusting = await cli.json(`${common} --url ${url} --ca-file ${save(lab.caPem, 'pem')}`);
      expect(trusting).toMatchObject({ passed: true, renewals: 1, devices: [{ protocol }] });
      const { stdout } = await cli.run(`${common} --url ${url} --json`);
      const devices = [{ failure: { code: 'signerUntrusted' } }];
      expect(JSON.parse(stdout)).toMatchObject({ enrolled: 0, retries: 0, devices });
    }
  });
});

describe.each([
  ['acme', { authorizeBy: 'http-01', challengeAddress }],
  ['est', {}],
] as const)('by %s', (protocol, way) => {
  const newDevice = (options: BenchOptions = {}) =>
    benchDevice(lab, protocol, { key: 'ec-p256', ...way, ...options });

  test.each([false, true])('renews at its trigger, with newKey %s', async (newKey) => {
    const device = await newDevice({ newKey });
    const { failure, serials } = await device.run();
    expect(failure).toBeUndefined();
    expect((await device.atCa()).renewals).toMatchObject([
      { protocol, verdict: 'onTime', keyChanged: newKey, serial: serials[1] },
    ]);
  });

  test.each([
    ['change-subject', 'nameChanged'],
    ['drop-san', 'nameChanged'],
    ['expired-certificate', 'badTime'],
    ['reject', 'requestRejected'],
  ])('refuses a renewal under %s', async (kind, code) => {
    const device = await newDevice({ afterEnrollment: () => device.fault(kind) });
    expect(await device.run()).toMatchObject({ enrolled: 1, renewals: 0, failure: { code } });
  });

  test.each(['http-error', 'drop-reply'])('gets one certificate after %s', async (kind) => {
    const device = await newDevice({ afterEnrollment: () => device.fault(kind, { times: 2 }) });
    const { retried, serials } = await device.run();
    expect(retried.map(({ code }) => code)).toEqual(['unavailable', 'unavailable']);
    const { renewals, certificates } = await device.atCa();
    expect(renewals).toMatchObject([{ verdict: 'onTime', serial: serials[1] }]);
    expect(certificates).toHaveLength(2);
  });

  test('polls at the pace of Retry-After, until its polls are spent', async () => {
    const device = await newDevice({ cycles: 0, retryInterval: MINUTE });
    await device.fault('pending', { polls: 1 });
    const { events, passed } = await device.run();
    const times = events.flatMap((event) => (event.type === 'pending' ? event.at.getTime() : []));
    expect([passed, times.length]).toEqual([true, 2]);
    expect(times[1] - times[0]).toSatisfy((pause) => pause >= 5000 && pause < MINUTE);

    const hasty = await newDevice({ polls: 1 });
    await hasty.fault('pending', { polls: 5 });
    expect((await hasty.run()).failure.message).toContain('still pending at poll 1');
  });

  test('goes on only with a CA that has the fingerprint', async () => {
    const { fingerprints } = await lab.api.getAuthority({ name: 'lab' });
    const caFingerprint = fingerprints.sha256.replaceAll(':', '').toLowerCase();
    expect((await (await newDevice({ caFingerprint, cycles: 0 })).run()).passed).toBe(true);
    const { failure } = await (await newDevice({ caFingerprint: '00'.repeat(32) })).run();
    expect(failure.message).toContain('has another fingerprint');
  });

  test.each([false, true])('after a rollover, with learnCa %s', async (learnCa) => {
    const name = await newAuthority((await lab.api.getAuthority({ name: 'lab' })).acme);
    async function afterEnrollment() {
      await lab.api.rollOverAuthority({ name });
      await lab.api.switchAuthority({ name });
    }
    const device = await newDevice({ authority: name, learnCa, afterEnrollment });
    const { renewals, failure } = await device.run();
    expect([renewals, failure?.code]).toEqual(learnCa ? [1, undefined] : [0, 'signerUntrusted']);
  });
});

test.each(['acme', 'est'] as const)(
  'a wrong secret for %s is not tried again',
  async (protocol) => {
    const report = await (
      await benchDevice(lab, protocol, { secret: 'wrong', key: 'ec-p256' })
    ).run();
    expect(report).toMatchObject({ retries: 0, failure: { code: 'requestRejected' } });
    expect(report.failure.message).toMatch(/(MAC key|password) is wrong/);
  },
);

test('an EST device renews without its password', async () => {
  const afterEnrollment = () => lab.api.updateDevice({ name: device.name, secret: 'another-one' });
  const device = await benchDevice(lab, 'est', { key: 'rsa-2048', afterEnrollment });
  expect(await device.run()).toMatchObject({ passed: true, renewals: 1 });
});

describe('an ACME device', () => {
  const newDevice = (options: BenchOptions) =>
    benchDevice(lab, 'acme', { key: 'ec-p256', ...options });

  test('sends again after badNonce, but not for ever', async () => {
    const device = await newDevice({
      afterEnrollment: () => device.fault('bad-nonce', { times: 3 }),
    });
    expect(await device.run()).toMatchObject({ passed: true, retries: 3 });
    await lab.api.createFault({ protocol: 'acme', kind: 'bad-nonce' });
    const report = await (await newDevice({})).run();
    expect(report).toMatchObject({ retries: 3, failure: { code: 'badNonce' } });
  });

  test('tells why a challenge failed, and with retryOn any places a new order', async () => {
    const device = await newDevice({ authorizeBy: 'http-01', challengeAddress, retryOn: 'any' });
    await device.fault('fail-challenge', { times: 1 });
    const { passed, retried } = await device.run();
    expect(passed).toBe(true);
    expect(retried).toMatchObject([{ message: expect.stringContaining('(incorrectResponse)') }]);
  });

  test('says so if its port is taken', async () => {
    const other = createServer().listen(challengeAddress.port, challengeAddress.host);
    onTestFinished(() => void other.close());
    await once(other, 'listening');
    const { failure } = await (await newDevice({ authorizeBy: 'http-01', challengeAddress })).run();
    expect(failure.message).toContain('address already in use');
  });

  test("follows the CA's window in place of its own trigger", async () => {
    const device = await newDevice({ renewalInfo: true, trigger: 90, cycles: 2 });
    expect((await device.run()).failure).toBeUndefined();
    expect((await device.atCa()).renewals).toMatchObject(Array(2).fill({ verdict: 'onTime' }));
  });

  test('asks for its window again, and so replaces a revoked certificate early', async () => {
    async function afterEnrollment() {
      const { serial } = await device.atCa();
      await lab.api.revokeCertificate({ authority: 'lab', serial, reason: 'superseded' });
    }
    const device = await newDevice({ renewalInfo: true, afterEnrollment });
    const { passed, events } = await device.run();
    const { until } = events.find(({ type }) => type === 'waiting');
    const { at } = events.find(({ type }) => type === 'renewed');
    expect(passed).toBe(true);
    expect(until - at).toBeGreaterThan(10 * MINUTE);
  });
});
