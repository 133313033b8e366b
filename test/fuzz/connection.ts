// HTTP on a bare socket: `fetch` costs more than the server spends on refusing most inputs.
import { connect, type Socket } from 'node:net';
import { SECOND } from '../../lib/base/duration.js';

export const PATIENCE = 30 * SECOND;

export interface HttpRequest {
  path: string;
  /** Sent by POST. Without one, the request is a GET. */
  body?: Buffer;
  headers?: Record<string, string>;
}

export interface HttpReply {
  status: number;
  /** The status line and the headers. */
  head: string;
  body: Buffer;
}

/** One request at a time. It connects again after the server has closed. */
export class Connection {
  private socket: Socket | undefined;
  private received = Buffer.alloc(0);
  private waiting: { resolve(reply: HttpReply): void; reject(error: Error): void } | undefined;

  constructor(
    private readonly url: string,
    private readonly patience = PATIENCE,
  ) {}

  send({ path, body, headers }: HttpRequest) {
    const fields = { host: 'lab', ...headers, ...(body && { 'content-length': body.length }) };
    const lines = Object.entries(fields).map(([name, value]) => `${name}: ${value}\r\n`);
    const head = Buffer.from(`${body ? 'POST' : 'GET'} ${path} HTTP/1.1\r\n${lines.join('')}\r\n`);
    return new Promise<HttpReply>((resolve, reject) => {
      this.waiting = { resolve, reject };
      this.socket ??= this.open();
      this.socket.write(body ? Buffer.concat([head, body]) : head);
    });
  }

  close() {
    this.socket?.destroy();
    this.socket = undefined;
    this.received = Buffer.alloc(0);
  }

  private open() {
    const { hostname: host, port } = new URL(this.url);
    const socket = connect({ host, port: Number(port), noDelay: true, timeout: this.patience });
    const fail = (message: string) => {
      if (socket !== this.socket) return;
      this.close();
      this.waiting?.reject(new Error(message));
    };
    return socket
      .on('data', (chunk) => this.receive(chunk))
      .on('timeout', () => fail('The server hangs.'))
      .on('error', (error) => fail(`The connection failed: ${error.message}`))
      .on('close', () => fail('The server closed the connection without a reply.'));
  }

  private receive(chunk: Buffer) {
    this.received = Buffer.concat([this.received, chunk]);
    const headEnd = this.received.indexOf('\r\n\r\n');
    if (headEnd === -1) return;
    const head = this.received.toString('latin1', 0, headEnd);
    const body = this.received.subarray(headEnd + 4);
    if (body.length < Number(/^content-length: (\d+)/im.exec(head)?.[1] ?? 0)) return;
    this.received = Buffer.alloc(0);
    if (/^connection: close/im.test(head)) this.close();
    this.waiting?.resolve({ status: Number(head.slice(9, 12)), head, body });
  }
}
