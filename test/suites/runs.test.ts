// How a run treats scenarios, hooks, faults and interruptions. TLS servers stand in for devices.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { createServer, type TLSSocket } from 'node:tls';
import { afterEach, describe, expect, onTestFinished, test } from 'vitest';
import { MINUTE } from '../../lib/base/duration.js';
import { PkilabError } from '../../lib/base/errors.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { certIdFor } from '../../lib/pkix/ocsp/cert-id.js';
import { ENROLLMENT_PROTOCOLS } from '../../lib/protocols/index.js';
import { ocspUrlsOf } from '../../simulator/revocation/locations.js';
import { runSuites } from '../../testbench/suites/run.js';
import { patienceWith } from '../../testbench/suites/stage.js';
import { cliFor } from '../support/cli.js';
import { addCredential, addDevice, labForFile } from '../support/enrollment.js';
import { readJunit } from '../support/junit.js';
import { binary } from '../support/process.js';
import { needs, testEnvironment } from '../support/programs.js';
import { enrolledScepDevice } from '../support/scep.js';
import { save } from '../support/scratch.js';
import { check, deviceWithCertificate } from '../support/status-checks.js';

const lab = labForFile();
const cli = cliFor(lab);
const faults = async () => (await lab.api.listFaults({})).faults;
afterEach(() => lab.api.clearFaults({}));

/** JSON is YAML too. */
const scenario = (cases: Record<string, object[]>, more = {}) =>
  save(
    JSON.stringify({
      name: 'mine',
      ...more,
      cases: Object.entries(cases).map(([name, steps]) => ({ name, steps })),
    }),
    'yaml',
  );

async function run(line: string, options = {}) {
  const { status, stdout, stderr } = await cli.run(`test ${line} --json`, options);
  const report = JSON.parse(stdout || stderr.slice(stderr.indexOf('{')));
  return { status, stderr, ...report };
}

async function enrolled(settings = {}) {
  const { name, ...own } = await addDevice(lab, settings);
  return { name, client: await enrolledScepDevice(lab, own) };
}

type Mood = (connection: number, socket: TLSSocket) => boolean | Promise<boolean>;

/** It checks chains as OpenSSL does, and no revocation. `isMoody` makes it refuse a sound peer. */
async function tlsDevice(isMoody: Mood = () => false) {
  let connections = 0;
  const server = createServer(
    { requestCert: true, rejectUnauthorized: false, ALPNProtocols: ['http/1.1'] },
    async (socket) => {
      socket.on('error', () => undefined);
      const status = socket.authorized && !(await isMoody(++connections, socket)) ? 200 : 495;
      socket.end(`HTTP/1.1 ${status} -\r\n\r\n`);
    },
  );
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { name, client } = await enrolled({
    address: `127.0.0.1:${(server.address() as AddressInfo).port}`,
  });
  const key = client.options.key.export({ type: 'pkcs8', format: 'pem' });
  server.setSecureContext({ cert: client.pem, key, ca: lab.caPem, ciphers: 'DEFAULT:@SECLEVEL=0' });
  return `--device ${name} --probe tls`;
}

describe('a refusal', () => {
  test('counts between two accepted controls, and not if the second is refused', async () => {
    expect(await run(`chains --case expired ${await tlsDevice()}`)).toMatchObject({
      status: 0,
      cases: [{ name: 'expired', result: 'passed', judged: true, behaviour: 'refused' }],
    });
    expect(
      await run(`chains --case expired ${await tlsDevice((connection) => connection > 1)}`),
    ).toMatchObject({
      status: 1,
      cases: [
        {
          result: 'inconclusive',
          seen: expect.stringContaining('did not accept a good peer after'),
        },
      ],
    });
  });

  test("under the scenario's own fault counts only if that fired", async () => {
    const file = scenario({
      idle: [{ fault: { protocol: 'ocsp', kind: 'stale' } }, { probe: { as: 'expired' } }],
    });
    expect(await run(`${file} ${await tlsDevice()}`)).toMatchObject({
      status: 1,
      cases: [{ result: 'inconclusive', seen: 'The stale fault never fired.' }],
    });
    expect(await faults()).toEqual([]);
  });
});

