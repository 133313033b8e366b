import { createServer, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { SECOND } from '../../../../../lib/base/duration.js';
import { messageOf } from '../../../../../lib/base/errors.js';
import type { Logger } from '../../../../../lib/runtime/log.js';
import type { ServerIdentity } from '../../../../../lib/tls/identity.js';
import { openPort, type OpenPort, type PortAddress } from '../port.js';
import type { GrpcOptions, GrpcServer } from './server.js';

/** HTTP/2's opening words, and the header of the SETTINGS frame that must follow. */
const PREFACE_BYTES = 24 + 9;

/** How long a peer has to close its half of a connection, once ours is closed. */
const LINGER = SECOND;

export interface GrpcPortOptions extends GrpcOptions, PortAddress {
  identity: ServerIdentity | undefined;
  log: Logger;
}

/** gRPC is loaded by the first connection: most labs never make one, and start the sooner. */
export async function openGrpcPort(options: GrpcPortOptions): Promise<OpenPort> {
  let loading: Promise<GrpcServer> | undefined;

  async function serve(socket: Socket): Promise<void> {
    socket.setNoDelay(true).on('error', () => socket.destroy());
    try {
      loading ??= import('./server.js').then(({ createGrpcServer }) => createGrpcServer(options));
      const server = await loading;
      if (!socket.destroyed) server.serve(withTimeLimits(socket, options.limits.headerTime));
    } catch (error) {
      options.log.error(`gRPC cannot start: ${messageOf(error)}`);
      socket.destroy();
    }
  }

  const accept = (socket: Socket) => void serve(socket);
  const handshakeTimeout = options.limits.handshakeTime;
  const listener = options.identity
    ? options.identity.protect(createTlsServer({ ALPNProtocols: ['h2'], handshakeTimeout }, accept))
    : createServer(accept);
  listener.on('tlsClientError', (_, socket: Socket) => socket.destroy());

  const { port, close } = await openPort(listener, options, '--grpc-port', options.limits);
  return {
    port,
    async close() {
      const server = await loading?.catch(() => undefined);
      server?.stop();
      await close();
    },
  };
}

/** Node's HTTP/2 server would wait without end for a peer to begin, and for it to close. */
function withTimeLimits(socket: Socket, prefaceTime: number): Socket {
  const preface = setTimeout(() => {
    if (socket.bytesRead < PREFACE_BYTES) socket.destroy();
  }, prefaceTime).unref();
  return socket
    .once('finish', () => setTimeout(() => socket.destroy(), LINGER).unref())
    .once('close', () => clearTimeout(preface));
}
