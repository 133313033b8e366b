import { once } from 'node:events';
import type { ClientHttp2Session } from 'node:http2';
import { gzipSync } from 'node:zlib';
import protobuf from 'protobufjs';
import { describe, expect, test } from 'vitest';
import { OPERATIONS } from '../../lib/wire/operations.js';
import { codecFor } from '../../lib/wire/proto/codec.js';
import { LARGEST_REQUEST } from '../../services/ca/admin/api/limits.js';
import { labForFile } from '../support/enrollment.js';
import type { Lab } from '../support/lab.js';
import { issue } from '../support/requests.js';
import { call, framed, PREFACE, prefix, session } from './grpc-wire.js';
import { BRIEF, labWith } from './limited-lab.js';
import { drip, open, openTls } from './sockets.js';

const CHECK = '/grpc.health.v1.Health/Check';
const WATCH = '/grpc.health.v1.Health/Watch';
const REFLECT = '/grpc.reflection.v1.ServerReflection/ServerReflectionInfo';
const WITHOUT_TOKEN = [CHECK, WATCH, REFLECT, REFLECT.replace('v1', 'v1alpha')];
const EMPTY = prefix(0);

function apiCall(connection: ClientHttp2Session, name: string, token: string) {
  const { path } = codecFor(OPERATIONS.find((each) => each.name === name)!);
  return call(connection, path, { authorization: `Bearer ${token}` });
}

function sending(made: ReturnType<typeof call>, bytes: Buffer) {
  made.stream.end(bytes);
  return made;
}

const check = (connection: ClientHttp2Session) => sending(call(connection, CHECK), EMPTY).status;

const watchEvents = (lab: Lab, connection: ClientHttp2Session) =>
  sending(apiCall(connection, 'watchEvents', lab.token), EMPTY);

/** A message of that size, from 132 bytes to 16 KiB, with only a field that no reader knows. */
function padded(size: number) {
  const writer = protobuf.Writer.create().uint32((15 << 3) | 2);
  return Buffer.from(writer.bytes(Buffer.alloc(size - 3)).finish());
}

