// The LDAP port: connections, limits and binds. What a search finds is the front end's business.
import { createServer, type Server, type Socket } from 'node:net';
import { SECOND } from '../base/duration.js';
import { explain, PkilabError } from '../base/errors.js';
import {
  encodeEntry,
  encodeResult,
  messageSize,
  readRequest,
  type Bind,
  type LdapEntry,
  type LdapRequest,
  type ResultName,
  type Search,
} from '../ldap/messages.js';
import { listen, type Endpoint, type SourceReader } from '../runtime/addresses.js';
import type { ExchangeRecorder } from './exchange.js';
import type { DeviceRequest } from './http.js';
import * as refusals from './ldap-refusals.js';
import { DEVICE_LIMITS, type DeviceLimits } from './limits.js';

const NOTHING = Buffer.alloc(0);
const DRAIN_TIME = 3 * SECOND;

type Chunks = AsyncIterator<Buffer, undefined>;

export interface LdapClient {
  source: string;
  /** Its latest bind, if it has sent one. */
  bind?: Bind;
}

export interface SearchResult {
  entries: LdapEntry[];
  result: ResultName;
  message?: string;
}

export interface LdapService {
  /** Records its own exchanges, and never rejects. `drop` closes the connection with no reply. */
  search(search: Search, client: LdapClient): Promise<SearchResult | 'drop'>;
  exchanges: ExchangeRecorder;
}

/** For the exchange log. It never gets the bytes, since a damaged bind can look like anything. */
export function loggedRequest(
  operation: string,
  { source }: LdapClient,
  dn?: string,
): DeviceRequest {
  const path = dn === undefined ? '' : `/${dn}`;
  return { method: `LDAP ${operation}`, path, query: '', headers: {}, body: NOTHING, source };
}

/** It listens first, and gets its service later. Each connection's requests are answered in turn. */
export class LdapServer {
  private readonly server: Server;
  private readonly limits: DeviceLimits;
  private readonly sockets = new Set<Socket>();
  /** Those whose request has arrived whole, and is being worked on. */
  private readonly inHand = new Set<Socket>();
  private service: LdapService | undefined;

