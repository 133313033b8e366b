// EST's replies, and the one place where an error becomes an HTTP status.
import { explain, type ErrorKind, type PkilabError } from '../../lib/base/errors.js';
import type { EstAuthority } from '../../lib/contract/est.js';
import { textReply, type DeviceReply } from '../../lib/front-end/http.js';
import { isTokenRefused } from '../../lib/front-end/refusals.js';
import { encodeCertificateBundle } from '../../lib/pkix/cms/bundle.js';

const STATUSES: Partial<Record<ErrorKind, number>> = {
  forbidden: 403,
  notFound: 404,
  conflict: 409,
  tooLarge: 413,
};
const SECONDS_AFTER_OUTAGE = 5;
const SECONDS_AFTER_THROTTLE = 60;

export function certificatesReply(authority: EstAuthority, certificates: Buffer[]): DeviceReply {
  const bundle = encodeCertificateBundle(certificates);
  return base64Reply(authority, 'application/pkcs7-mime; smime-type=certs-only', bundle);
}

export function attributesReply(authority: EstAuthority, attributes?: Buffer): DeviceReply {
  const reply = base64Reply(authority, 'application/csrattrs', attributes ?? Buffer.alloc(0));
  return attributes ? reply : { ...reply, status: 204 };
}

/** RFC 8951 makes Content-Transfer-Encoding meaningless, but older clients decode only if they see it. */
function base64Reply({ wrapBase64 }: EstAuthority, contentType: string, der: Buffer): DeviceReply {
  const digits = der.toString('base64');
  const body = Buffer.from(wrapBase64 ? digits.replace(/.{1,64}/g, '$&\r\n') : digits);
  return { status: 200, contentType, body, headers: { 'Content-Transfer-Encoding': 'base64' } };
}

export function laterReply(status: number, seconds: number, text: string): DeviceReply {
  return { ...textReply(status, text), headers: { 'Retry-After': String(seconds) } };
}

export function challengeReply(text: string): DeviceReply {
  return { ...textReply(401, text), headers: { 'WWW-Authenticate': 'Basic realm="pkilab"' } };
}

export function refusalReply(error: PkilabError): DeviceReply {
  if (error.kind === 'unavailable' || isTokenRefused(error)) {
    return laterReply(503, SECONDS_AFTER_OUTAGE, 'The CA cannot answer just now. Try again.');
  }
  // Not 429, which a client that does not know it takes for a final 400.
  if (error.kind === 'throttled') return laterReply(503, SECONDS_AFTER_THROTTLE, explain(error));
  if (error.kind === 'internal') return textReply(500, 'The server failed. See its log.');
  // The log may say more, such as that the user is another authority's.
  if (error.code === 'badSecret') return challengeReply('The user name or password is wrong.');
  // Where a certificate will not do, a password may.
  if (error.kind === 'unauthenticated' || error.code === 'signerExpired') {
    return challengeReply(explain(error));
  }
  return textReply(STATUSES[error.kind] ?? 400, explain(error));
}
