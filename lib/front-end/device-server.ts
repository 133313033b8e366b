// The device port is node:http and not Fastify. It needs no routing, parsing or serializing, since
// front ends want the request as it was sent, and OCSP has no time to spare for any of them.
import {
  createServer,
  STATUS_CODES,
  type IncomingMessage,
  type Server,
  type ServerResponse,
} from 'node:http';
import type { Socket } from 'node:net';
import { SECOND } from '../base/duration.js';
import { explain, toPkilabError, type PkilabError } from '../base/errors.js';
import { listen, type Endpoint, type SourceReader } from '../runtime/addresses.js';
import type { ExchangeRecorder } from './exchange.js';
import type { FrontEnd } from './front-end.js';
import { textReply, type DeviceAnswer, type DeviceReply, type DeviceRequest } from './http.js';
import { tlsReader, type TlsReader } from './https/client.js';
import type { PortIdentity } from './https/identity.js';
import { TlsPort } from './https/port.js';
import { DEVICE_LIMITS, KIB, type DeviceLimits } from './limits.js';
import * as refusals from './refusals.js';

const NO_BODY = Buffer.alloc(0);
const PROXY_PREFIX = /^https?:\/\/[^/?]*/i;
const SOCKET_BUFFER = 16 * KIB;
const DRAIN_TIME = 3 * SECOND;

export interface DeviceServices {
  frontEnds: readonly FrontEnd[];
  /** The paths that the front ends serve, to list in the reply to an unknown path. */
  paths: readonly string[];
  exchanges: ExchangeRecorder;
  /** Rejects, with the reason, while the process cannot serve. */
  checkReady(): Promise<void>;
  /** What an HTTPS port shows. */
  identity?: PortIdentity;
}

export interface TlsSettings {
  /** Whether this port itself speaks TLS. */
  isHttps?: boolean;
  tlsOf?: TlsReader;
}

/** The HTTP or HTTPS server that all protocols share. It listens first, and gets its front ends later. */
export class DeviceServer {
  private readonly http: Server;
  private readonly tlsPort: TlsPort | undefined;
  private readonly tlsOf: TlsReader;
  private readonly limits: DeviceLimits;
  private services: DeviceServices | undefined;
  private requestsInHand = 0;
  /** Sockets that were refused while still sending. A later error on one needs no second reply. */
  private readonly refusedEarly = new WeakSet<object>();

  constructor(
    private readonly sourceOf: SourceReader,
    limits: Partial<DeviceLimits> = {},
    { isHttps, tlsOf = tlsReader([]) }: TlsSettings = {},
  ) {
    this.limits = { ...DEVICE_LIMITS, ...limits };
    this.tlsOf = tlsOf;
    const options = {
      requireHostHeader: false,
      maxHeaderSize: this.limits.headerBytes,
      headersTimeout: this.limits.headerTime,
      requestTimeout: this.limits.requestTime,
      keepAliveTimeout: this.limits.idleTime,
      connectionsCheckingInterval: this.limits.headerTime / 10,
    };
    this.tlsPort = isHttps
      ? new TlsPort(options, this.limits, (peer, error) => this.recordHandshake(peer, error))
      : undefined;
    this.http = this.tlsPort?.server ?? createServer(options);
    // Without this, a client that closes its sending side after the request gets no reply.
    Object.assign(this.http, { httpAllowHalfOpen: true });
    this.http.maxConnections = this.limits.connections;
    this.http.on('request', (incoming, response) => this.receive(incoming, response));
    this.http.on('checkContinue', (incoming, response) => {
      if (!this.declaresTooMuch(incoming)) response.writeContinue();
      this.receive(incoming, response);
    });
    this.http.on('clientError', (error, socket) => this.refuseUnreadable(error, socket as Socket));
  }

  listen(endpoint: Endpoint): Promise<number> {
    return listen(this.http, endpoint);
  }

  serve(services: DeviceServices): void {
    this.services = services;
    if (this.tlsPort) this.tlsPort.identity = services.identity;
  }

  /** Stops taking connections, and gives the requests in progress a moment to finish. */
  async close(): Promise<void> {
    const deadline = setTimeout(
      () => (this.tlsPort ?? this.http).closeAllConnections(),
      DRAIN_TIME,
    );
    await new Promise((resolve) => this.http.close(resolve));
    clearTimeout(deadline);
  }

  private declaresTooMuch({ headers }: IncomingMessage): boolean {
    return Number(headers['content-length']) > this.limits.bodyBytes;
  }

