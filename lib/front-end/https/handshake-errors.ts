import { formatDuration } from '../../base/duration.js';
import { PkilabError } from '../../base/errors.js';
import type { DeviceLimits } from '../limits.js';
import type { ParserError } from '../refusals.js';

const TRUST_HINT =
  "Give the device the default authority's root, and check its clock. The URL's host must be " +
  'that of --public-tls-url or --public-url, or be in --device-tls-name.';

/** By OpenSSL's reason, as Node spells it in an error's code. */
const CAUSES: readonly [code: RegExp, message: string, hint: string][] = [
  [
    /HTTP_REQUEST|HTTPS_PROXY_REQUEST/,
    'The client spoke plain HTTP to the HTTPS port.',
    'Write the URL with https://.',
  ],
  [
    /ALERT_(UNKNOWN_CA|\w*CERTIFICATE\w*)/,
    "The client refused the server's certificate",
    TRUST_HINT,
  ],
  [
    /UNSUPPORTED_PROTOCOL|VERSION_TOO_LOW|ALERT_PROTOCOL_VERSION/,
    'The client has neither TLS 1.2 nor TLS 1.3',
    'Turn one of them on, or put a proxy in front that takes older versions.',
  ],
  [
    /NO_SHARED|NO_SUITABLE/,
    'The client and the server have no algorithms in common',
    "The port's own key is ECDSA P-256. For a client that needs RSA, give --device-tls-cert.",
  ],
  [
    /SSL_DECODE_ERROR/,
    'A certificate that the client sent has a key that TLS cannot read here',
    'If its CAs have ML-DSA keys, have it send its own certificate alone.',
  ],
  [
    /ECONNRESET|EPIPE/,
    'The client hung up during the TLS handshake.',
    `It may not trust the server. ${TRUST_HINT}`,
  ],
];

export function handshakeError(error: ParserError, limits: DeviceLimits): PkilabError {
  const { code = '', reason = code } = error;
  if (code === 'ERR_TLS_HANDSHAKE_TIMEOUT') {
    const message = `The TLS handshake took more than ${formatDuration(limits.headerTime)}.`;
    return failure(message, 'If large packets are being lost, check the path MTU.');
  }
  const [, cause = 'The TLS handshake failed', hint = "Check the client's TLS settings and key."] =
    CAUSES.find(([pattern]) => pattern.test(code)) ?? [];
  return failure(cause.endsWith('.') ? cause : `${cause} (${reason}).`, hint);
}

function failure(message: string, hint: string): PkilabError {
  return new PkilabError('malformed', message, { hint, layer: 'tls' });
}
