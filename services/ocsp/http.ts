// What OCSP answers and downloads share on the HTTP layer.
import { explain, PkilabError } from '../../lib/base/errors.js';
import { textReply, type DeviceReply, type DeviceRequest } from '../../lib/front-end/http.js';
import { digestOf } from '../../lib/pkix/digests.js';

const NO_BODY = Buffer.alloc(0);

export function entityTag(content: Buffer): string {
  return `"${digestOf('sha1', content).toString('hex')}"`;
}

/** The reply, or 304 where the client holds it already (RFC 9110 §13.2.2). */
export function unlessHeld(request: DeviceRequest, reply: DeviceReply): DeviceReply {
  if (request.method === 'POST' || !isHeld(request, reply)) return reply;
  const headers = { ...reply.headers, 'Content-Length': String(reply.body.length) };
  return { ...reply, status: 304, body: NO_BODY, headers };
}

function isHeld({ headers }: DeviceRequest, reply: DeviceReply): boolean {
  const { 'if-none-match': tags, 'if-modified-since': since } = headers;
  if (tags !== undefined) {
    const held = tags.split(',').map((tag) => tag.trim().replace(/^W\//, ''));
    return held.some((tag) => tag === '*' || tag === reply.headers?.ETag);
  }
  // Only the very date that we gave: a later one may come from a clock that runs ahead, and would
  // hide a revocation. An OCSP answer can change within its second, so its date proves nothing.
  const isDated = reply.contentType !== 'application/ocsp-response';
  const modified = reply.headers?.['Last-Modified'];
  return isDated && !!since && !!modified && Date.parse(since) === Date.parse(modified);
}

/** A refusal on the HTTP layer, for what the protocol has no error of its own for. */
export class HttpRefusal extends PkilabError {
  constructor(
    readonly status: 404 | 405,
    { message, hint }: Pick<PkilabError, 'message' | 'hint'>,
    readonly allowed?: string,
  ) {
    super(status === 404 ? 'notFound' : 'unsupportedMessage', message, { hint, layer: 'http' });
  }
}

export function checkMethod({ method }: DeviceRequest, allowed: readonly string[]): void {
  if (allowed.includes(method)) return;
  const list = allowed.join(', ');
  const reason = { message: `${method} is not served at this path.`, hint: `Use one of ${list}.` };
  throw new HttpRefusal(405, reason, list);
}

export function errorPage(error: PkilabError): DeviceReply {
  const headers: Record<string, string> = {
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
  };
  if (error instanceof HttpRefusal && error.allowed) headers.Allow = error.allowed;
  if (error.kind === 'unavailable') headers['Retry-After'] = '1';
  return { ...textReply(statusOf(error), explain(error)), headers };
}

function statusOf(error: PkilabError): number {
  if (error instanceof HttpRefusal) return error.status;
  if (error.kind === 'notFound') return 404;
  return error.kind === 'unavailable' ? 503 : 500;
}
