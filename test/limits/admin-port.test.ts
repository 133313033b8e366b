import { describe, expect, test } from 'vitest';
import { LARGEST_REQUEST } from '../../services/ca/admin/api/limits.js';
import { labForFile } from '../support/enrollment.js';
import { issue } from '../support/requests.js';
import { BRIEF, labWith } from './limited-lab.js';
import { drip, open, openTls } from './sockets.js';

const HEALTH = 'GET /healthz HTTP/1.1\r\nHost: lab\r\n\r\n';

const post = (token: string, length: number) =>
  `POST /api/v1/credentials HTTP/1.1\r\nHost: lab\r\nAuthorization: Bearer ${token}\r\n` +
  `Content-Length: ${length}\r\n\r\n`;

const watchEvents = (token: string) =>
  `GET /api/v1/events/stream HTTP/1.1\r\nHost: lab\r\nAuthorization: Bearer ${token}\r\n\r\n`;

describe('sizes', () => {
  const lab = labForFile({ services: ['ca'] });

  test('a body that is too large is refused before it is sent', async () => {
    const { closed } = open(lab.adminUrl, post(lab.token, LARGEST_REQUEST + 1));
    expect(await closed).toMatch(/ 413 [^]*than 64 MiB/);
  });

  test('the token is checked before a body is waited for', async () => {
    expect(await open(lab.adminUrl, post('wrong', 100)).firstReply()).toContain(' 401 ');
  });

  test('a URL and headers over 16 KiB are refused', async () => {
    const get = (size: number) => `GET /healthz?${'a'.repeat(size)} HTTP/1.0\r\n\r\n`;
    expect(await open(lab.adminUrl, get(16_000)).closed).toContain(' 200 ');
    expect(await open(lab.adminUrl, get(16_400)).closed).toContain(' 431 ');
  });
});

describe.each([
  { wire: 'plain', tls: false, connect: open },
  { wire: 'TLS', tls: true, connect: openTls },
])('a $wire connection', ({ tls, connect }) => {
  test('gets 408 for headers that never begin, or never end', async () => {
    const { adminUrl } = await labWith({ headerTime: BRIEF }, { tls });
    const silent = connect(adminUrl);
    const slow = connect(adminUrl, 'GET /healthz HTTP/1.1\r\nA: ');
    drip(slow.socket, 'a');
    const slowLater = connect(adminUrl, `${HEALTH}GET /healthz HTTP/1.1\r\nA: `);
    expect(await silent.closed).toContain(' 408 ');
    expect(await slow.closed).toContain(' 408 ');
    expect(await slowLater.closed).toMatch(/ 200 [^]* 408 /);
  });

  test('is closed for a body that never ends, with or without a token', async () => {
    const { adminUrl, token } = await labWith({ headerTime: BRIEF, requestTime: BRIEF }, { tls });
    const admitted = connect(adminUrl, post(token, 1_000_000));
    const refused = connect(adminUrl, post('wrong', 1_000_000));
    for (const { socket } of [admitted, refused]) drip(socket, ' ');
    expect(await admitted.closed).toMatch(/^HTTP\/1.1 408 /);
    expect(await refused.closed).toMatch(/^HTTP\/1.1 401 /);
  });

  test('is closed when idle', async () => {
    const { adminUrl } = await labWith({ restIdleTime: BRIEF }, { tls });
    expect(await connect(adminUrl, HEALTH).closed).toMatch(/ 200 [^]*keep-alive[^]*\nok\n$/);
  });

  test('is closed past the limit, until another ends', async () => {
    const lab = await labWith({ connections: 3 }, { tls });
    // Drops the connection that the lab's own client keeps.
    await lab.restart();
    const held = [1, 2, 3].map(() => connect(lab.adminUrl, HEALTH));
    for (const { received } of held) await expect.poll(received).toContain(' 200 ');
    expect(await connect(lab.adminUrl, HEALTH).closed).toBe('');
    held[0].socket.destroy();
    const once = () => connect(lab.adminUrl, 'GET /healthz HTTP/1.0\r\n\r\n').closed;
    await expect.poll(once).toContain(' 200 ');
  });
});

test('a TLS handshake that never begins, or never ends, is cut off on both ports', async () => {
  const lab = await labWith({ handshakeTime: BRIEF }, { tls: true });
  const longRecord = Buffer.from('1603013fff', 'hex');
  const ends = [lab.adminUrl, lab.grpcAddress].flatMap((address) => {
    const slow = open(address, longRecord);
    drip(slow.socket, Buffer.of(1));
    return [open(address).closed, slow.closed];
  });
  expect(await Promise.all(ends)).toEqual(['', '', '', '']);
});

test('a quiet event stream outlasts the time limits', async () => {
  const lab = await labWith({ headerTime: BRIEF, requestTime: BRIEF, restIdleTime: BRIEF });
  const stream = open(lab.adminUrl, watchEvents(lab.token));
  await expect.poll(stream.received).toContain('event: live');
  await open(lab.adminUrl, post(lab.token, 100)).closed;
  await open(lab.adminUrl, HEALTH).closed;
  const { serial } = await issue(lab.api, 'CN=late');
  await expect.poll(stream.received).toContain(serial);
});

test('an event stream past the limit gets 429, until another ends', async () => {
  const lab = await labWith({ streams: 2 });
  const watch = () => open(lab.adminUrl, watchEvents(lab.token));
  const held = [watch(), watch()];
  for (const { received } of held) await expect.poll(received).toContain('event: live');
  await expect.poll(watch().received).toMatch(/ 429 [^]*"throttled"/);
  held[0].socket.destroy();
  await expect.poll(() => watch().firstReply()).toContain(' 200 ');
});
