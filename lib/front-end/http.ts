// Requests and replies on the device port, as front ends see them.
import type { IncomingHttpHeaders } from 'node:http';
import type { Arrival } from '../contract/faults.js';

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
  /** Set if the device spoke TLS, to this server or to a trusted proxy. */
  tls?: {
    /** In DER, the device's own first. It has shown that it holds that one's key, and no more. */
    clientCertificates: Buffer[];
  };
  /** Whether the device has closed the connection by now, or at least its sending side. */
  hasClosed?: () => boolean;
}

/** The most that the contract carries. A fault's own path is much shorter. */
const LONGEST_PATH = 4096;

/** Where a request came from and where it arrived, for the CA to compare with a fault's scope. */
export function arrivalOf({
  source,
  path,
}: Pick<DeviceRequest, 'source' | 'path'>): Arrival & { source: string } {
  return { source, path: path.length > LONGEST_PATH ? undefined : path };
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
