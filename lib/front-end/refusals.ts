// What the device port says when a request reaches no front end.
import { formatDuration } from '../base/duration.js';
import { PkilabError } from '../base/errors.js';
import { KIB, type DeviceLimits } from './limits.js';

export interface Refusal {
  status: number;
  error: PkilabError;
}

function refusal(
  status: number,
  code: PkilabError['code'],
  message: string,
  hint: string,
): Refusal {
  return { status, error: new PkilabError(code, message, { hint, layer: 'http' }) };
}

export function unknownPath(path: string, served: readonly string[]): Refusal {
  const shown = path.length > 100 ? `${path.slice(0, 100)}…` : path;
  const paths = served.length > 0 ? `Use ${served.join(', ')}. ` : '';
  const hint = `${paths}On Junos, correct the ca-profile's url. The console and the API are on the admin port.`;
  return refusal(404, 'notFound', `Nothing is served at ${shown}.`, hint);
}

export function bodyTooLarge(limits: DeviceLimits): Refusal {
  const message = `The request body is over the limit of ${limits.bodyBytes / KIB} KiB.`;
  return refusal(413, 'tooLarge', message, 'Send one protocol message in each request.');
}

export function overloaded(limits: DeviceLimits): Refusal {
  const message = `The server is busy with ${limits.requestsInHand} other requests.`;
  return refusal(503, 'unavailable', message, 'Try again in a moment.');
}

export function starting(): Refusal {
  return refusal(503, 'unavailable', 'The server is still starting.', 'Try again in a moment.');
}

export const TLS_HANDSHAKE = 0x16;

export type ParserError = NodeJS.ErrnoException & { rawPacket?: Buffer; reason?: string };

/** The refusal for a request that Node could not parse. Undefined if the peer merely disconnected. */
export function unreadable(error: ParserError, limits: DeviceLimits): Refusal | undefined {
  if (error.code === 'HPE_HEADER_OVERFLOW') {
    const message = `The URL and headers are over the limit of ${limits.headerBytes / KIB} KiB.`;
    return refusal(431, 'tooLarge', message, 'Send the message by POST.');
  }
  if (error.code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    const hint =
      `Send the headers within ${formatDuration(limits.headerTime)} and all of it within ` +
      `${formatDuration(limits.requestTime)}. If large packets are being lost, check the path MTU.`;
    return refusal(408, 'malformed', 'The request did not arrive in time.', hint);
  }
  if (!error.code?.startsWith('HPE_')) return undefined;
  if (error.rawPacket?.[0] === TLS_HANDSHAKE) {
    const hint =
      'Write the URL with http://. SCEP, CMP and OCSP protect their own messages. For HTTPS, use the port of --tls-port.';
    return refusal(400, 'malformed', 'The client spoke TLS to a plain HTTP port.', hint);
  }
  const message = `The request is not valid HTTP (${error.reason ?? error.code}).`;
  return refusal(400, 'malformed', message, 'Check the URL for spaces and the Content-Length.');
}

/** The CA refused the front end's own token or its role, which is no fault of the device. */
export function isTokenRefused({ code }: PkilabError): boolean {
  return code === 'unauthenticated' || code === 'forbidden';
}
