// http-01 and its guards. Every address here is on loopback, and no name is looked up in DNS.
import dns from 'node:dns/promises';
import { once } from 'node:events';
import { createServer } from 'node:https';
import { afterEach, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { MINUTE } from '../../lib/base/duration.js';
import { makeKeyPair } from '../../lib/tls/server-certificate.js';
import { lastExchange } from '../support/exchanges.js';
import { freePort } from '../support/scratch.js';
import { acmeLabForFile, DEVICE_IP, problem, refusal, webServer } from './client.js';

const { lab, site, client, addDevice } = acmeLabForFile();
const OUTSIDE_IP = '127.0.0.3';
const setAcme = (acme) => lab.api.updateAuthority({ name: 'lab', acme });

/** What reached a server that lies outside the networks. */
const trespasses: string[] = [];
beforeAll(() =>
  webServer(OUTSIDE_IP, site.port, (request, response) => {
    trespasses.push(request.url!);
    response.end();
  }),
);

afterEach(async () => {
  expect(trespasses.splice(0)).toEqual([]);
  vi.restoreAllMocks();
  await setAcme({ networks: [DEVICE_IP], httpPort: site.port, validationTimeout: '10s' });
  // Past the throttle on failed challenges.
  lab.clock.advance(MINUTE);
});

async function validate(name: string, answer?) {
  const acme = await client();
  return acme.validate((await acme.order([name])).authorizations[0], answer);
}

const failure = (type: string, detail: string) => ({
  status: 'invalid',
  error: { type: problem(type), detail: expect.stringContaining(detail) },
});
const redirectTo = (location: string) => (_, response) =>
  response.writeHead(302, { location }).end();

function resolveTo(...answers: string[][]) {
  const lookup = vi
    .spyOn(dns, 'lookup')
    .mockRejectedValue(Object.assign(new Error(), { code: 'ENOTFOUND' }));
  for (const addresses of answers)
    lookup.mockResolvedValueOnce(addresses.map((address) => ({ address })));
  return lookup;
}

test("a device's address stands in for its name, without its port and without DNS", async () => {
  const lookup = resolveTo();
  const { name } = await addDevice({
    address: `${DEVICE_IP}:4500`,
    subject: 'CN=another name,O=Lab',
  });
  const { status, token } = await validate(name.toUpperCase(), (right) => `${right}\r\n`);
  expect(status).toBe('valid');
  expect(site.visits.at(-1)).toEqual({
    url: `/.well-known/acme-challenge/${token}`,
    host: `${name}:${site.port}`,
  });
  expect(lookup).not.toHaveBeenCalled();
  expect((await lastExchange(lab, 'acme')).reply.decoded).toContainEqual({
    label: 'Fetched from',
    value: `http://${name}:${site.port} at ${DEVICE_IP}:${site.port}`,
  });
});

test('IPv4 and IPv6 addresses are validated and certified', async () => {
  const close = await webServer('::1', site.port, (request, response) => {
    response.end(site.answers.get(request.url!.split('/').at(-1)!));
  });
  onTestFinished(close);
  await setAcme({ networks: ['127.0.0.2/32', '::1/128'] });
  const { serial } = await (await client()).enroll([DEVICE_IP, '0:0::1']);
  expect((await lab.api.getCertificate({ authority: 'lab', serial })).altNames).toEqual([
    `ip:${DEVICE_IP}`,
    'ip:::1',
  ]);
});

test('a name is looked up once, and only its addresses inside the networks are tried', async () => {
  await setAcme({ networks: [DEVICE_IP, '127.0.0.4'] });
  const lookup = resolveTo([OUTSIDE_IP, '127.0.0.4', DEVICE_IP], [OUTSIDE_IP]);
  expect((await validate('several.test')).status).toBe('valid');
  expect(lookup).toHaveBeenCalledTimes(1);
});

test('a name that does not resolve says what to do', async () => {
  resolveTo();
  expect(await validate('nowhere.test')).toMatchObject(
    failure('dns', 'pkilab device update NAME --address'),
  );
});

test.each([
  ['an address', async () => OUTSIDE_IP],
  ["a device's address", async () => (await addDevice({ address: OUTSIDE_IP })).name],
  ['a name', async () => resolveTo([OUTSIDE_IP]) && 'outside.test'],
  [
    'a name with an IPv4 address in IPv6 form',
    async () => resolveTo([`::ffff:${OUTSIDE_IP}`]) && 'mapped.test',
  ],
])('%s outside the networks is not connected to', async (_, nameOf) => {
  await setAcme({ networks: [DEVICE_IP, '::/0'] });
  expect(await validate(await nameOf())).toMatchObject(
    failure('connection', 'is outside the networks'),
  );
});

test('with no networks nothing is connected to, and 0.0.0.0 never is', async () => {
  const visits = site.visits.length;
  await setAcme({ networks: [] });
  expect(await validate(DEVICE_IP)).toMatchObject(failure('connection', '--acme-networks'));
  await setAcme({ networks: ['0.0.0.0/32'] });
  expect(await validate('0.0.0.0')).toMatchObject(failure('connection', 'is outside the networks'));
  expect(site.visits).toHaveLength(visits);
});

test('a redirect inside the networks is followed, also to HTTPS', async () => {
  const httpPort = await freePort(DEVICE_IP);
  let text = '';
  const pair = await makeKeyPair(['other.test'], new Date());
  const secure = createServer(pair, (_, response) => response.end(text)).listen(
    httpPort,
    '127.0.0.4',
  );
  await once(secure, 'listening');
  onTestFinished(() => void secure.close());
  const close = await webServer(DEVICE_IP, httpPort, (request, response) => {
    const next = request.url === '/next' ? `https://127.0.0.4:${httpPort}/` : '/next';
    redirectTo(next)(request, response);
  });
  onTestFinished(close);
  await setAcme({ networks: [DEVICE_IP, '127.0.0.4'], httpPort });
  expect((await validate(DEVICE_IP, (right) => (text = right))).status).toBe('valid');
});

test.each([
  ['outside the networks', () => `http://${OUTSIDE_IP}:${site.port}/`, 'is outside the networks'],
  ['outside, spelled as a number', () => `http://0x7f.3:${site.port}/`, 'is outside the networks'],
  [
    'to a name outside',
    () => resolveTo([OUTSIDE_IP]) && `http://away.test:${site.port}/`,
    'is outside the networks',
  ],
  [
    'to another port',
    () => `http://${DEVICE_IP}:${site.port + 1}/`,
    'redirected the request to port',
  ],
  ['to another scheme', () => `ftp://${DEVICE_IP}/`, 'to no HTTP URL'],
  [
    'to text that is no name',
    () => resolveTo() && `http://${'text'.repeat(2000)}/`,
    'to no HTTP URL',
  ],
  ['in a circle', () => '?again', 'more than 5 times'],
])('a redirect %s is not followed', async (_, locationOf, detail) => {
  const answer = (right: string) => {
    const redirect = redirectTo(locationOf());
    site.answers.set(`${right.split('.')[0]}?again`, redirect);
    return redirect;
  };
  expect(await validate(DEVICE_IP, answer)).toMatchObject(failure('connection', detail));
});

const PRIVATE = 'private text';
test.each([
  ['other text', () => PRIVATE, 'incorrectResponse', '12 bytes that are not the key authorization'],
  [
    'another thumbprint',
    (right) => right + PRIVATE,
    'incorrectResponse',
    'the right token, and not the thumbprint',
  ],
  [
    'the right text under 404',
    (right) => (_, response) => response.writeHead(404, PRIVATE).end(right),
    'incorrectResponse',
    'HTTP 404',
  ],
  [
    'a body with no end',
    () => (_, response) => response.write(PRIVATE.repeat(1000)),
    'incorrectResponse',
    'more than 4096 bytes',
  ],
  [
    'no HTTP',
    () => (request) => request.socket.end(`${PRIVATE}\r\n`),
    'connection',
    'did not speak HTTP',
  ],
  [
    'an upgrade',
    () => (_, response) =>
      response.writeHead(101, { connection: 'upgrade', upgrade: PRIVATE }).end(),
    'connection',
    'could not be fetched',
  ],
  [
    'half a body',
    (right) => (request) =>
      request.socket.end(`HTTP/1.1 200 OK\r\nContent-Length: 999\r\n\r\n${right}`),
    'connection',
    'closed the connection',
  ],
])('%s is a wrong answer, and is shown nowhere', async (_, answer, type, detail) => {
  const challenge = await validate(DEVICE_IP, answer);
  expect(challenge).toMatchObject(failure(type, detail));
  const exchange = await lastExchange(lab, 'acme');
  expect(exchange.outcome).toBe('failed');
  const stored = await lab.database`select authorizations, error from acme_orders`;
  expect(JSON.stringify([challenge, exchange, stored, lab.logs])).not.toContain(PRIVATE);
});

test.each([
  ['never answers', () => undefined],
  ['stops in the body', (_, response) => response.write('a')],
])('a server that %s is given up', async (_, listener) => {
  await setAcme({ validationTimeout: '300ms' });
  expect(await validate(DEVICE_IP, () => listener)).toMatchObject(
    failure('connection', 'did not answer within 300ms'),
  );
});

test("a wrong challenge ends the order for good, and counts as the device's failure", async () => {
  const { name } = await addDevice();
  const acme = await client();
  const order = await acme.order([name]);
  await acme.validate(order.authorizations[0], () => 'wrong');
  expect((await acme.validate(order.authorizations[0])).status).toBe('invalid');
  expect((await acme.post(order.url)).body).toMatchObject(failure('incorrectResponse', name));
  expect(await lab.api.getDevice({ name })).toMatchObject({
    failedAttempts: 1,
    lastFailure: expect.stringContaining('not the key authorization'),
  });
  expect(await acme.finalize(order)).toMatchObject(refusal(403, 'orderNotReady', 'is invalid'));
});

test('a device with one thread gets its reply before it has to answer', async () => {
  const acme = await client();
  const order = await acme.order([DEVICE_IP]);
  const [{ url, token }] = (await acme.post(order.authorizations[0])).body.challenges;
  const visit = new Promise((resolve) =>
    site.answers.set(token, (_, response) => resolve(response)),
  );
  const reply = await acme.post(url, {});
  expect(reply.body.status).toBe('processing');
  expect(reply.headers.get('retry-after')).toBe('1');
  expect(reply.headers.get('link')).toContain(`<${order.authorizations[0]}>;rel="up"`);
  (await visit).end(await acme.keyAuthorization(token));
  await expect.poll(async () => (await acme.post(order.url)).body.status).toBe('ready');
});

test('a validation that its replica never finished is begun again by a poll', async () => {
  const acme = await client();
  const order = await acme.order([DEVICE_IP]);
  const [{ url, token }] = (await acme.post(order.authorizations[0])).body.challenges;
  const visit = new Promise((resolve) =>
    site.answers.set(token, (_, response) => resolve(response)),
  );
  await acme.post(url, {});
  const abandoned = await visit;
  site.answers.set(token, await acme.keyAuthorization(token));
  expect((await acme.post(order.url)).body.status).toBe('pending');
  lab.clock.advance(MINUTE);
  await expect.poll(async () => (await acme.post(order.url)).body.status).toBe('ready');

  // The late verdict of the first try changes nothing.
  abandoned.end('wrong');
  await once(abandoned.req.socket, 'close');
  expect((await acme.finalize(order)).body.status).toBe('valid');
});

test('a server that stops gives up its validations, and does not fail them', async () => {
  await setAcme({ validationTimeout: '2m' });
  const acme = await client();
  const order = await acme.order([DEVICE_IP]);
  const [{ url, token }] = (await acme.post(order.authorizations[0])).body.challenges;
  const visit = new Promise((resolve) => site.answers.set(token, resolve));
  await acme.post(url, {});
  const { socket } = await visit;
  // An open connection would keep the process from ending.
  await lab.restart({}, () => expect.poll(() => socket.closed).toBe(true));

  site.answers.set(token, await acme.keyAuthorization(token));
  lab.clock.advance(3 * MINUTE);
  await expect.poll(async () => (await acme.post(order.url)).body.status).toBe('ready');
});

test('an address whose challenges keep failing is throttled', async () => {
  for (let attempt = 0; attempt < 20; attempt++) await validate(DEVICE_IP, () => undefined);
  const visits = site.visits.length;
  expect(await validate(DEVICE_IP)).toMatchObject({ status: 429, type: problem('rateLimited') });
  expect(site.visits).toHaveLength(visits);
});