  private receive(incoming: IncomingMessage, response: ServerResponse): void {
    const request = this.describe(incoming);
    const { headers } = incoming;
    if (headers['content-length'] === undefined && headers['transfer-encoding'] === undefined) {
      return void this.respond(request, response);
    }
    if (this.declaresTooMuch(incoming)) return this.refuseBody(request, response);

    const chunks: Buffer[] = [];
    let size = 0;
    incoming.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= this.limits.bodyBytes) chunks.push(chunk);
      else if (!response.headersSent) this.refuseBody(request, response);
    });
    incoming.on('end', () => {
      if (size > this.limits.bodyBytes) return;
      request.body = chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks, size);
      void this.respond(request, response);
    });
  }

  private describe(incoming: IncomingMessage): DeviceRequest {
    const { method = 'GET', url = '/', headers, socket } = incoming;
    const target = url.startsWith('/') ? url : url.replace(PROXY_PREFIX, '');
    const mark = target.indexOf('?');
    return {
      method,
      path: (mark === -1 ? target : target.slice(0, mark)) || '/',
      query: mark === -1 ? '' : target.slice(mark + 1),
      headers,
      body: NO_BODY,
      source: this.sourceOf(socket.remoteAddress, headers['x-forwarded-for']),
      tls: this.tlsOf(incoming),
      hasClosed: () => !socket.readable,
    };
  }

  private async respond(request: DeviceRequest, response: ServerResponse): Promise<void> {
    this.requestsInHand++;
    try {
      this.send(response, await this.answer(request));
    } catch (thrown) {
      const error = toPkilabError(thrown);
      const status = error.kind === 'unavailable' ? 503 : 500;
      const reply = this.refuse(request, { status, error });
      this.send(response, response.headersSent ? 'drop' : reply);
    } finally {
      this.requestsInHand--;
    }
  }

  private async answer(request: DeviceRequest): Promise<DeviceAnswer> {
    if (request.path === '/healthz') return textReply(200, 'alive');
    if (!this.services) return this.refuse(request, refusals.starting());
    if (this.requestsInHand > this.limits.requestsInHand) {
      return this.refuse(request, refusals.overloaded(this.limits));
    }
    if (request.path === '/readyz') return readiness(this.services);
    for (const frontEnd of this.services.frontEnds) {
      const claim = frontEnd.handle(request);
      const answer = claim && (await claim);
      if (answer) return answer;
    }
    for (const frontEnd of this.services.frontEnds) {
      const answer = await frontEnd.handleUnclaimed?.(request);
      if (answer) return answer;
    }
    return this.refuse(request, refusals.unknownPath(request.path, this.services.paths));
  }

  /** Small HTTP stacks cannot read a chunked reply, so the length is always given. */
  private send(response: ServerResponse, answer: DeviceAnswer): void {
    if (answer === 'drop') return void response.destroy();
    if (!this.http.listening) response.shouldKeepAlive = false;
    // A reply too large for the socket's buffer would wait for ever on a client that never reads.
    if (answer.body.length > SOCKET_BUFFER) response.setTimeout(this.limits.requestTime);
    response.writeHead(answer.status, {
      'Content-Type': answer.contentType,
      'Content-Length': answer.body.length,
      ...answer.headers,
    });
    response.end(answer.body);
  }

  /** Lets Node discard the rest of the body. Closing now could lose the reply before it is read. */
  private refuseBody(request: DeviceRequest, response: ServerResponse): void {
    this.refusedEarly.add(response.req.socket);
    this.send(response, this.refuse(request, refusals.bodyTooLarge(this.limits)));
  }

  private refuse(request: DeviceRequest, { status, error }: refusals.Refusal): DeviceReply {
    const answer = textReply(status, explain(error));
    answer.headers = { 'X-Content-Type-Options': 'nosniff' };
    if (status === 503) answer.headers['Retry-After'] = '1';
    this.recordFailure(request, answer, error);
    return answer;
  }

  private recordHandshake(peer: string | undefined, error: PkilabError): void {
    this.recordFailure(this.withoutRequest('handshake', peer), 'drop', error);
  }

  private recordFailure(request: DeviceRequest, answer: DeviceAnswer, error: PkilabError): void {
    this.services?.exchanges.record({
      protocol: 'http',
      budget: 'other',
      operation: request.method,
      request,
      answer,
      startedAt: performance.now(),
      outcome: 'failed',
      error,
      // Nobody has looked at what this request holds, so it may hold a secret.
      withholdBytes: true,
    });
  }

  /** Stands in the log for a connection that brought no request. */
  private withoutRequest(method: string, peer: string | undefined): DeviceRequest {
    const source = this.sourceOf(peer, undefined);
    return { method, path: '', query: '', headers: {}, body: NO_BODY, source };
  }

  private refuseUnreadable(error: refusals.ParserError, socket: Socket): void {
    const refusal = refusals.unreadable(error, this.limits);
    if (refusal && socket.writable && socket.bytesRead > 0 && !this.refusedEarly.has(socket)) {
      const request = this.withoutRequest('unreadable', socket.remoteAddress);
      const { status, contentType, body } = this.refuse(request, refusal);
      socket.write(
        `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nContent-Type: ${contentType}\r\n` +
          `Content-Length: ${body.length}\r\nConnection: close\r\n\r\n${body.toString()}`,
      );
    }
    socket.destroy();
  }
}

async function readiness(services: DeviceServices): Promise<DeviceReply> {
  try {
    await services.checkReady();
    return textReply(200, 'ready');
  } catch (error) {
    return textReply(503, explain(toPkilabError(error)));
  }
}
