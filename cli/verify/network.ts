// The HTTP client of --online. It avoids fetch, which refuses some ports that a lab may well use.
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { messageOf, PkilabError } from '../../lib/base/errors.js';
import type { Network } from '../../lib/pkix/path/settings.js';

export const MAX_MEGABYTES = 64;
const TIMEOUT_SECONDS = 15;

const REASONS: Record<string, string> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection was dropped',
  ENOTFOUND: 'the host name is not known',
  EAI_AGAIN: 'the host name could not be looked up',
  ENETUNREACH: 'there is no route to it',
  EHOSTUNREACH: 'there is no route to it',
};

/** Each URL is downloaded once, however many certificates name it. */
export function httpNetwork(timeoutSeconds: number = TIMEOUT_SECONDS): Network {
  const downloads = new Map<string, Promise<Buffer>>();
  return {
    get(url) {
      const download = downloads.get(url) ?? exchange(url, timeoutSeconds);
      downloads.set(url, download);
      return download;
    },
    postOcsp: (url, request) => exchange(url, timeoutSeconds, request),
  };
}

async function exchange(url: string, timeoutSeconds: number, ocsp?: Buffer): Promise<Buffer> {
  const signal = AbortSignal.timeout(timeoutSeconds * 1000);
  try {
    return await readBody(await send(url, signal, ocsp));
  } catch (cause) {
    const reason = signal.aborted
      ? `it took more than ${timeoutSeconds} s`
      : (REASONS[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause));
    throw new PkilabError('unavailable', `${url}: ${reason}.`, { cause });
  }
}

function send(url: string, signal: AbortSignal, ocsp?: Buffer): Promise<IncomingMessage> {
  if (!/^https?:\/\//i.test(url)) throw new Error('only HTTP and HTTPS are spoken here');
  const request = /^https/i.test(url) ? httpsRequest : httpRequest;
  const post = ocsp && { method: 'POST', headers: { 'content-type': 'application/ocsp-request' } };
  return new Promise((resolve, reject) => {
    request(url, { ...post, signal, agent: false }, resolve)
      .on('error', reject)
      .end(ocsp);
  });
}

async function readBody(response: IncomingMessage): Promise<Buffer> {
  const { statusCode, headers } = response;
  if (statusCode !== 200) {
    response.destroy();
    const redirect = headers.location ? ` to ${headers.location}, which is not followed` : '';
    throw new Error(`the reply was HTTP ${statusCode}${redirect}`);
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > MAX_MEGABYTES * 1024 * 1024)
      throw new Error(`the reply is over ${MAX_MEGABYTES} MB`);
  }
  return Buffer.concat(chunks);
}