test('a device that does not answer, or has no address, is inconclusive', async () => {
  const [absent, unknown] = [await enrolled({ address: '127.0.0.1:9' }), await enrolled()];
  const report = await run(
    `chains --case good --case expired --device ${absent.name} ${unknown.name}`,
  );
  expect(report).toMatchObject({ status: 1, passed: false });
  expect(report.cases.map(({ result }) => result)).toEqual(Array(4).fill('inconclusive'));
});

test('a run in which a device had every case skipped does not pass', async () => {
  const { name } = await enrolled();
  expect(await run(`revocation --case ocsp-delay --device ${name}`)).toMatchObject({
    status: 1,
    cases: [{ result: 'skipped', seen: expect.stringContaining('--slow') }],
  });
});

test('a choice fails only against a stated expectation, and a known deviation fails no run', async () => {
  needs('python3', 'python3');
  const line = `chains --case weak-key ${await tlsDevice()}`;
  const observed = await run(line);
  expect(observed).toMatchObject({ status: 0, cases: [{ judged: false, behaviour: 'accepted' }] });

  const stated = 'expect: [{ case: chains/weak-key, result: refused }]\n';
  const [junit, html] = ['run.xml', 'run.html'].map((name) => join(lab.dir, name));
  const files = `--junit ${junit} --html ${html} --compare ${save(JSON.stringify(observed), 'json')}`;
  const strict = await run(`${line} --expectations ${save(stated, 'yaml')} ${files}`);
  expect(strict).toMatchObject({
    status: 1,
    cases: [{ result: 'failed', expected: 'It refuses the weak-key specimen.' }],
    comparison: { changes: [{ name: 'weak-key', after: 'failed' }] },
  });
  expect(await readJunit(junit)).toMatchObject({ failures: '1' });
  expect(readFileSync(html, 'utf8')).toContain('It accepted the weak-key specimen.');
  expect(JSON.stringify(await lab.api.getRun({ id: strict.id }))).toContain(
    'It accepted the weak-key specimen.',
  );

  const listed = (scope = '') =>
    save(`${stated}deviations: [{ case: chains/weak-key, reason: PR 1, ${scope} }]`, 'yaml');
  expect(await run(`${line} --expectations ${listed()}`)).toMatchObject({
    status: 0,
    cases: [{ knownDeviation: 'PR 1' }],
  });
  expect((await run(`${line} --expectations ${listed('labels: { model: other }')}`)).status).toBe(
    1,
  );
});

test('a case with a stated expectation is not skipped, unless it is slow', async () => {
  // It refuses everybody while a CRL is down.
  const device = await tlsDevice(async () => (await faults()).length > 0);
  const stated = ['revoked-by-ocsp', 'ocsp-delay'].map((name) => ({
    case: `revocation/${name}`,
    result: 'refused',
  }));
  const file = save(JSON.stringify({ expect: stated }), 'yaml');
  expect(
    await run(
      `revocation --case revoked-by-ocsp --case ocsp-delay ${device} --expectations ${file}`,
    ),
  ).toMatchObject({
    status: 1,
    cases: [
      {
        result: 'inconclusive',
        seen: expect.stringMatching(/not go by OCSP alone.*could not be checked/),
      },
      { result: 'skipped' },
    ],
  });
});

test.each([
  ['turns to the second responder', [0, 1], false, 'passed'],
  ['only asks the first again', [0, 0], false, 'failed'],
  ['fails open at the first', [0], true, 'inconclusive'],
])('failover is expected of a device that %s', async (_, tries, failsOpen, result) => {
  const device = await tlsDevice(async (_connection, socket) => {
    const { raw, issuerCertificate } = socket.getPeerCertificate(true);
    const peer = parseCertificate(raw);
    const certId = certIdFor(parseCertificate(issuerCertificate.raw), peer.serial);
    for (const index of tries) {
      const path = new URL(ocspUrlsOf(peer)[index]).pathname;
      if ((await check(lab, [{ certId }], { path })) === 'good') return false;
    }
    return !failsOpen;
  });
  const stated = save('expect: [{ case: revocation/ocsp-failover, result: accepted }]', 'yaml');
  const { cases } = await run(`revocation --case ocsp-failover ${device} --expectations ${stated}`);
  expect(cases).toMatchObject([{ result }]);
});

