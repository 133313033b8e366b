// gRPC on bare HTTP/2, to send what a client library would not.
import { connect, type ClientHttp2Session, type OutgoingHttpHeaders } from 'node:http2';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { onTestFinished } from 'vitest';

/** What a client must begin with, and then empty SETTINGS. */
export const PREFACE = 'PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0';

export function session(address: string, { tls = false } = {}) {
  const opened = connect(`${tls ? 'https' : 'http'}://${address}`, { rejectUnauthorized: false });
  onTestFinished(() => void opened.destroy());
  return opened.on('error', () => undefined);
}

/** What comes before a message of that size. */
export function prefix(size: number, { compressed = false } = {}) {
  const bytes = Buffer.of(Number(compressed), 0, 0, 0, 0);
  bytes.writeUInt32BE(size, 1);
  return bytes;
}

export function framed(message: Buffer, options?: { compressed: boolean }) {
  return Buffer.concat([prefix(message.length, options), message]);
}

/** `status` resolves to the code and the message, and `begun` to those or to `open`. */
export function call(connection: ClientHttp2Session, path: string, headers?: OutgoingHttpHeaders) {
  const stream = connection.request({
    ':method': 'POST',
    ':path': path,
    'content-type': 'application/grpc',
    te: 'trailers',
    ...headers,
  });
  stream.on('error', () => undefined).resume();
  const status = new Promise<string>((resolve) => {
    const read = ({ 'grpc-status': code, 'grpc-message': message }: OutgoingHttpHeaders) => {
      if (code !== undefined) resolve(decodeURI(`${code} ${message}`));
    };
    stream.on('response', read).on('trailers', read);
  });
  const opened = new Promise<string>((resolve) => stream.on('response', () => resolve('open')));
  return { stream, status: later(status), begun: later(Promise.race([status, opened])) };
}

/** Node 20 corrupts its heap if a client resets a stream while it is reading a frame of it. */
async function later(result: Promise<string>) {
  return nextTurn(await result);
}
