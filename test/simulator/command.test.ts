import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { main } from '../../cli/main.js';
import { startLab, type Lab } from '../support/lab.js';

let lab: Lab;
beforeAll(async () => void (lab = await startLab()));
afterEach(() => lab.api.clearFaults({}));
afterAll(() => lab.stop());

/** Quick, and never late however busy the machine is. */
const QUICK = '--key rsa-1024 --due-in 1s --tolerance 1m --spread 0s';

async function simulate(line: string, { isTTY = false, env = {}, stopAt = undefined } = {}) {
  const output = { stdout: '', stderr: '' };
  const controller = new AbortController();
  const stream = (name) => ({
    isTTY,
    columns: 90,
    write(text) {
      output[name] += text;
      if (stopAt && output[name].includes(stopAt)) controller.abort();
    },
  });
  const status = await main(['simulate', ...line.split(' ')], {
    stdin: Readable.from([]),
    stdout: stream('stdout'),
    stderr: stream('stderr'),
    env: { PKILAB_SERVER: lab.adminUrl, PKILAB_TOKEN: lab.token, ...env },
    signal: controller.signal,
  });
  return { status, ...output, json: () => JSON.parse(output.stdout) };
}

describe('against the lab', () => {
  test("demonstrates both protocols and both kinds of key, with the CA's verdicts", async () => {
    const { status, stdout, stderr } = await simulate(`${QUICK} --name demo`);
    expect(stdout).toMatch(/Renewals +12 of 12[^]*CA's verdicts +12 on time[^]*Passed\.\n$/);
    expect(status).toBe(0);
    expect(stderr.match(/the CA says on time/g)).toHaveLength(12);
    expect(stderr).not.toContain('\x1b');

    const { devices } = await lab.api.listDevices({ name: 'demo-' });
    const kinds = devices.map(({ renewals: [first] }) => `${first.protocol} ${first.keyChanged}`);
    expect(kinds).toEqual(['scep false', 'cmp false', 'scep true', 'cmp true']);
    expect(devices.map(({ state }) => state)).toEqual(Array(4).fill('current'));
    const { credentials } = await lab.api.listCredentials({});
    expect(credentials.map(({ name }) => name)).toEqual(['default']);
  });

  test('runs a fleet with none lost or duplicated, and cleans up', async () => {
    const run = await simulate(`${QUICK} --name fleet --devices 20 --cycles 2 --clean-up --json`);
    expect(run.json()).toMatchObject({
      passed: true,
      enrolled: 20,
      renewals: 40,
      ca: { authority: 'lab', lost: 0, duplicated: 0, verdicts: { onTime: 40 } },
    });
    expect(run.stderr).toContain('20/20 enrolled, 40/40 renewals');
    expect((await lab.api.listDevices({ name: 'fleet-' })).devices).toEqual([]);
  });

  test('draws a table in place on a terminal, within its width', async () => {
    const { stderr } = await simulate(`${QUICK} --devices 2 --cycles 1 --name tty`, {
      isTTY: true,
    });
    const lines = stderr
      .replaceAll('\x1b', '')
      .split(/\[\d+F/)
      .at(-1)
      .split('[K\n');
    expect(lines[1]).toMatch(/^tty-1 +SCEP +same +1\/1 +OCSP good +on time +done$/);
    expect(lines[4]).toBe(`${'█'.repeat(24)}  2/2 enrolled, 2/2 renewals`);
  });

  test('fails when the CA finds a renewal late, though the device is content', async () => {
    const late = '--key rsa-1024 --due-in 1s --tolerance 0s';
    const { status, stdout } = await simulate(`${late} --devices 1 --cycles 1`);
    expect(stdout).toMatch(/Renewals +1 of 1[^]*Failed: 1 renewal late\./);
    expect(status).toBe(1);
  });

  test('names a fault once, with the devices that met it', async () => {
    await lab.api.createFault({ protocol: 'scep', kind: 'wrong-nonce' });
    const { status, stdout } = await simulate(`${QUICK} --protocol scep --devices 3 --name bad`);
    expect(stdout).toContain("bad-1 and 2 more: The reply does not echo the request's nonce.");
    expect(stdout).toContain('Failed: 3 devices gave up.');
    expect(status).toBe(1);
  });

  test('ends with a summary when stopped, and removes its credential', async () => {
    const line = '--key rsa-1024 --devices 1 --due-in 30d';
    const { status, stdout, stderr } = await simulate(line, { stopAt: 'renews in' });
    expect(stderr).toContain('--renew-after');
    expect(stdout).toMatch(/Enrolled +1 of 1[^]*Failed: 1 device stopped unfinished\./);
    expect(status).toBe(1);
    expect((await lab.api.listCredentials({})).credentials).toHaveLength(1);
  });

  test('says how to give EST an HTTPS port', async () => {
    const { status, stderr } = await simulate(`${QUICK} --protocol est`);
    expect([status, stderr]).toEqual([1, expect.stringContaining('pkilab serve --tls-port')]);
  });

  test('stops at its timeout', async () => {
    const run = await simulate('--key ec-p256 --devices 1 --due-in 1h --timeout 200ms --json');
    expect(run.json()).toMatchObject({ passed: false, devices: [{ outcome: 'unfinished' }] });
  });
});

describe('with --url', () => {
  test.each(['scep', 'cmp'])(
    'needs no admin API for %s, and prints no secret',
    async (protocol) => {
      const env = { PKILAB_SERVER: '', PKILAB_TOKEN: '', PKILAB_SECRET: lab.password };
      const line = `--url ${lab.url}/${protocol}/lab --reference default --renew-after 0s`;
      const run = await simulate(`${line} --key rsa-1024 --json`, { env });
      expect(run.json()).toMatchObject({ passed: true, renewals: 3, devices: [{ protocol }] });
      expect(run.json().ca).toBeUndefined();
      expect(run.stdout + run.stderr).not.toContain(lab.password);
    },
  );

  test('names a file that holds the wrong thing', async () => {
    const file = join(lab.dir, 'ca.pem');
    writeFileSync(file, lab.caPem);
    const { status, stderr } = await simulate(`--url ${lab.url}/scep --key-file ${file}`);
    expect(stderr).toBe(`error: ${file} holds no private key.\n`);
    expect(status).toBe(1);
  });
});

test.each([
  ['--trigger 100', 'from 1 to 99'],
  ['--devices 0', 'from 1 to'],
  ['--protocol scep --key ec-p256', 'SCEP takes only RSA keys'],
  ['--url ftp://127.0.0.1/', 'http://'],
  ['--url LAB/cmp', 'CMP needs --secret'],
  ['--url LAB/.well-known/est --secret s3cret', 'EST needs an https:// URL'],
  ['--url https://127.0.0.1:9/.well-known/est', 'EST needs --secret'],
  ['--url LAB/acme/directory --authorize-by binding', 'A binding needs --secret'],
  ['--renewal-info', 'go with --protocol acme'],
  ['--protocol acme --renewal-info --renew-after 1s', 'cannot be used with'],
  ['--protocol acme --challenge-address localhost:80', 'Give an IP address'],
  ['--ip 127.0.0.2 --devices 2', 'for a single device'],
  ['--url LAB/scep --due-in 5s', 'cannot be used with'],
  ['--secret s3cret', 'goes with --url'],
  ['--devices 2 --subject CN=same', 'needs {name}'],
  ['--devices 1 --subject nonsense', 'nonsense'],
  ['--renew-after 1s --trigger 10', 'takes the place of'],
  ['--spread soon', 'not a duration'],
  ['--ca-fingerprint abc', 'in hex'],
])('%s is wrong usage', async (line, words) => {
  const { status, stderr } = await simulate(line.replace('LAB', lab.url));
  expect(stderr).toContain(words);
  expect(status).toBe(2);
});