test('a revoked peer that gets in is a failure only if no earlier CRL can be the cause', async () => {
  await lab.api.createAuthority({ name: 'last', subject: 'CN=Last', parent: 'lab', pathLength: 0 });
  const line = `revocation --case revoked ${await tlsDevice()}`;
  expect((await run(line)).cases).toMatchObject([{ result: 'failed' }]);
  expect((await run(`${line} --probe-ca last`)).cases).toMatchObject([
    { result: 'inconclusive', seen: expect.stringContaining('holds an earlier CRL') },
  ]);
});

describe('a case is skipped', () => {
  test('for its key only if the device still takes the usual one', async () => {
    const line = 'chains --case good --case ec-chain';
    const rsaOnly = await tlsDevice((_, socket) => 'asn1Curve' in socket.getPeerCertificate());
    const upset = await tlsDevice((connection) => connection > 2);
    expect(await run(`${line} ${rsaOnly}`)).toMatchObject({
      status: 0,
      cases: [{ result: 'passed' }, { result: 'skipped' }],
    });
    expect(await run(`${line} ${upset}`)).toMatchObject({
      status: 1,
      cases: [{ result: 'passed' }, { result: 'inconclusive' }],
    });
  });

  test('for its authority only if that still issues', async () => {
    const { name } = await lab.api.createAuthority({
      name: 'doomed',
      subject: 'CN=Doomed',
      parent: 'lab',
    });
    const device = await tlsDevice(async (connection) => {
      if (connection === 2) await lab.api.revokeAuthority({ name });
      return false;
    });
    expect(
      await run(`chains --case good --case expired ${device} --probe-ca ${name}`),
    ).toMatchObject({
      status: 1,
      cases: [
        { result: 'passed' },
        { result: 'inconclusive', seen: expect.stringContaining('is revoked') },
      ],
    });
  });
});

describe('a wait does not count', () => {
  /** `act` is the hook of that name. The last step looks for a second, and must find nothing. */
  async function resultOf(name: string, act: () => Promise<unknown>, ...steps: object[]) {
    const file = scenario(
      { old: [{ hook: 'act' }, ...steps.slice(0, -1), { ...steps.at(-1), timeout: '1s' }] },
      { hooks: { act: 'Act.' } },
    );
    const ask = async () => void (await act());
    const [{ result, seen }] = (await runSuites(lab, { suites: [file], names: [name], ask })).cases;
    return `${result}: ${seen}`;
  }
  const TIMED_OUT = /^failed: Timed out after 1s/;

  test('a renewal from before the fault', async () => {
    const { name, client } = await enrolled({ triggerPercent: 20, dueIn: '30m' });
    const steps = [{ fault: { kind: 'http-error' } }, { hook: 'act' }, { wait: { for: 'fault' } }];
    const renew = () => client.renew().catch(() => undefined);
    expect(await resultOf(name, renew, ...steps, { wait: { for: 'renewal' } })).toMatch(TIMED_OUT);
  });

  test('the enrollment that an earlier wait counted', async () => {
    const { name, ...own } = await addDevice(lab);
    const wait = { wait: { for: 'enrollment' } };
    expect(await resultOf(name, () => enrolledScepDevice(lab, own), wait, wait)).toMatch(TIMED_OUT);
  });

  test('a status that an earlier wait counted, or one from before a hold', async () => {
    const { name, certId } = await deviceWithCertificate(lab);
    const ask = () => check(lab, [{ certId }]);
    const wait = { wait: { for: 'status', status: 'good' } };
    expect(await resultOf(name, ask, wait, wait)).toMatch(TIMED_OUT);
    const hold = [{ revoke: 'certificateHold' }, { release: 'hold' }];
    expect(await resultOf(name, ask, ...hold, wait)).toMatch(TIMED_OUT);
  });
});

test('an expectation whose labels fit no device is pointed out', async () => {
  const { name } = await addDevice(lab, { labels: { role: 'hub' } });
  const entries = ['hub', 'Hub'].map((role) => ({
    case: 'chains/good',
    result: 'accepted',
    labels: { role },
  }));
  const file = save(JSON.stringify({ expect: entries }), 'yaml');
  expect(
    (await run(`chains --case good --device ${name} --expectations ${file}`)).warnings,
  ).toEqual(['An expectation for chains/good fits no device of this run.']);
});

