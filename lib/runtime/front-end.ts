import type { IncomingHttpHeaders } from 'node:http';
import type { CaClient } from '../contract/index.js';
import type { Clock } from './clock.js';
import type { ExchangeRecorder } from './exchange.js';
import type { Logger } from './log.js';

/** A request on the device port, with nothing unescaped or parsed. */
export interface DeviceRequest {
  method: string;
  /** As sent, but without the scheme and host of a proxy's absolute URL. */
  path: string;
  /** As sent, without the question mark. */
  query: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
  /** The device's address. */
  source: string;
}

export interface DeviceReply {
  status: number;
  contentType: string;
  body: Buffer;
  headers?: Record<string, string>;
}

/** `drop` closes the connection with no reply. */
export type DeviceAnswer = DeviceReply | 'drop';

/** One protocol service on the device port. */
export interface FrontEnd {
  /** Undefined, at once or later, means that the path is not this front end's. */
  handle(request: DeviceRequest): Promise<DeviceAnswer | undefined> | undefined;
  /** Rejects, with the reason, while it cannot serve. */
  checkReady(): Promise<void>;
  close?(): Promise<void>;
}

export interface FrontEndContext {
  /** A direct call in one process and gRPC when apart, with the service role either way. */
  ca: CaClient;
  clock: Clock;
  log: Logger;
  exchanges: ExchangeRecorder;
}

export function textReply(status: number, text: string): DeviceReply {
  return { status, contentType: 'text/plain; charset=utf-8', body: Buffer.from(`${text}\n`) };
}
