// Decides which parts of a request may be stored. Only parts that are known to be harmless are,
// because a misconfigured client may put a password anywhere.
import { unescape } from 'node:querystring';
import type { AnyExchange, DecodedField } from '../front-end/exchange.js';
import type { DeviceRequest } from '../front-end/http.js';

const HARMLESS_HEADERS = new Set([
  'accept',
  'accept-encoding',
  'cache-control',
  'connection',
  'content-encoding',
  'content-length',
  'content-transfer-encoding',
  'content-type',
  'expect',
  'host',
  'if-modified-since',
  'if-none-match',
  'pragma',
  'transfer-encoding',
  'user-agent',
  'via',
  'x-forwarded-for',
  'x-forwarded-proto',
]);
/** The DER of PKCS#9 challengePassword's object identifier. */
const CHALLENGE_PASSWORD = Buffer.from('06092a864886f70d010907', 'hex');
const SEQUENCE = 0x30;
const OBJECT_IDENTIFIER = 0x06;

export function harmlessHeaders({ headers }: DeviceRequest): DecodedField[] {
  return Object.entries(headers).map(([name, value]) => [
    name,
    HARMLESS_HEADERS.has(name) ? String(value) : '(withheld)',
  ]);
}

export function harmlessTarget({
  request: { path, query },
  harmlessQuery = '…',
}: AnyExchange): string {
  return query === '' ? path : `${path}?${harmlessQuery}`;
}

export const SECRET_INSIDE = 'The bytes could give a secret away.';

/** The reason not to store a request's bytes, or undefined if they may be stored. */
export function reasonToWithhold(exchange: AnyExchange, message: Buffer): string | undefined {
  if (exchange.withholdBytes) return SECRET_INSIDE;
  if (exchange.hasHarmlessBytes) return undefined;
  const der = message[0] === SEQUENCE ? message : fromBase64(message);
  if (der.includes(CHALLENGE_PASSWORD)) return SECRET_INSIDE;
  if (!beginsLikeProtocolMessage(der)) {
    return 'The bytes are not a protocol message, so they could hold anything, even a secret.';
  }
  return undefined;
}

function fromBase64(text: Buffer): Buffer {
  return Buffer.from(unescape(text.toString('latin1')).replaceAll(' ', '+'), 'base64');
}

/**
 * The first element inside is an OID in CMS, and a SEQUENCE in CMP and OCSP. In a private key or
 * PKCS#12 it is neither.
 */
function beginsLikeProtocolMessage(der: Buffer): boolean {
  const [tag, length = 0] = der;
  const isLongForm = length >= 0x80;
  if (tag !== SEQUENCE || (!isLongForm && length !== der.length - 2)) return false;
  const firstInside = der[isLongForm ? 2 + (length - 0x80) : 2];
  return firstInside === OBJECT_IDENTIFIER || firstInside === SEQUENCE;
}