describe('a command', () => {
  test("gets the device's values as variables, and its output stays out of the report", async () => {
    const trap = join(lab.dir, 'spliced');
    const model = `x"; touch ${trap}; $(touch ${trap})`;
    const { name } = await addDevice(lab, { address: '[::1]:4500', labels: { 'model.no': model } });
    const file = scenario({
      values: [
        {
          run: 'printf "%s\\n" "$PKILAB_DEVICE_HOST $PKILAB_DEVICE_PORT" "$PKILAB_LABEL_MODEL_NO" "$OWN"; exit 3',
        },
      ],
      slow: [{ run: 'sleep 600', timeout: '1s' }],
    });
    const { stderr, ...report } = await run(`${file} --device ${name}`, {
      env: { OWN: 'own-password', PATH: process.env.PATH },
    });
    expect(stderr).toContain(`${name} | ::1 4500\n${name} | ${model}\n${name} | own-password\n`);
    expect(existsSync(trap)).toBe(false);
    expect(report.cases).toMatchObject([
      { result: 'failed', seen: 'The command exited with 3.' },
      { result: 'failed', seen: 'The command did not end within 1s.' },
    ]);
    expect(JSON.stringify(report)).not.toContain('own-password');
  });

  test('for each hook must be given before anything runs, or the operator is asked', async () => {
    const { name } = await addDevice(lab);
    const before = await lab.api.listAuthorities({});
    expect((await run(`rollover --device ${name} --hook enroll=true`)).error.message).toContain(
      'trust-successor, renew, restore',
    );
    expect((await run(`rollover --device ${name} --hook enrol=true`)).error.message).toContain(
      'a hook "enrol"',
    );
    expect(await lab.api.listAuthorities({})).toEqual(before);

    const asked: string[] = [];
    const file = scenario(
      { one: [{ hook: 'reboot' }, { run: 'true' }] },
      { hooks: { reboot: 'Reboot $PKILAB_DEVICE.' } },
    );
    const { passed } = await runSuites(lab, {
      suites: [file],
      names: [name],
      ask: async (text) => void asked.push(text),
    });
    expect([passed, asked]).toEqual([true, [`${name}: Reboot ${name}.`]]);
    expect((await run(`${file} --device ${name} --hook reboot=false`)).cases).toMatchObject([
      { result: 'inconclusive' },
    ]);
  });
});

