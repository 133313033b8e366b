// The suites on devices that speak ACME and EST: lego and curl, each driven by a small loop.
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer } from 'node:tls';
import { beforeAll, describe, expect, test } from 'vitest';
import { AcmeClient } from '../acme/client.js';
import { cliFor } from '../support/cli.js';
import { labForFile, uniqueName } from '../support/enrollment.js';
import { needs, run } from '../support/programs.js';
import { freePort, save, scratchDirectory } from '../support/scratch.js';

const DEVICE_IP = '127.0.0.2';
const LONG = 240_000;

const lab = labForFile({ https: true });
const cli = cliFor(lab);
let httpPort: number;

needs('lego', 'lego');
needs('curl', 'curl');
needs('openssl', 'openssl');

beforeAll(async () => {
  httpPort = await freePort(DEVICE_IP);
  await lab.api.updateAuthority({
    name: 'lab',
    acme: { enabled: true, networks: [DEVICE_IP], httpPort, pollInterval: '1s' },
  });
});

/** Each gets new.pem for device.key, by the variables that a hook has. device.pem is what it holds. */
const CLIENTS = {
  acme: () => `
    export LEGO_CA_CERTIFICATES="$PKILAB_TLS_CA_FILE" LEGO_DISABLE_CNAME_SUPPORT=true
    lego --server "$PKILAB_ENROLLMENT_URL" --path "lego-$PKILAB_AUTHORITY" --accept-tos \\
      --email admin@example.net --csr device.csr --http --http.port ${DEVICE_IP}:${httpPort} run
    cp "lego-$PKILAB_AUTHORITY/certificates/$PKILAB_DEVICE_DNS.crt" new.pem`,
  est: () => `
    est() { curl -fsS --cacert "$PKILAB_TLS_CA_FILE" --data-binary @device.csr -o reply "$@"; }
    if [ -f device.pem ]
    then est --cert device.pem --key device.key "$PKILAB_ENROLLMENT_URL/simplereenroll"
    else est -u "$PKILAB_DEVICE_REFERENCE:$PKILAB_DEVICE_SECRET" "$PKILAB_ENROLLMENT_URL/simpleenroll"
    fi
    base64 -d reply | openssl pkcs7 -inform DER -print_certs -out new.pem`,
};

/** It has enrolled, and shows its certificate to a TLS probe. */
async function newDevice(protocol: keyof typeof CLIENTS) {
  const cwd = scratchDirectory();
  const read = (file: string) => readFileSync(join(cwd, file), 'utf8');
  const server = createServer({ requestCert: true, rejectUnauthorized: false }, (socket) =>
    socket.on('error', () => undefined).end('HTTP/1.1 200 OK\r\n\r\n'),
  ).unref();
  await once(server.listen(0, DEVICE_IP), 'listening');

  const name = `${uniqueName('gw')}.test`;
  const { secret } = await lab.api.createDevice({
    name,
    address: `${DEVICE_IP}:${(server.address() as AddressInfo).port}`,
    ...{ triggerPercent: 20, dueIn: '1s', tolerance: '2m' },
  });
  const request = `req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout device.key -out device.csr -subj /CN=${name} -addext subjectAltName=DNS:${name}`;
  await run('openssl', request.split(' '), { cwd });
  const script = `set -e; cd ${cwd}; ${CLIENTS[protocol]()}`;
  const env = {
    PKILAB_ENROLLMENT_URL: (await lab.api.getAuthority({ name: 'lab' })).urls[protocol],
    PKILAB_TLS_CA_FILE: save(lab.caPem, 'pem'),
    PKILAB_AUTHORITY: 'lab',
    PKILAB_DEVICE_DNS: name,
    PKILAB_DEVICE_REFERENCE: name,
    PKILAB_DEVICE_SECRET: secret,
  };

  /** Resolves to whether it got a certificate that it could load. */
  async function renew(): Promise<boolean> {
    if ((await run('sh', ['-c', script], { env })).status !== 0) return false;
    const cert = read('new.pem');
    if (Date.parse(new X509Certificate(cert).validTo) < Date.now()) return false;
    writeFileSync(join(cwd, 'device.pem'), cert);
    server.setSecureContext({ cert, key: read('device.key'), ca: lab.caPem });
    return true;
  }
  expect(await renew()).toBe(true);
  return { name, script, renew };
}

