// Requests and replies on the device port, as front ends see them.
import type { IncomingHttpHeaders } from 'node:http';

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
  /** Whether the device has closed the connection by now, or at least its sending side. */
  hasClosed?: () => boolean;
}

export interface DeviceReply {
  status: number;
  contentType: string;
  body: Buffer;
  headers?: Record<string, string>;
}

/** `drop` closes the connection with no reply. */
export type DeviceAnswer = DeviceReply | 'drop';

export function textReply(status: number, text: string): DeviceReply {
  return { status, contentType: 'text/plain; charset=utf-8', body: Buffer.from(`${text}\n`) };
}