describe('sizes', () => {
  const lab = labForFile({ services: ['ca'] });
  const connect = () => session(lab.grpcAddress);

  test('a message that is too large is refused before it is sent', async () => {
    const { stream, status } = apiCall(connect(), 'createCredential', lab.token);
    stream.write(prefix(LARGEST_REQUEST + 1));
    expect(await status).toMatch(/^8 .*larger/);
  });

  test('the token is checked before a message is waited for', async () => {
    expect(await apiCall(connect(), 'createCredential', 'wrong').status).toMatch(/^16 /);
  });

  test.each(WITHOUT_TOKEN)('%s takes 4 KiB and no more', async (path) => {
    const send = (bytes: Buffer) => sending(call(connect(), path), bytes).begun;
    expect(await send(framed(padded(4096)))).toBe('open');
    expect(await send(framed(padded(4097)))).toMatch(/^8 .*larger than max \(4097 vs 4096/);
    expect(await send(prefix(LARGEST_REQUEST))).toMatch(/^8 .*larger/);
  });

  test('that holds for what a message unpacks to', async () => {
    const send = (size: number) => {
      const packed = framed(gzipSync(padded(size)), { compressed: true });
      return sending(call(connect(), CHECK, { 'grpc-encoding': 'gzip' }), packed).status;
    };
    expect(await send(4096)).toBe('0 OK');
    expect(await send(4097)).toMatch(/^8 .*decompresses/);
  });

  test('a call with a token takes more, on the same connection', async () => {
    const connection = connect();
    expect(await check(connection)).toBe('0 OK');
    const large = sending(apiCall(connection, 'getCaller', lab.token), framed(padded(16_000)));
    expect(await large.status).toBe('0 OK');
  });

  test('reflection stops reading from a caller that takes no answers', async () => {
    const connection = connect();
    const { stream, status } = call(connection, REFLECT);
    // Each answer repeats its question, and this one has a long `host`.
    const host = protobuf.Writer.create().uint32(10).string('a'.repeat(4000));
    const question = framed(Buffer.from(host.finish()));
    let taken = 0;
    const asking = (async () => {
      for (; taken < 300; taken++) await new Promise((sent) => stream.write(question, sent));
      stream.end();
    })();

    stream.pause();
    // Each of these round trips would let at least one more question through.
    for (let trips = 0; trips < 300; trips++) await check(connection);
    expect(taken).toBeLessThan(150);
    stream.resume();
    await asking;
    expect(await status).toBe('0 OK');
  });
});

describe.each([
  { wire: 'plain', tls: false, connect: open },
  { wire: 'TLS', tls: true, connect: openTls },
])('a $wire connection', ({ tls, connect }) => {
  test('is closed unless it sends the whole preface', async () => {
    const { grpcAddress } = await labWith({ headerTime: BRIEF }, { tls });
    const sound = session(grpcAddress, { tls });
    expect(await check(sound)).toBe('0 OK');
    await Promise.all(['', PREFACE.slice(0, -1)].map((text) => connect(grpcAddress, text).closed));
    expect(await check(sound)).toBe('0 OK');
  });

  test('is closed when idle, and not while it has a stream', async () => {
    const lab = await labWith({ grpcIdleTime: BRIEF }, { tls });
    const [watching, idle] = [1, 2].map(() => session(lab.grpcAddress, { tls }));
    expect(await watchEvents(lab, watching).begun).toBe('open');
    expect(await check(idle)).toBe('0 OK');
    await once(idle, 'close');
    expect(await check(watching)).toBe('0 OK');
  });

  test('is closed unless it answers pings', async () => {
    const { grpcAddress } = await labWith({ pingInterval: 50, pingTime: BRIEF }, { tls });
    const sound = session(grpcAddress, { tls });
    expect(await check(sound)).toBe('0 OK');
    await connect(grpcAddress, PREFACE).closed;
    expect(await check(sound)).toBe('0 OK');
  });

  test('is closed past the limit, until another ends', async () => {
    const { grpcAddress } = await labWith({ connections: 2 }, { tls });
    const held = [1, 2].map(() => session(grpcAddress, { tls }));
    for (const connection of held) expect(await check(connection)).toBe('0 OK');
    expect(await connect(grpcAddress, PREFACE).closed).toBe('');
    held[0].destroy();
    await expect.poll(() => isTaken(connect(grpcAddress, PREFACE))).toBe(true);
  });
});

/** The server begins with its SETTINGS. */
function isTaken({ socket }: ReturnType<typeof open>) {
  return new Promise((resolve) => {
    socket.once('data', () => resolve(true)).once('close', () => resolve(false));
  });
}

test('an idle connection loses its place even if the peer never closes its half', async () => {
  const { grpcAddress } = await labWith({ connections: 1, grpcIdleTime: BRIEF });
  await once(open(grpcAddress, PREFACE, { allowHalfOpen: true }).socket, 'end');
  await expect.poll(() => isTaken(open(grpcAddress, PREFACE))).toBe(true);
});

test('a request that never begins, or never ends, fails with DEADLINE_EXCEEDED', async () => {
  const lab = await labWith({ headerTime: BRIEF, requestTime: BRIEF });
  const connection = session(lab.grpcAddress);
  const begin = () => [
    apiCall(connection, 'createCredential', lab.token),
    ...WITHOUT_TOKEN.map((path) => call(connection, path)),
  ];
  const [silent, slow] = [begin(), begin()];
  for (const { stream } of slow) {
    stream.write(prefix(4096));
    drip(stream, 'a');
  }
  const neverEnded = call(connection, CHECK);
  neverEnded.stream.write(EMPTY);
  for (const { status } of [...silent, ...slow, neverEnded]) {
    expect(await status).toMatch(/^4 The request did not arrive/);
  }
});

test('quiet streams outlast the time for a request', async () => {
  const lab = await labWith({ headerTime: BRIEF, requestTime: BRIEF });
  const connection = session(lab.grpcAddress);
  const events = watchEvents(lab, connection);
  const health = sending(call(connection, WATCH), EMPTY);
  const reflection = call(connection, REFLECT);
  reflection.stream.write(EMPTY);
  let received = '';
  events.stream.on('data', (chunk) => (received += chunk.toString()));
  await Promise.all([events.begun, health.begun, reflection.begun]);

  expect(await call(connection, CHECK).status).toMatch(/^4 /);
  const { serial } = await issue(lab.api, 'CN=late');
  await expect.poll(() => received).toContain(serial);
  expect(health.stream.closed).toBe(false);
  expect(await sending(reflection, EMPTY).status).toBe('0 OK');
});

test('a call past the limit of its connection waits for another to end', async () => {
  const lab = await labWith({ grpcCallsPerConnection: 2 });
  const connection = session(lab.grpcAddress);
  const held = [watchEvents(lab, connection), watchEvents(lab, connection)];
  for (const { begun } of held) expect(await begun).toBe('open');

  const waiting = check(connection);
  expect(await check(session(lab.grpcAddress))).toBe('0 OK');
  expect(await Promise.race([waiting, Promise.resolve('waits')])).toBe('waits');
  held[0].stream.close();
  expect(await waiting).toBe('0 OK');
});

test('a stream past the limit is refused on both ports, and other calls go on', async () => {
  const lab = await labWith({ streams: 2 });
  const connection = session(lab.grpcAddress);
  const held = [watchEvents(lab, connection), watchEvents(lab, connection)];
  for (const { begun } of held) expect(await begun).toBe('open');

  expect(await watchEvents(lab, session(lab.grpcAddress)).begun).toMatch(/^8 .*2 open streams/);
  const overRest = lab.api.watchEvents({})[Symbol.asyncIterator]().next();
  await expect(overRest).rejects.toMatchObject({ code: 'throttled' });
  expect(await sending(apiCall(connection, 'getCaller', lab.token), EMPTY).status).toBe('0 OK');
  held[0].stream.close();
  await expect.poll(() => watchEvents(lab, connection).begun).toBe('open');
});