  constructor(
    private readonly sourceOf: SourceReader,
    limits: Partial<DeviceLimits> = {},
  ) {
    this.limits = { ...DEVICE_LIMITS, ...limits };
    // A client may close its sending side after the request, and go on listening.
    this.server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
      this.sockets.add(socket);
      socket.on('close', () => this.sockets.delete(socket));
      socket.on('error', () => socket.destroy()).on('timeout', () => socket.destroy());
      this.converse(socket).catch(() => socket.destroy());
    });
    this.server.maxConnections = this.limits.connections;
  }

  listen(endpoint: Endpoint): Promise<number> {
    return listen(this.server, endpoint);
  }

  serve(service: LdapService): void {
    this.service = service;
  }

  /** Stops taking connections, and gives the requests in progress a moment to finish. */
  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.server.close(resolve));
    for (const socket of this.sockets) if (!this.inHand.has(socket)) socket.destroySoon();
    const deadline = setTimeout(
      () => this.sockets.forEach((socket) => socket.destroy()),
      DRAIN_TIME,
    );
    await closed;
    clearTimeout(deadline);
  }

  private async converse(socket: Socket): Promise<void> {
    const client: LdapClient = { source: this.sourceOf(socket.remoteAddress, undefined) };
    const chunks = socket.iterator({ destroyOnReturn: false }) as Chunks;
    try {
      for await (const request of this.requestsIn(chunks)) {
        if (request.operation === 'unbind') break;
        if (request.operation === 'abandon') continue;
        this.inHand.add(socket);
        const reply = await this.answer(request, client).finally(() => this.inHand.delete(socket));
        if (reply === 'drop') return void socket.destroy();
        // Nothing more is read meanwhile, so replies cannot pile up for a client that never reads.
        await this.send(socket, reply);
        if (socket.destroyed) return;
        if (!this.server.listening) break;
      }
    } catch (thrown) {
      if (!(thrown instanceof refusals.LdapRefusal)) throw thrown;
      socket.write(this.refuse(undefined, client, thrown));
    }
    // Closing at once, with bytes unread, could lose the last reply before the client reads it.
    socket.end();
    await within(SECOND, discard(chunks));
    socket.destroy();
  }

  /** As by HTTP, a large CRL may take any time over a slow link, as long as it keeps moving. */
  private async send(socket: Socket, pieces: Buffer[]): Promise<void> {
    socket.setTimeout(this.limits.requestTime).cork();
    const writes = pieces.map((piece) => new Promise((sent) => socket.write(piece, sent)));
    socket.uncork();
    await Promise.all(writes);
    socket.setTimeout(0);
  }

  private async *requestsIn(chunks: Chunks): AsyncGenerator<LdapRequest> {
    const { headerTime, requestTime, idleTime } = this.limits;
    let pending = NOTHING;
    let deadline = performance.now() + headerTime;
    for (;;) {
      const next = this.firstRequestIn(pending);
      if (next) {
        yield next.request;
        pending = pending.subarray(next.size);
        deadline = performance.now() + (pending.length > 0 ? requestTime : idleTime);
        continue;
      }
      const chunk = await within(deadline - performance.now(), chunks.next());
      if (chunk === 'late' || chunk.done) {
        if (pending.length === 0) return;
        throw chunk === 'late' ? refusals.late(this.limits) : refusals.unreadable(pending);
      }
      if (pending.length === 0) deadline = performance.now() + requestTime;
      pending = Buffer.concat([pending, chunk.value]);
    }
  }

  /** Undefined until the first message has arrived whole. */
  private firstRequestIn(bytes: Buffer): { request: LdapRequest; size: number } | undefined {
    try {
      const size = messageSize(bytes);
      if (size === undefined) return undefined;
      if (size > this.limits.bodyBytes) throw refusals.tooLarge(this.limits);
      return size > bytes.length
        ? undefined
        : { request: readRequest(bytes.subarray(0, size)), size };
    } catch (thrown) {
      if (!(thrown instanceof PkilabError) || thrown instanceof refusals.LdapRefusal) throw thrown;
      // The decoder's own words are left out, since they may quote a byte of a password.
      throw thrown.code === 'tooLarge' ? refusals.tooManyParts() : refusals.unreadable(bytes);
    }
  }

  private async answer(request: LdapRequest, client: LdapClient): Promise<Buffer[] | 'drop'> {
    const refusal = refusals.objectionTo(request);
    if (refusal) return [this.refuse(request, client, refusal)];
    if (request.operation !== 'search') {
      // All that is served is public, and devices go on sending the old directory's password.
      if (request.operation === 'bind') client.bind = request;
      return [encodeResult(request, 'success')];
    }
    if (!this.service) return [this.refuse(request, client, refusals.starting())];
    if (this.inHand.size > this.limits.requestsInHand) {
      return [this.refuse(request, client, refusals.overloaded(this.limits))];
    }
    const found = await this.service.search(request, client);
    if (found === 'drop') return found;
    const entries = found.entries.flatMap((entry) => encodeEntry(request.id, entry));
    return [...entries, encodeResult(request, found.result, found.message)];
  }

  private refuse(
    request: LdapRequest | undefined,
    client: LdapClient,
    error: refusals.LdapRefusal,
  ): Buffer {
    const logged = loggedRequest(request?.operation ?? 'unreadable', client);
    this.service?.exchanges.record({
      protocol: 'crl',
      budget: 'other',
      operation: logged.method,
      request: logged,
      answer: { result: error.result, body: NOTHING },
      startedAt: performance.now(),
      outcome: 'failed',
      error,
    });
    return encodeResult(request, error.result, explain(error));
  }
}

async function discard(chunks: Chunks): Promise<void> {
  while (!(await chunks.next()).done);
}

async function within<Value>(milliseconds: number, work: Promise<Value>): Promise<Value | 'late'> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<'late'>(
    (resolve) => (timer = setTimeout(resolve, milliseconds, 'late')),
  );
  try {
    return await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}
