// The TLS of the HTTPS port. Above it, the port is a device port like any other.
import { constants } from 'node:crypto';
import type { ServerOptions } from 'node:http';
import { createServer, type Server } from 'node:https';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { PkilabError, toPkilabError } from '../../base/errors.js';
import type { KeyPair } from '../../tls/identity.js';
import { servable } from '../../tls/unknown-keys.js';
import type { DeviceLimits } from '../limits.js';
import type { ParserError } from '../refusals.js';
import { directTls } from './client.js';
import { handshakeError } from './handshake-errors.js';
import type { PortIdentity } from './identity.js';

const CONTEXT = {
  // Whether a client's certificate is good for anything is the CA's to say, at each request.
  ca: [],
  // A resumed session has lost the client's intermediates, and proves no key afresh. A renegotiated
  // one could change the certificate under a request. So each connection has one full handshake.
  secureOptions: constants.SSL_OP_NO_TICKET | constants.SSL_OP_NO_RENEGOTIATION,
};

export class TlsPort {
  readonly server: Server;
  /** Set once the process can get a certificate. Until then, connections are closed. */
  identity: PortIdentity | undefined;
  private shown: KeyPair | undefined;
  private readonly sockets = new Set<Socket>();

  constructor(
    http: ServerOptions,
    private readonly limits: DeviceLimits,
    private readonly onFailure: (peer: string | undefined, error: PkilabError) => void,
  ) {
    this.server = createServer({
      ...http,
      ...CONTEXT,
      requestCert: true,
      rejectUnauthorized: false,
      handshakeTimeout: limits.headerTime,
    });
    // Node has no hook that runs before every handshake, so its own listener is called from ours.
    const [handshake] = this.server.listeners('connection') as [(socket: Socket) => void];
    this.server.removeListener('connection', handshake);
    this.server.on('connection', (socket: Socket) => {
      void this.accept(socket, () => handshake.call(this.server, socket));
    });
    this.server.prependListener('secureConnection', (socket) => {
      // Only from here on: a client that hangs up during the handshake is waiting for nothing.
      socket.allowHalfOpen = true;
      // A bad signature in the client's chain leaves an error in OpenSSL's queue, for which Node
      // would drop the connection. Reading the certificate empties the queue.
      directTls(socket);
    });
    this.server.prependListener('tlsClientError', (error, socket) => this.report(error, socket));
  }

  /** The HTTP server does not know of those that are still in their handshake. */
  closeAllConnections(): void {
    for (const socket of this.sockets) socket.destroy();
  }

  private async accept(socket: Socket, handshake: () => void): Promise<void> {
    // Once read, the address is remembered after the socket has closed.
    const peer = socket.remoteAddress;
    this.sockets.add(socket);
    socket.once('close', () => this.sockets.delete(socket)).on('error', () => socket.destroy());
    if (!this.identity) return void socket.destroy();
    try {
      const pair = await this.identity.current();
      if (pair instanceof PkilabError) throw pair;
      if (pair !== this.shown) this.server.setSecureContext({ ...CONTEXT, ...servable(pair) });
      this.shown = pair;
      if (socket.readable) handshake();
      else socket.destroy();
    } catch (error) {
      this.onFailure(peer, toPkilabError(error));
      socket.destroy();
    }
  }

  private report(error: ParserError, socket: TLSSocket & { _parent?: Socket }): void {
    // A closed TLS socket has forgotten its peer, and the TCP socket below it has not.
    const { remoteAddress, bytesRead } = socket._parent ?? socket;
    // A load balancer's check connects and says nothing.
    if (bytesRead > 0) this.onFailure(remoteAddress, handshakeError(error, this.limits));
  }
}
