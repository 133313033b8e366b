import { once } from 'node:events';
import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { describe, expect, onTestFinished, test } from 'vitest';
import { PkilabError } from '../../lib/base/errors.js';
import { DeviceServer } from '../../lib/front-end/device-server.js';
import { textReply } from '../../lib/front-end/http.js';
import { sourceReader } from '../../lib/runtime/addresses.js';

const flags = { host: '--host', port: '--port' };

/** A shell around one front end, which claims all under /echo. */
async function startShell({ host = '127.0.0.1', limits = {}, proxies = [], handle } = {}) {
  const requests = [];
  const recorded = [];
  const echo = {
    handle(request) {
      if (!request.path.startsWith('/echo')) return undefined;
      requests.push(request);
      return handle?.(request) ?? Promise.resolve(textReply(200, 'echoed'));
    },
  };
  const server = new DeviceServer(sourceReader(proxies), limits);
  const port = await server.listen({ host, port: 0, flags });
  onTestFinished(() => server.close());
  server.serve({
    frontEnds: [{ handle: async () => undefined }, echo],
    paths: ['/echo for echoes'],
    exchanges: { record: (exchange) => recorded.push(exchange) },
    checkReady: async () => undefined,
  });

  /** `received` is all that has come so far, and `closed` all that ever does. */
  function open() {
    const socket = connect(port, host).on('error', () => undefined);
    const state = { socket, received: '', closed: undefined };
    socket.on('data', (chunk) => (state.received += chunk.toString('latin1')));
    state.closed = new Promise((resolve) => socket.on('close', () => resolve(state.received)));
    return state;
  }
  function send(text) {
    const { socket, closed } = open();
    socket.end(text, 'latin1');
    return closed;
  }
  return { server, port, requests, recorded, open, send };
}

describe('what devices send', () => {
  test.each(['127.0.0.1', '::1'])('HTTP/1.0 without Host, over %s', async (host) => {
    const shell = await startShell({ host });
    const reply = await shell.send('GET /echo//a%2Fb/../c+d?message=a+b%3D/?= HTTP/1.0\r\n\r\n');
    expect(reply).toMatch(/^HTTP\/1.1 200 OK\r\n[^]*Content-Length: 7\r\n[^]*\r\n\r\nechoed\n$/);
    expect(shell.requests).toMatchObject([
      { path: '/echo//a%2Fb/../c+d', query: 'message=a+b%3D/?=', source: host },
    ]);
  });

  test("a proxy's absolute URL, in HTTP/1.1 without Host", async () => {
    const shell = await startShell();
    const reply = await shell.send('GET HTTP://[::1]:80/echo?a=b HTTP/1.1\r\n\r\n');
    expect(reply).not.toMatch(/chunked/i);
    expect(shell.requests).toMatchObject([{ path: '/echo', query: 'a=b' }]);
  });

  test.each(['', 'Content-Type: application/json\r\n', 'Content-Type: ;;\r\n'])(
    'a binary body with %j',
    async (header) => {
      const shell = await startShell();
      await shell.send(`POST /echo HTTP/1.0\r\n${header}Content-Length: 3\r\n\r\n\x30\x00\xff`);
      expect(shell.requests[0].body).toEqual(Buffer.of(0x30, 0, 0xff));
    },
  );

  test('a chunked body', async () => {
    const shell = await startShell();
    const body = '2\r\nab\r\n1\r\nc\r\n0\r\n\r\n';
    await shell.send(`POST /echo HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n${body}`);
    expect(shell.requests[0].body.toString()).toBe('abc');
  });

  test('HEAD gets the length and no body', async () => {
    const shell = await startShell();
    expect(await shell.send('HEAD /echo HTTP/1.0\r\n\r\n')).toMatch(/Length: 7\r\n[^]*\r\n\r\n$/);
  });

  test('Expect: 100-continue', async () => {
    const connection = (await startShell()).open();
    connection.socket.write(
      'POST /echo HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n',
    );
    await expect.poll(() => connection.received).toContain('100 Continue');
    connection.socket.end('ab');
    expect(await connection.closed).toContain('echoed');
  });

  test('HTTP/1.0 keep-alive carries a second request', async () => {
    const shell = await startShell();
    const request = 'GET /echo HTTP/1.0\r\nConnection: Keep-Alive\r\n\r\n';
    expect((await shell.send(request + request)).match(/echoed/g)).toHaveLength(2);
  });

  test('a URL of 60 KiB fits', async () => {
    const shell = await startShell();
    expect(await shell.send(`GET /echo?${'%2B'.repeat(20_480)} HTTP/1.0\r\n\r\n`)).toContain(
      'echoed',
    );
  });
});

