// That the library hands each plain option to the waits, probes and suites, which have their own tests.
import { once } from 'node:events';
import { createServer } from 'node:tls';
import { describe, expect, onTestFinished, test } from 'vitest';
import * as library from '../../library/index.js';
import { LIBRARY } from '../released/interface/exports.js';
import { labForFile } from '../support/enrollment.js';
import { save } from '../support/scratch.js';

const { probeIke, probeTls, runSuites, waitForEnrollment, waitForRenewal, waitForStatus } = library;
const lab = labForFile();

/** A TLS server that lets every client in, however bad its certificate. */
async function carelessServer() {
  const { certificatePem: cert, keyPem: key } = await lab.api.createSpecimen({ kind: 'good' });
  const server = createServer(
    { cert, key, requestCert: true, rejectUnauthorized: false },
    (socket) => socket.on('error', () => undefined).end('HTTP/1.1 204 No Content\r\n\r\n'),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `127.0.0.1:${(server.address() as { port: number }).port}`;
}

test('it exports what is promised, and nothing else', () => {
  expect(Object.keys(library).sort()).toEqual(LIBRARY);
});

test('a probe passes and fails by the specimen that it is told to present', async () => {
  const address = await carelessServer();
  expect(await probeTls(lab.api, { address, timeout: '30s' })).toMatchObject({ passed: true });
  expect(await probeTls(lab.api, { address, as: 'expired' })).toMatchObject({
    passed: false,
    result: 'accepted',
    specimen: { kind: 'expired' },
  });
  expect(await probeIke(lab.api, { address, timeout: '100ms' })).toMatchObject({
    passed: false,
    protocol: 'ike',
    result: 'noAnswer',
  });
});

test('a wait fails when its time is up, or when it is stopped', async () => {
  await lab.api.createDevice({ name: 'idle', subject: 'CN=idle' });
  const reports = await Promise.all([
    waitForEnrollment(lab.api, { devices: ['idle'], timeout: '0s' }),
    waitForStatus(lab.api, { about: 'idle', expect: 'good', timeout: '10ms' }),
    waitForRenewal(lab.api, { devices: ['idle'], signal: AbortSignal.abort() }),
  ]);
  expect(reports.map(({ passed, devices }) => [passed, devices[0].reason])).toEqual([
    [false, expect.stringContaining('Timed out after 0s')],
    [false, expect.stringContaining('Timed out after 10ms')],
    [false, expect.stringContaining('Interrupted')],
  ]);
});

test('a run takes devices by label, and gives a report in each form', async () => {
  const labels = { model: 'careless' };
  await lab.api.createDevice({ name: 'web', subject: 'CN=web', labels });
  const scenario = `
    name: own
    hooks: { prepare: Get it ready. }
    cases:
      - { name: prepared, steps: [{ hook: prepare }, { run: 'true' }] }
      - { name: broken, steps: [{ run: 'false' }] }`;
  const lines: string[] = [];
  const report = await runSuites(lab.api, {
    suites: [save(scenario, 'yaml')],
    labels,
    hooks: { prepare: 'test "$PKILAB_DEVICE" = web' },
    log: (line) => lines.push(line),
  });

  expect(report).toMatchObject({
    passed: false,
    cases: [
      { device: 'web', name: 'prepared', result: 'passed' },
      { device: 'web', name: 'broken', result: 'failed' },
    ],
  });
  expect(lines.join('\n')).toContain('own/broken');
  expect(library.htmlReport(report)).toContain('careless');
  expect(library.junitReport(report)).toContain('<failure');
  expect(library.compareRuns(report, report).changes).toEqual([]);
});

describe('an option that would make a test weaker is refused', () => {
  const devices = ['gw1'];
  test.each([
    [waitForRenewal, { devices, inuse: true }, 'Unknown field "inuse"'],
    [waitForRenewal, { devices: [] }, '"devices" must have at least 1'],
    [waitForRenewal, { devices, count: 0 }, '"count" must be at least 1'],
    [waitForRenewal, { devices, since: 'yesterday' }, '"since" must be a duration or'],
    [waitForRenewal, { devices, timeout: 30 }, '"timeout" must be a string'],
    [waitForEnrollment, { devices, timeout: '1y' }, '"timeout" must be from 0s to 24d'],
    [waitForEnrollment, { devices, authority: 'lab' }, 'either "devices" or "authority"'],
    [waitForStatus, { about: 'gw1', expect: 'good', crl: true }, '"crl" needs "from"'],
    [probeIke, { address: '127.0.0.1', kind: 'revoked' }, 'Unknown field "kind"'],
    [probeTls, { address: '127.0.0.1', proposal: 'aes256' }, 'Unknown field "proposal"'],
    [runSuites, { suites: [], devices }, '"suites" must have at least 1'],
    [runSuites, { suites: ['chains'], devices, expectation: 'x' }, 'Unknown field "expectation"'],
    [runSuites, { suites: ['chains'], labels: {} }, 'No device is chosen'],
  ])('case %#', async (call, options, complaint) => {
    await expect(call(lab.api, options as never)).rejects.toMatchObject({
      code: 'invalidArgument',
      message: expect.stringContaining(complaint),
    });
  });
});
