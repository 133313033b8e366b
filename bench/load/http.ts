// A bare HTTP/1.0 client. It shares the cores with the server, so it does as little as it can.
import { connect, type Socket } from 'node:net';
import { SECOND } from '../../lib/base/duration.js';

const END_OF_HEAD = '\r\n\r\n';
const LONGEST_SILENCE = 30 * SECOND;

export interface HttpRequest {
  path: string;
  /** With a body it is a POST. */
  body?: { type: string; bytes: Buffer };
}

interface Head {
  statusLine: string;
  bodyStart: number;
  /** Infinity where the body ends with the connection. */
  bodyEnd: number;
  keepsAlive: boolean;
}

/** One request at a time. It offers keep-alive, and connects again if that is declined. */
export class Connection {
  private socket: Socket | undefined;
  private onData: (chunk: Buffer) => void = () => undefined;
  private onEnd: (error?: Error) => void = () => undefined;

  constructor(private readonly port: number) {}

  /** Resolves to the body, if the status is 200. */
  fetch(request: HttpRequest): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      let head: Head | undefined;
      const finish = ({ statusLine, bodyStart, keepsAlive }: Head) => {
        if (!keepsAlive) this.close();
        const body = Buffer.concat(chunks).subarray(bodyStart);
        if (statusLine.includes(' 200')) resolve(body);
        else reject(new Error(`${statusLine}: ${body.toString()}`));
      };
      this.onData = (chunk) => {
        chunks.push(chunk);
        size += chunk.length;
        head ??= readHead(Buffer.concat(chunks));
        if (head && size >= head.bodyEnd) finish(head);
      };
      this.onEnd = (error) => {
        this.close();
        if (!error && head?.bodyEnd === Infinity) finish(head);
        else reject(error ?? new Error('The server closed the connection before it had answered.'));
      };
      (this.socket ??= this.open()).write(encode(request));
    });
  }

  close(): void {
    this.socket?.destroy();
    this.socket = undefined;
  }

  private open(): Socket {
    return connect({ host: '127.0.0.1', port: this.port, noDelay: true, timeout: LONGEST_SILENCE })
      .on('data', (chunk) => this.onData(chunk))
      .on('end', () => this.onEnd())
      .on('error', (error) => this.onEnd(error))
      .on('timeout', () => this.onEnd(new Error('The server stopped answering.')));
  }
}

export async function withConnection<Result>(
  port: number,
  use: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  const connection = new Connection(port);
  try {
    return await use(connection);
  } finally {
    connection.close();
  }
}

export function fetchOnce(port: number, request: HttpRequest): Promise<Buffer> {
  return withConnection(port, (connection) => connection.fetch(request));
}

function encode({ path, body }: HttpRequest): Buffer {
  const lines = [
    `${body ? 'POST' : 'GET'} ${path} HTTP/1.0`,
    'Host: 127.0.0.1',
    'Connection: keep-alive',
  ];
  if (body) lines.push(`Content-Type: ${body.type}`, `Content-Length: ${body.bytes.length}`);
  const head = Buffer.from(lines.join('\r\n') + END_OF_HEAD);
  return body ? Buffer.concat([head, body.bytes]) : head;
}

function readHead(received: Buffer): Head | undefined {
  const end = received.indexOf(END_OF_HEAD);
  if (end === -1) return undefined;
  const text = received.toString('latin1', 0, end);
  const bodyStart = end + END_OF_HEAD.length;
  return {
    statusLine: text.slice(0, text.indexOf('\r')),
    bodyStart,
    bodyEnd: bodyStart + Number(/^content-length: *(\d+)/im.exec(text)?.[1] ?? Infinity),
    keepsAlive: /^connection: *keep-alive/im.test(text),
  };
}
