import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { SECOND } from '../../../../../lib/base/duration.js';
import type { PkilabError } from '../../../../../lib/base/errors.js';
import type { Message } from '../../../../../lib/wire/fields.js';
import { toJson } from '../../../../../lib/wire/json.js';
import type { WireOperation } from '../../../../../lib/wire/operations.js';
import { toProblem } from '../../../../../lib/wire/problem.js';
import type { StreamSink } from '../gateway.js';
import { SECURITY_HEADERS } from './shell.js';

/** Well inside the minute after which proxies close a silent connection. */
const HEARTBEAT_EVERY = 15 * SECOND;

/** A stream as server-sent events. Until it begins, a failure can still be an HTTP problem. */
export class EventStream implements StreamSink {
  readonly gone: AbortSignal;
  private heartbeat: NodeJS.Timeout | undefined;

  constructor(
    private readonly operation: WireOperation,
    private readonly response: ServerResponse,
  ) {
    const closed = new AbortController();
    if (response.destroyed) closed.abort();
    response.on('close', () => closed.abort());
    this.gone = closed.signal;
  }

  begin(lastId: string | undefined): void {
    this.response.writeHead(200, {
      ...SECURITY_HEADERS,
      'content-type': 'text/event-stream',
      connection: 'close',
      'x-accel-buffering': 'no',
    });
    this.write({ event: 'live', id: lastId });
    this.heartbeat = setInterval(() => this.response.write(': heartbeat\n\n'), HEARTBEAT_EVERY);
  }

  async send(message: Message, signal: AbortSignal): Promise<void> {
    const id = typeof message.id === 'string' ? message.id : undefined;
    const data = JSON.stringify(toJson(this.operation.response, message));
    if (!this.write({ id, data })) await once(this.response, 'drain', { signal });
  }

  end(error?: PkilabError): void {
    clearInterval(this.heartbeat);
    if (error) this.write({ event: 'error', data: JSON.stringify(toProblem(error)) });
    this.response.end();
  }

  private write(fields: Record<string, string | undefined>): boolean {
    const given = Object.entries(fields).filter(([, value]) => value !== undefined);
    return this.response.write(`${given.map(([name, value]) => `${name}: ${value}\n`).join('')}\n`);
  }
}
