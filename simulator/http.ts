import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { formatDuration } from '../lib/base/duration.js';
import { messageOf, PkilabError } from '../lib/base/errors.js';
import { parseHttpUrl } from '../lib/base/urls.js';
import { CMP_CONTENT_TYPE } from '../lib/pkix/cmp/message.js';
import { Tag } from '../lib/pkix/der/tags.js';

const LARGEST_REPLY = 1024 * 1024;
const LONGEST_QUOTE = 200;
const PASSING_STATUSES = [408, 429];
const WRONG_URL_HINT = 'Check the URL and the protocol.';

export interface HttpRequest {
  url: string;
  /** A request with a body is sent as a POST. */
  body?: { type: string; bytes: Buffer };
  /** The largest reply to accept, in bytes. */
  limit?: number;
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
export async function fetchBytes(request: HttpRequest, limits: HttpLimits): Promise<Buffer> {
  const url = new URL(request.url);
  const place = url.origin + url.pathname;
  const { response, body } = await exchange(url, request, limits).catch((cause: unknown) => {
    limits.signal.throwIfAborted();
    if (cause instanceof PkilabError) throw cause;
    const reason = messageOf(cause).trim() || (cause as NodeJS.ErrnoException).code;
    throw new PkilabError('unavailable', `No answer from ${place}: ${reason}.`, { cause });
  });

  const { statusCode: status = 0, headers } = response;
  const type = headers['content-type'] ?? '';
  // A CMP server may send its error message under any status.
  const isAnswer = status === 200 || type.startsWith(CMP_CONTENT_TYPE);
  if (isAnswer && body[0] === Tag.sequence) return body;
  if (status === 200) {
    const what = `${body.length} bytes of ${type || 'no stated type'}`;
    throw new PkilabError('malformed', `${place} answered with ${what}, which are not ASN.1.`, {
      hint: WRONG_URL_HINT,
    });
  }
  const text = type.startsWith('text/plain') ? body.toString() : '';
  const quote = text.replace(/\s+/g, ' ').trim().slice(0, LONGEST_QUOTE);
  const message = `${place} answered HTTP ${status}${quote ? `: ${quote}` : '.'}`;
  if (status >= 500 || PASSING_STATUSES.includes(status)) {
    throw new PkilabError('unavailable', message);
  }
  throw new PkilabError('requestRejected', message, {
    hint: WRONG_URL_HINT,
  });
}

async function exchange(
  url: URL,
  { body, limit = LARGEST_REPLY }: HttpRequest,
  { timeout, signal }: HttpLimits,
): Promise<{ response: IncomingMessage; body: Buffer }> {
  const request = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, {
    method: body ? 'POST' : 'GET',
    headers: body && { 'content-type': body.type, 'content-length': body.bytes.length },
    agent: false,
    signal,
  });
  let deadline: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      const giveUp = () => reject(new Error(`it took over ${formatDuration(timeout)}`));
      deadline = setTimeout(giveUp, timeout);
      request.on('error', reject);
      request.on('response', (response) => {
        readBody(response, limit).then((bytes) => resolve({ response, body: bytes }), reject);
      });
      request.end(body?.bytes);
    });
  } finally {
    clearTimeout(deadline);
    request.destroy();
  }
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
