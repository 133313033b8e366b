// Bare connections to a lab's ports, which close when the test ends.
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { onTestFinished } from 'vitest';

type Text = string | Buffer;

/** `address` is a URL or `host:port`. */
const onLoopback = (address: string) => ({
  host: '127.0.0.1',
  port: Number(address.split(':').at(-1)),
});

export function open(address: string, text: Text = '', options: { allowHalfOpen?: true } = {}) {
  return watch(connect({ ...onLoopback(address), ...options }), text);
}

export function openTls(address: string, text: Text = '') {
  const options = { rejectUnauthorized: false, ALPNProtocols: ['h2', 'http/1.1'] };
  return watch(connectTls({ ...onLoopback(address), ...options }), text);
}

/** `closed` resolves to all that the server sent. */
function watch(socket: Socket, text: Text) {
  onTestFinished(() => void socket.destroy());
  let received = '';
  socket.on('error', () => undefined).on('data', (chunk) => (received += chunk.toString()));
  socket.write(text);
  return {
    socket,
    received: () => received,
    closed: new Promise<string>((resolve) => socket.on('close', () => resolve(received))),
    firstReply: async () => String((await once(socket, 'data'))[0]),
  };
}

/** Keeps a connection busy, so that only a limit on the total time can end it. */
export function drip(socket: Pick<Socket, 'write'>, text: Text) {
  const dripping = setInterval(() => socket.write(text), 20);
  onTestFinished(() => clearInterval(dripping));
}
