// The limits of the device port's own shell are tested in test/server/device-shell.test.ts.
import { once } from 'node:events';
import { connect as connectHttp2 } from 'node:http2';
import { connect } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { encodeEnvelope, readEnvelope } from '../../lib/pkix/cms/enveloped-data.js';
import { decode } from '../../lib/pkix/der/reader.js';
import * as der from '../../lib/pkix/der/writer.js';
import { findSigner, readPkiMessage } from '../../lib/pkix/scep/message.js';
import { OPERATIONS } from '../../lib/wire/operations.js';
import { codecFor } from '../../lib/wire/proto/codec.js';
import { LARGEST_REQUEST, MOST_STREAMS } from '../../services/ca/api/limits.js';
import { labForFile } from '../support/enrollment.js';
import { scepDevice } from '../support/scep.js';

const CONNECTIONS = 5;
const lab = labForFile({ limits: { connections: CONNECTIONS } });

/** `closed` resolves to all that the server sent. */
function open(url: string, text: string) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => undefined);
  onTestFinished(() => void socket.destroy());
  let received = '';
  socket.on('data', (chunk) => (received += chunk.toString())).write(text);
  const closed = new Promise((resolve) => socket.on('close', () => resolve(received)));
  return { socket, closed, firstReply: async () => String((await once(socket, 'data'))[0]) };
}

test('the device port closes a connection past its limit, until another ends', async () => {
  const request = 'GET /healthz HTTP/1.1\r\n\r\n';
  const held = [];
  while (held.length < CONNECTIONS) {
    held.push(open(lab.url, request));
    expect(await held.at(-1).firstReply()).toContain('alive');
  }
  expect(await open(lab.url, request).closed).toBe('');
  held[0].socket.destroy();
  await expect.poll(() => open(lab.url, 'GET /healthz HTTP/1.0\r\n\r\n').closed).toContain('alive');
});

describe('the admin port', () => {
  const post = (token: string) =>
    `POST /api/v1/credentials HTTP/1.1\r\nHost: lab\r\nAuthorization: Bearer ${token}\r\n` +
    `Content-Length: ${LARGEST_REQUEST + 1}\r\n\r\n`;

  test('refuses a body that is too large before it is sent', async () => {
    expect(await open(lab.adminUrl, post(lab.token)).closed).toMatch(/ 413 [^]*than 64 MiB/);
  });

  test('checks the token before it waits for a body', async () => {
    expect(await open(lab.adminUrl, post('wrong')).firstReply()).toContain(' 401 ');
  });

  test('refuses a URL and headers over 16 KiB', async () => {
    const get = (size: number) => `GET /healthz?${'a'.repeat(size)} HTTP/1.0\r\n\r\n`;
    expect(await open(lab.adminUrl, get(16_000)).closed).toContain(' 200 ');
    expect(await open(lab.adminUrl, get(16_400)).closed).toContain(' 431 ');
  });

  test('gives up on headers that never end', async () => {
    expect(await open(lab.adminUrl, 'GET /healthz HTTP/1.1\r\nA: ').closed).toContain(' 408 ');
  });
});

describe('the gRPC port', () => {
  function session() {
    const opened = connectHttp2(`http://${lab.grpcAddress}`);
    onTestFinished(() => void opened.destroy());
    return opened;
  }

  /** Sends only the header of a message. Resolves to the status, or to `open` for a stream. */
  function call(connection: ReturnType<typeof session>, name: string, declaredBytes: number) {
    const stream = connection.request({
      ':method': 'POST',
      ':path': codecFor(OPERATIONS.find((each) => each.name === name)!).path,
      'content-type': 'application/grpc',
      te: 'trailers',
      authorization: `Bearer ${lab.token}`,
    });
    const frame = Buffer.alloc(5);
    frame.writeUInt32BE(declaredBytes, 1);
    stream.on('error', () => undefined).end(frame);
    return once(stream, 'response').then(([headers]) =>
      headers['grpc-status']
        ? decodeURI(`${headers['grpc-status']} ${headers['grpc-message']}`)
        : 'open',
    );
  }

  test('refuses a message that is too large before it is sent', async () => {
    expect(await call(session(), 'createCredential', LARGEST_REQUEST + 1)).toMatch(/^8 .*larger/);
  });

  test('refuses a stream past the limit, and serves other calls meanwhile', async () => {
    const first = session();
    const streams = Array.from({ length: MOST_STREAMS }, () => call(first, 'watchEvents', 0));
    expect(new Set(await Promise.all(streams))).toEqual(new Set(['open']));
    expect(await call(session(), 'watchEvents', 0)).toMatch(/^8 .*1000 open streams/);
    expect(await lab.api.getCredential({ name: 'default' })).toMatchObject({ state: 'active' });
  });
});

test('a SCEP message has 16 certificates and 16 recipients at most', async () => {
  const device = await scepDevice(lab);
  const message = readPkiMessage((await device.build()).der);
  const signerAmong = (count: number) =>
    findSigner({ ...message, certificates: Array(count).fill(message.certificates[0]) });
  expect(signerAmong(16).der).toEqual(message.certificates[0]);
  expect(() => signerAmong(17)).toThrow('over 16 certificates');

  const envelope = encodeEnvelope(Buffer.of(0), device.options.server.recipient, 'aes128');
  const [version, recipients, content] = decode(envelope).children()[1].inner().children();
  const addressedTo = (count: number) => {
    const set = der.setOf(Array(count).fill(recipients.content));
    return readEnvelope(der.sequence(version.bytes, set, content.bytes));
  };
  expect(addressedTo(16).recipients).toHaveLength(16);
  expect(() => addressedTo(17)).toThrow('more than 16');
});
