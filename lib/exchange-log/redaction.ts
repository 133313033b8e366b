// What of a request may be kept. Only what is known to be harmless is: a misdirected client may
// put a password anywhere.
import { unescape } from 'node:querystring';
import type { DecodedField, Exchange } from '../front-end/exchange.js';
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
]);
const SCEP_OPERATION = /^operation=(PKIOperation|Get(Next)?CA(Caps|Cert|CertChain))$/i;
const SCEP_MESSAGE = /^message=/i;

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

/** Of a query only SCEP's operation is shown. Its message is kept, or not, as a body would be. */
export function harmlessTarget({ path, query }: DeviceRequest): string {
  if (query === '') return path;
  const shown = query.split('&', 8).map((parameter) => {
    if (SCEP_OPERATION.test(parameter)) return parameter;
    return SCEP_MESSAGE.test(parameter) ? 'message=…' : '…';
  });
  return `${path}?${shown.join('&')}`;
}

/** The protocol message as it was sent: the body, or the parameter of SCEP's GET. */
export function messageOfRequest({ protocol, request }: Exchange): Buffer {
  if (protocol !== 'scep' || request.body.length > 0) return request.body;
  const parameters = request.query.split('&');
  if (!parameters.some((parameter) => /^operation=PKIOperation$/i.test(parameter))) {
    return request.body;
  }
  const message = parameters.find((parameter) => SCEP_MESSAGE.test(parameter));
  return Buffer.from(message?.replace(SCEP_MESSAGE, '') ?? '', 'latin1');
}

export const SECRET_INSIDE = 'The bytes could give a secret away.';

/** Why a request's bytes must not be kept, if they must not. */
export function reasonToWithhold(exchange: Exchange, message: Buffer): string | undefined {
  if (exchange.withholdBytes) return SECRET_INSIDE;
  const der = message[0] === SEQUENCE ? message : fromBase64(message);
  if (der.includes(CHALLENGE_PASSWORD)) return SECRET_INSIDE;
  if (exchange.protocol === 'http' || !beginsLikeProtocolMessage(der)) {
    return 'The bytes are not a protocol message, so they could hold anything, even a secret.';
  }
  return undefined;
}

function fromBase64(text: Buffer): Buffer {
  return Buffer.from(unescape(text.toString('latin1')).replaceAll(' ', '+'), 'base64');
}

/** CMS opens with an OID, CMP and OCSP with a SEQUENCE; private keys and PKCS#12 do not. */
function beginsLikeProtocolMessage(der: Buffer): boolean {
  const [tag, length = 0] = der;
  const isLongForm = length >= 0x80;
  if (tag !== SEQUENCE || (!isLongForm && length !== der.length - 2)) return false;
  const firstInside = der[isLongForm ? 2 + (length - 0x80) : 2];
  return firstInside === OBJECT_IDENTIFIER || firstInside === SEQUENCE;
}
