import { request as httpRequest, type IncomingHttpHeaders } from 'node:http';
import { request as httpsRequest } from 'node:https';
import type { SecureContextOptions, TLSSocket } from 'node:tls';
import { formatDuration, SECOND } from '../lib/base/duration.js';
import { messageOf, PkilabError } from '../lib/base/errors.js';
import { parseHttpUrl } from '../lib/base/urls.js';
import { CMP_CONTENT_TYPE } from '../lib/pkix/cmp/message.js';
import { Tag } from '../lib/pkix/der/tags.js';

const LARGEST_REPLY = 1024 * 1024;
const LONGEST_QUOTE = 400;
const PASSING_STATUSES = [408, 429];
export const WRONG_URL_HINT = 'Check the URL and the protocol.';

export interface HttpRequest {
  url: string;
  /** A request with a body is sent as a POST. */
  body?: { type: string; bytes: Buffer };
  headers?: Record<string, string>;
  /** Whom to trust, and which certificate to show. Without `ca`, Node's own roots are trusted. */
  tls?: Pick<SecureContextOptions, 'ca' | 'cert' | 'key'>;
  /** The largest reply to accept, in bytes. */
  limit?: number;
}

export interface HttpReply {
  /** The URL without its query, for messages. */
  place: string;
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

export interface HttpLimits {
  /** For the whole exchange, in milliseconds. */
  timeout: number;
  signal: AbortSignal;
}

export function isHttpUrl(text: string): boolean {
  return parseHttpUrl(text) !== undefined;
}

/** Whether trying again might help: no answer came, or the server says that it is busy. */
export function isTransportFailure(error: unknown): error is PkilabError {
  return error instanceof PkilabError && error.code === 'unavailable';
}

/** Opens a connection for each request, as a device has no pool. Redirects are not followed. */
export async function send(request: HttpRequest, limits: HttpLimits): Promise<HttpReply> {
  const url = new URL(request.url);
  const place = url.origin + url.pathname;
  try {
    return { place, ...(await exchange(url, request, limits)) };
  } catch (cause) {
    limits.signal.throwIfAborted();
    if (cause instanceof PkilabError) throw cause;
    const reason = messageOf(cause).trim() || (cause as NodeJS.ErrnoException).code;
    throw new PkilabError('unavailable', `No answer from ${place}: ${reason}.`, { cause });
  }
}

/** For the protocols whose every answer is ASN.1. */
export async function fetchBytes(request: HttpRequest, limits: HttpLimits): Promise<Buffer> {
  const reply = await send(request, limits);
  const { status, headers, body } = reply;
  // A CMP server may send its error message under any status.
  const isAnswer = status === 200 || headers['content-type']?.startsWith(CMP_CONTENT_TYPE);
  if (isAnswer && body[0] === Tag.sequence) return body;
  throw status === 200 ? wrongContent(reply, 'ASN.1') : httpFailure(reply, WRONG_URL_HINT);
}

export function wrongContent({ place, headers, body }: HttpReply, wanted: string): PkilabError {
  const what = `${body.length} bytes of ${headers['content-type'] || 'no stated type'}`;
  return new PkilabError('malformed', `${place} answered with ${what}, which are not ${wanted}.`, {
    hint: WRONG_URL_HINT,
  });
}

/** `hint` is for a status that trying again will not change. */
export function httpFailure(reply: HttpReply, hint?: string): PkilabError {
  const { place, status, headers, body } = reply;
  const text = headers['content-type']?.startsWith('text/plain') ? body.toString() : '';
  const quote = quoted(text);
  const message = `${place} answered HTTP ${status}${quote ? `: ${quote}` : '.'}`;
  if (isPassing(status)) return new PkilabError('unavailable', message);
  return new PkilabError('requestRejected', message, { hint });
}

export function isPassing(status: number): boolean {
  return status >= 500 || PASSING_STATUSES.includes(status);
}

/** A server's own words, on one line of bounded length. */
export function quoted(text: string): string {
  return text.replace(/\s+/g, ' ').trim().slice(0, LONGEST_QUOTE);
}

/** In milliseconds. Undefined unless the reply names a time that is still to come. */
export function retryAfterOf({ headers }: HttpReply, now: Date): number | undefined {
  const text = headers['retry-after'] ?? '';
  const wait = /^\d{1,9}$/.test(text) ? Number(text) * SECOND : Date.parse(text) - now.getTime();
  return wait > 0 ? wait : undefined;
}

async function exchange(
  url: URL,
  { body, headers, tls, limit = LARGEST_REPLY }: HttpRequest,
  { timeout, signal }: HttpLimits,
): Promise<Omit<HttpReply, 'place'>> {
  const options = {
    method: body ? 'POST' : 'GET',
    headers: {
      // RFC 8555 §6.1 demands one.
      'user-agent': 'pkilab-simulator',
      ...headers,
      ...(body && { 'content-type': body.type, 'content-length': body.bytes.length }),
    },
    agent: false,
    signal,
    ...tls,
    // A device trusts each CA that it was given, root or not.
    allowPartialTrustChain: tls?.ca !== undefined,
  };
  const request = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, options);
  let deadline: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      const giveUp = () => reject(new Error(`it took over ${formatDuration(timeout)}`));
      deadline = setTimeout(giveUp, timeout);
      request.on('error', (error) => {
        const isDistrusted = (request.socket as TLSSocket | null)?.authorizationError;
        reject(isDistrusted ? distrusted(url, error) : error);
      });
      request.on('response', (response) => {
        const head = { status: response.statusCode ?? 0, headers: response.headers };
        readBody(response, limit).then((bytes) => resolve({ ...head, body: bytes }), reject);
      });
      request.end(body?.bytes);
    });
  } finally {
    clearTimeout(deadline);
    request.destroy();
  }
}

function distrusted({ host }: URL, cause: Error): PkilabError {
  const message = `The device does not trust the TLS certificate of ${host}: ${cause.message.trim()}.`;
  return new PkilabError('signerUntrusted', message, {
    hint: "Check the URL's host. For ACME and EST, load the server's CA with --ca-file.",
    cause,
  });
}

async function readBody(response: AsyncIterable<Buffer>, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response) {
    size += chunk.length;
    if (size > limit) {
      throw new PkilabError('tooLarge', `The reply is over the device's limit of ${limit} bytes.`);
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
