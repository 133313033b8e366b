import { createServer, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { messageOf } from '../../../../lib/runtime/errors.js';
import type { Logger } from '../../../../lib/runtime/log.js';
import { CONNECTION_LIMITS } from '../limits.js';
import { openPort, type OpenPort, type PortAddress } from '../port.js';
import type { ServerIdentity } from '../tls/identity.js';
import type { GrpcOptions, GrpcServer } from './server.js';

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
      if (!socket.destroyed) server.serve(socket);
    } catch (error) {
      options.log.error(`gRPC cannot start: ${messageOf(error)}`);
      socket.destroy();
    }
  }

  const accept = (socket: Socket) => void serve(socket);
  const { handshakeTimeout } = CONNECTION_LIMITS;
  const listener = options.identity
    ? options.identity.protect(createTlsServer({ ALPNProtocols: ['h2'], handshakeTimeout }, accept))
    : createServer(accept);
  listener.on('tlsClientError', (_, socket: Socket) => socket.destroy());

  const { port, close } = await openPort(listener, options, '--grpc-port');
  return {
    port,
    async close() {
      const server = await loading?.catch(() => undefined);
      server?.stop();
      await close();
    },
  };
}