/** Runs `pkilab test`, while the device does `act` each second until that resolves to false. */
async function judged(line: string, act: () => Promise<unknown> = async () => false) {
  let isOver = false;
  const running = cli.run(`test ${line} --probe tls --json`).finally(() => (isOver = true));
  do await Promise.race([sleep(1000), running]);
  while (!isOver && (await act()) !== false);
  const { status, stdout, stderr } = await running;
  expect(stdout, stderr).not.toBe('');
  const { cases } = JSON.parse(stdout);
  return { status, cases, results: cases.map(({ result }) => result) };
}

const scenario = (steps: object[], more = {}) =>
  save(JSON.stringify({ ...more, cases: [{ name: 'only', steps }] }), 'yaml');

describe.concurrent.each(['acme', 'est'] as const)('a device that speaks %s', (protocol) => {
  test('passes renewal, unless it gives up after trouble', { timeout: LONG }, async () => {
    const { name, renew } = await newDevice(protocol);
    const good = await judged(`renewal --device ${name}`, async () => void (await renew()));
    expect(good.results, JSON.stringify(good.cases)).toEqual(Array(6).fill('passed'));
    expect(good.status).toBe(0);

    const line = `renewal --device ${name} --case after-lost-reply --patience 3s`;
    const quitter = await judged(line, renew);
    expect(quitter).toMatchObject({ status: 1, results: ['failed'] });
    expect(quitter.cases[0].exchanges).toContainEqual(
      expect.objectContaining({ protocol, fault: 'drop-reply' }),
    );
  });
});

test.each(['acme', 'est'] as const)('hooks take %s through a rollover', async (protocol) => {
  const { name, script } = await newDevice(protocol);
  const steps = [
    { run: `test $PKILAB_DEVICE_PROTOCOL = ${protocol}` },
    { run: script.replace('[ -f device.pem ]', 'false') + '; cp new.pem device.pem' },
    { wait: { for: 'enrollment' } },
    { rollover: 'announce' },
    { rollover: 'switch' },
    {
      run: `test $PKILAB_SUCCESSOR_${protocol.toUpperCase()}_URL = $PKILAB_SUCCESSOR_ENROLLMENT_URL`,
    },
    { run: script },
    { wait: { for: 'renewal', prompted: true } },
  ];
  const file = scenario(steps, { setup: [{ make: 'testCa' }] });
  const { cases } = await judged(`${file} --device ${name}`);
  expect(cases).toMatchObject([{ result: 'passed' }]);
  const { authorities } = await lab.api.listAuthorities({});
  expect(authorities.filter(({ acme }) => acme.enabled)).toMatchObject([{ name: 'lab' }]);
});

describe.concurrent('an ACME device that has stopped downloading', () => {
  async function judgedBy(what: string) {
    const name = `${uniqueName('gw')}.test`;
    const terms = { triggerPercent: 20, dueIn: '1s', tolerance: '2m' };
    const { secret } = await lab.api.createDevice({ name, ...terms });
    const client = await new AcmeClient(lab).register({ name, password: secret });
    async function finalize() {
      const { status, body: order } = await client.newOrder([name]);
      if (status !== 201) return undefined;
      return (await client.finalize({ ...order, names: [name] })).body;
    }
    expect((await client.post((await finalize()).certificate)).status).toBe(200);
    return judged(`${what} --device ${name} --patience 3s`, finalize);
  }

  test('has not renewed', async () => {
    const { status, cases } = await judgedBy('renewal --case on-time');
    const seen = expect.stringContaining('It has not fetched');
    expect([status, cases]).toMatchObject([1, [{ result: 'failed', seen }]]);
  });

  test('has not met a spoiled certificate', async () => {
    const steps = [{ fault: { kind: 'expired-certificate' } }, { wait: { for: 'fault' } }];
    const { cases } = await judgedBy(scenario([...steps, { run: 'true' }]));
    const seen = expect.stringContaining('did not fetch the certificate');
    expect(cases).toMatchObject([{ result: 'inconclusive', seen }]);
  });

  test('can be given a fault that only ACME has', async () => {
    const steps = [{ fault: { kind: 'bad-nonce', times: 1 } }, { wait: { for: 'fault' } }];
    const { cases } = await judgedBy(scenario([...steps, { wait: { for: 'renewal' } }]));
    const fired = expect.arrayContaining(['The bad-nonce fault fired.']);
    expect(cases).toMatchObject([{ result: 'failed', steps: fired }]);
  });
});
