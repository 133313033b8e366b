// The UDP socket to one gateway: the non-ESP marker, and retransmission.
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { SECOND } from '../../../lib/base/duration.js';
import { messageOf, PkilabError } from '../../../lib/base/errors.js';
import { readMessage, type Message } from './message.js';
import { IKE_PORT, NAT_PORT } from './numbers.js';

export interface Route {
  ip: string;
  port: number;
  localAddress?: string;
  localPort?: number;
}

export interface Request<Answer> {
  /** One message, or its fragments. */
  messages: Buffer[];
  timeout: number;
  signal?: AbortSignal;
  /** Is given each message that arrives, and returns undefined to wait for another. */
  read(message: Message): Answer | undefined;
}

export interface Answered<Answer> {
  answer: Answer;
  wasRepeated: boolean;
}

export interface Unanswered {
  answer?: undefined;
  /** The system's code, such as ECONNREFUSED, if the network said that nothing can get there. */
  unreachable?: string;
}

/** RFC 3948 §2.2: what tells IKE from ESP on a port that carries both. */
const MARKER = Buffer.alloc(4);
const NAT_KEEPALIVE = Buffer.of(0xff);

const FIRST_PAUSE = SECOND / 4;
const LONGEST_PAUSE = 4 * SECOND;

/** These cost one datagram, which is sent again. */
const PASSING_ERRORS = new Set(['EMSGSIZE', 'ENOBUFS', 'EAGAIN']);

export class Link {
  /** What was wrong with the last datagram that was dropped during the current request. */
  complaint: PkilabError | undefined;
  private firstPause = FIRST_PAUSE;
  private closed: Promise<void> | undefined;
  private onMessage: ((message: Message) => void) | undefined;
  private onUnreachable: ((code: string) => void) | undefined;

  private constructor(
    private readonly socket: Socket,
    readonly route: Route,
    /** Undefined until the gateway has shown it. */
    private usesMarker: boolean | undefined,
    /** Why the socket could not be connected. */
    private readonly noRoute: string | undefined,
  ) {
    socket.on('message', (datagram) => this.receive(datagram));
    socket.on('error', (error) => this.noteError(error));
  }

  /** The socket is connected, so the system drops what comes from anywhere else. */
  static async open(route: Route, usesMarker = markerAt(route.port)): Promise<Link> {
    const socket = createSocket(isIPv6(route.ip) ? 'udp6' : 'udp4');
    try {
      const listening = once(socket, 'listening');
      socket.bind({ address: route.localAddress, port: route.localPort ?? 0, exclusive: true });
      await listening;
    } catch (error) {
      socket.close();
      throw new PkilabError('invalidArgument', `The probe has no socket: ${messageOf(error)}.`, {
        hint: 'Use an address of this machine, and a free port. One below 1024 needs privileges.',
        cause: error,
      });
    }
    const error = await new Promise<NodeJS.ErrnoException | void>((resolve) =>
      socket.connect(route.port, route.ip, resolve),
    );
    return new Link(socket, route, usesMarker, error ? (error.code ?? error.message) : undefined);
  }

  get local(): { ip: string; port: number } {
    const { address, port } = this.socket.address();
    return { ip: address, port };
  }

  /** RFC 7296 §2.23: behind a NAT both ends leave port 500. */
  async moveTo(port: number): Promise<Link> {
    const { ip: localAddress, port: localPort } = this.local;
    await this.close();
    const local = { localAddress, localPort: localPort === IKE_PORT ? NAT_PORT : localPort };
    return Link.open({ ...this.route, ...local, port }, true);
  }

  /** Lets later requests wait longer before they are first repeated. */
  slowDown(): void {
    this.firstPause = Math.min(2 * this.firstPause, LONGEST_PAUSE);
  }

  /** Sends a request, and repeats it after ever longer pauses until it is answered. */
  async ask<Answer>(request: Request<Answer>): Promise<Answered<Answer> | Unanswered> {
    const { messages, timeout, signal } = request;
    signal?.throwIfAborted();
    if (this.noRoute) return { unreachable: this.noRoute };
    this.complaint = undefined;

    let wasRepeated = false;
    let repeater: NodeJS.Timeout | undefined;
    const repeatAfter = (pause: number) => {
      repeater = setTimeout(() => {
        wasRepeated = true;
        this.repeat(messages);
        repeatAfter(Math.min(2 * pause, LONGEST_PAUSE));
      }, pause);
    };
    let deadline: NodeJS.Timeout | undefined;
    const over = new AbortController();
    try {
      return await new Promise((resolve, reject: (reason: Error) => void) => {
        this.onMessage = (message) => {
          try {
            const answer = request.read(message);
            if (answer !== undefined) resolve({ answer, wasRepeated });
          } catch (error) {
            reject(error as Error);
          }
        };
        this.onUnreachable = (unreachable) => resolve({ unreachable });
        signal?.addEventListener('abort', () => reject(signal.reason as Error), over);
        deadline = setTimeout(() => resolve({}), timeout);
        this.send(messages);
        repeatAfter(Math.min(this.firstPause, timeout / 2));
      });
    } finally {
      this.onMessage = this.onUnreachable = undefined;
      over.abort();
      clearTimeout(repeater);
      clearTimeout(deadline);
    }
  }

  send(messages: readonly Buffer[], withMarker: boolean = this.usesMarker ?? true): void {
    for (const message of messages) {
      this.socket.send(withMarker ? [MARKER, message] : message, (error) => {
        if (error) this.noteError(error);
      });
    }
  }

  close(): Promise<void> {
    return (this.closed ??= new Promise((resolve) => this.socket.close(resolve)));
  }

  private repeat(messages: readonly Buffer[]): void {
    this.send(messages);
    if (this.usesMarker === undefined) this.send(messages, false);
  }

  private receive(datagram: Buffer): void {
    // The probe's SPIs never begin as the marker does.
    const hasMarker = datagram.subarray(0, MARKER.length).equals(MARKER);
    const isEsp = this.usesMarker === true && !hasMarker;
    if (isEsp || datagram.equals(NAT_KEEPALIVE)) return;

    let message: Message;
    try {
      message = readMessage(datagram.subarray(hasMarker ? MARKER.length : 0));
    } catch (error) {
      this.complaint = error as PkilabError;
      return;
    }
    this.usesMarker ??= hasMarker;
    this.onMessage?.(message);
  }

  private noteError({ code, message }: NodeJS.ErrnoException): void {
    if (!PASSING_ERRORS.has(code ?? '')) this.onUnreachable?.(code ?? message);
  }
}

/**
 * Any other port may be a daemon's own, where strongSwan and Libreswan want the marker, or be
 * forwarded to port 500, where nobody does.
 */
function markerAt(port: number): boolean | undefined {
  if (port === IKE_PORT) return false;
  return port === NAT_PORT ? true : undefined;
}