describe('what a run has set', () => {
  const meddling = (more = {}) =>
    scenario(
      {
        meddles: [
          { device: { renewBefore: '1h', tolerance: '9s', dueIn: '1m' } },
          { revoke: 'certificateHold' },
          { fault: { kind: 'http-error' } },
          { wait: { for: 'renewal' }, timeout: '10m' },
        ],
        later: [{ run: 'true' }],
      },
      more,
    );

  test("is undone at Ctrl-C, and nobody else's is; meanwhile its device is taken", async () => {
    const { password } = await addCredential(lab, { triggerPercent: 20 });
    const client = await enrolledScepDevice(lab, { password, subject: 'CN=meddled' });
    const bystander = await enrolled();
    const others = await lab.api.createFault({ protocol: 'crl', kind: 'stale' });
    const farewell = join(lab.dir, 'farewell');
    const running = cli.start(
      `test ${meddling({ teardown: [{ run: `: > ${farewell}` }] })} --device meddled --json`,
    );
    await expect.poll(faults).toHaveLength(ENROLLMENT_PROTOCOLS.length + 1);

    expect((await bystander.client.renew()).status).toBe('SUCCESS');
    expect((await run(`${meddling()} --device meddled`)).error).toMatchObject({ code: 'conflict' });
    await lab.api.updateDevice({ name: 'meddled', tolerance: '7s' });

    const { status, stdout, stderr } = await running.stop();
    expect(stderr).toMatch(/^2 cases on 1 device. It should take about /);
    expect(JSON.parse(stdout)).toMatchObject({
      passed: false,
      error: 'The run was interrupted.',
      cases: [{ result: 'inconclusive' }, { result: 'inconclusive' }],
    });
    expect([status, existsSync(farewell)]).toEqual([1, true]);
    expect(await faults()).toMatchObject([{ id: others.id }]);
    const device = await lab.api.getDevice({ name: 'meddled' });
    expect(device).toMatchObject({ state: 'current', triggerPercent: 20, tolerance: '7s' });
    expect([device.renewBefore, device.dueIn]).toEqual([undefined, undefined]);
    expect((await client.renew()).status).toBe('SUCCESS');
  });

  test('lasts for as long as the later steps may take', async () => {
    const { name } = await enrolled();
    const steps = [
      { fault: { protocol: 'scep', kind: 'drop' } },
      { hook: 'look', timeout: '1h' },
      { run: 'true' },
      { clear: 'faults' },
      { run: 'true' },
    ];
    let lifetime = 0;
    async function ask() {
      const [{ createdAt, expiresAt }] = await faults();
      lifetime = Date.parse(expiresAt!) - Date.parse(createdAt);
    }
    const file = scenario({ long: steps }, { hooks: { look: 'Look.' } });
    await runSuites(lab, { suites: [file], names: [name], ask });
    expect(lifetime).toBe((60 + 10 + 5) * MINUTE);
  });

  test('is undone although the lab is away for a moment', async () => {
    const { name } = await enrolled();
    let refusals = 0;
    const bench = {
      get api() {
        if (refusals-- > 0) throw new PkilabError('unavailable', 'The lab is away.');
        return lab.api;
      },
    };
    const steps = [
      { device: { disabled: true } },
      { fault: { kind: 'drop' } },
      { hook: 'away' },
      { run: 'true' },
    ];
    const file = scenario({ cut: steps }, { hooks: { away: 'Stop the lab.' } });
    const ask = async () => void (refusals = 3);
    expect(await runSuites(bench, { suites: [file], names: [name], ask })).toMatchObject({
      cases: [{ result: 'inconclusive' }],
      warnings: [],
    });
    expect(await faults()).toEqual([]);
    expect(await lab.api.getDevice({ name })).toMatchObject({ disabled: false });
  });

  test('ends by itself after kill -9', async () => {
    const { name } = await enrolled({ triggerPercent: 20 });
    const file = scenario({
      stuck: [{ fault: { kind: 'drop' } }, { wait: { for: 'renewal' }, timeout: '10m' }],
    });
    const env = testEnvironment({ PKILAB_SERVER: lab.adminUrl, PKILAB_TOKEN: lab.token });
    const child = spawn(process.execPath, [binary(), 'test', file, '--device', name], {
      env,
      stdio: 'ignore',
    });
    await expect.poll(faults).toHaveLength(ENROLLMENT_PROTOCOLS.length);
    child.kill('SIGKILL');
    await once(child, 'exit');
    lab.clock.advance(20 * MINUTE);
    expect((await lab.api.listFaults({ active: true })).faults).toEqual([]);
    const again = scenario({ free: [{ device: { tolerance: '1s' } }, { run: 'true' }] });
    expect((await run(`${again} --device ${name}`)).status).toBe(0);
  });
});

describe('the renewal suite', () => {
  test('does not wait for a device that is not due soon, or has no trigger', async () => {
    const [distant, untriggered] = [await enrolled({ triggerPercent: 20 }), await enrolled()];
    const { status, cases } = await run(
      `renewal --case on-time --device ${distant.name} ${untriggered.name}`,
    );
    const seenBy = (name: string) => cases.find(({ device }) => device === name).seen;
    expect(seenBy(distant.name)).toMatch(/not due for .*--due-in/);
    expect(seenBy(untriggered.name)).toContain('does not know its trigger');
    expect(status).toBe(1);
  });

  test("waits out a device's tolerance, unless told otherwise", async () => {
    const { name } = await enrolled({ triggerPercent: 20, dueIn: '1m', tolerance: '5m' });
    const device = await lab.api.getDevice({ name });
    expect(patienceWith(device, { device })).toBe(320_000);
    expect(patienceWith(device, { device, patience: MINUTE })).toBe(MINUTE);
  });

  test('fails a device that renews early', async () => {
    const { name, client } = await enrolled({ triggerPercent: 20, dueIn: '30m' });
    const running = cli.start(`test renewal --case on-time --device ${name}`);
    await running.printed('0 of 1 cases are done');
    await expect
      .poll(async () => (await client.renew()) && (await Promise.race([running.ended, undefined])))
      .toBeDefined();
    expect(await running.ended).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('was early, not onTime'),
    });
  });
});

test('an error before the run still replaces the files of the last one', async () => {
  const junit = save('the run before', 'xml');
  expect((await cli.run(`test chains --label role=none --junit ${junit}`)).status).toBe(1);
  expect(readFileSync(junit, 'utf8')).toMatch(/<error .*role=none/);
  expect((await cli.run('test chains')).status).toBe(2);
});