describe('what no front end answers', () => {
  test('an unknown path is told the right ones, and recorded', async () => {
    const shell = await startShell();
    const reply = await shell.send('GET /ecko?password=hunter2 HTTP/1.0\r\n\r\n');
    expect(reply).toMatch(/ 404 [^]*Nothing is served at \/ecko\. Use \/echo for echoes\./);
    expect(reply).not.toContain('hunter2');
    expect(shell.recorded).toMatchObject([
      { protocol: 'http', outcome: 'failed', error: { code: 'notFound', layer: 'http' } },
    ]);
  });

  test.each([
    [new PkilabError('unavailable', 'The CA is away.'), / 503 [^]*The CA is away/],
    [new TypeError('oops'), / 500 [^]*bug in pkilab/],
  ])('a front end that throws %s', async (error, expected) => {
    const shell = await startShell({ handle: () => Promise.reject(error) });
    expect(await shell.send('GET /echo HTTP/1.0\r\n\r\n')).toMatch(expected);
  });

  test('a header that would split the reply is not sent', async () => {
    const reply = { ...textReply(200, 'echoed'), headers: { ETag: 'a\r\nInjected: yes' } };
    const shell = await startShell({ handle: async () => reply });
    expect(await shell.send('GET /echo HTTP/1.0\r\n\r\n')).toMatch(/^HTTP\/1.1 500 /);
  });

  test('drop closes the connection with no reply', async () => {
    const shell = await startShell({ handle: async () => 'drop' });
    expect(await shell.send('GET /echo HTTP/1.0\r\n\r\n')).toBe('');
  });

  test('TLS spoken to the plain port is named', async () => {
    const shell = await startShell();
    await once(connectTls(shell.port, '127.0.0.1'), 'error');
    expect(shell.recorded[0].error.hint).toContain('http://');
  });

  test('what is not HTTP gets 400', async () => {
    const shell = await startShell();
    expect(await shell.send('hello there\r\n\r\n')).toMatch(/ 400 [^]*not valid HTTP/);
  });
});

describe('limits', () => {
  test.each([
    ['declared', 'Content-Length: 262145\r\n\r\n'],
    ['awaiting 100', 'Expect: 100-continue\r\nContent-Length: 262145\r\n\r\n'],
    ['chunked', `Transfer-Encoding: chunked\r\n\r\n40001\r\n${'a'.repeat(0x40001)}\r\n0\r\n\r\n`],
  ])('a body one byte too large, %s', async (_, rest) => {
    const shell = await startShell();
    const reply = await shell.send(`POST /echo HTTP/1.1\r\n${rest}`);
    expect(reply).toMatch(/^HTTP\/1.1 413 [^]*limit of 256 KiB/);
    expect(reply.match(/HTTP\/1.1/g)).toHaveLength(1);
    expect(shell.requests).toEqual([]);
  });

  test('a body of exactly the limit', async () => {
    const shell = await startShell();
    await shell.send(`POST /echo HTTP/1.0\r\nContent-Length: 262144\r\n\r\n${'a'.repeat(262_144)}`);
    expect(shell.requests[0].body).toHaveLength(262_144);
  });

  test('a URL too long', async () => {
    const shell = await startShell();
    const reply = await shell.send(`GET /echo?${'a'.repeat(66_000)} HTTP/1.0\r\n\r\n`);
    expect(reply).toMatch(/ 431 [^]*limit of 64 KiB/);
  });

  test.each([
    ['nothing', '', /^$/],
    ['half its headers', 'GET /echo HTTP/1.0\r\nA: ', / 408 /],
    ['half its body', 'POST /echo HTTP/1.0\r\nContent-Length: 9\r\n\r\nabc', / 408 /],
  ])('a connection that sends %s is closed', async (_, text, expected) => {
    const shell = await startShell({ limits: { headerTime: 300, requestTime: 400 } });
    const { socket, closed } = shell.open();
    socket.write(text);
    expect(await closed).toMatch(expected);
  });

  test('an idle connection is closed', async () => {
    const { socket, closed } = (await startShell({ limits: { idleTime: 50 } })).open();
    socket.write('GET /echo HTTP/1.1\r\n\r\n');
    expect(await closed).toMatch(/keep-alive[^]*echoed/);
  });

  test('work past the bound is refused at once, and the rest is finished', async () => {
    let release;
    const held = new Promise((resolve) => (release = () => resolve(textReply(200, 'echoed'))));
    const shell = await startShell({ limits: { requestsInHand: 2 }, handle: () => held });
    const get = (path) => shell.send(`GET ${path} HTTP/1.0\r\n\r\n`);
    const waiting = [get('/echo'), get('/echo')];
    await expect.poll(() => shell.requests).toHaveLength(2);
    expect(await get('/echo')).toMatch(/ 503 [^]*Retry-After: 1[^]*busy with 2 other requests/);
    expect(await get('/healthz')).toContain('alive');
    release();
    for (const reply of waiting) expect(await reply).toContain('echoed');
    expect(await get('/echo')).toContain('echoed');
  });

  test('closing lets a request in hand finish', async () => {
    let release;
    const held = new Promise((resolve) => (release = () => resolve(textReply(200, 'echoed'))));
    const shell = await startShell({ handle: () => held });
    const { socket, closed } = shell.open();
    socket.write('GET /echo HTTP/1.1\r\n\r\n');
    await expect.poll(() => shell.requests).toHaveLength(1);
    const stopped = shell.server.close();
    release();
    await stopped;
    expect(await closed).toMatch(/Connection: close[^]*echoed/);
  });
});

test.each([
  [[], '127.0.0.1'],
  [['127.0.0.0/8'], '192.0.2.7'],
])('with the proxies %j a forwarded request is from %s', async (proxies, source) => {
  const shell = await startShell({ proxies });
  await shell.send('GET /echo HTTP/1.0\r\nX-Forwarded-For: 198.51.100.1, 192.0.2.7\r\n\r\n');
  expect(shell.requests[0].source).toBe(source);
});
