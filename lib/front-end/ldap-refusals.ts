// What the LDAP port says to a request that it does not serve. None of it quotes the request.
import { formatDuration } from '../base/duration.js';
import { PkilabError, type ErrorCode } from '../base/errors.js';
import type { LdapRequest, ResultName } from '../ldap/messages.js';
import { KIB, type DeviceLimits } from './limits.js';
import * as http from './refusals.js';

export class LdapRefusal extends PkilabError {
  constructor(
    readonly result: ResultName,
    code: ErrorCode,
    message: string,
    hint?: string,
  ) {
    super(code, message, { hint, layer: 'ldap' });
  }
}

/** Undefined for a search and for a simple bind, which are all that is served. */
export function objectionTo(request: LdapRequest): LdapRefusal | undefined {
  const unsupported = (result: ResultName, message: string, hint: string) =>
    new LdapRefusal(result, 'unsupportedMessage', message, hint);
  if (request.hasCriticalControl) {
    const message = 'The request has a critical control, and none is supported.';
    return unsupported('unavailableCriticalExtension', message, 'Send it without the control.');
  }
  if (request.operation === 'search') return undefined;
  if (request.operation === 'extended') {
    const message = 'Neither StartTLS nor any other extended operation is supported.';
    return unsupported(
      'protocolError',
      message,
      'Use plain LDAP. CRLs and certificates are signed.',
    );
  }
  if (request.operation !== 'bind') {
    const message = `This directory is read-only, and takes no ${request.operation} request.`;
    return unsupported('unwillingToPerform', message, 'Search for a CRL or a CA certificate.');
  }
  if (request.version !== 2 && request.version !== 3) {
    const message = 'The bind asks for an unknown version of LDAP.';
    return new LdapRefusal('protocolError', 'unsupportedVersion', message, 'Use version 2 or 3.');
  }
  if (request.method !== 'other') return undefined;
  const hint = 'Use a simple bind with any password, or none (ldapsearch: -x).';
  return unsupported('authMethodNotSupported', 'SASL binds are not supported.', hint);
}

export function unreadable(bytes: Buffer): LdapRefusal {
  const refusal = (message: string, hint: string) =>
    new LdapRefusal('protocolError', 'malformed', message, hint);
  if (bytes[0] === http.TLS_HANDSHAKE) {
    return refusal('The client spoke TLS to a plain LDAP port.', 'Write the URL with ldap://.');
  }
  if (/^(GET|HEAD|POST) /.test(bytes.toString('latin1', 0, 5))) {
    const hint = 'Write the URL with ldap://, or use the device port.';
    return refusal('The client spoke HTTP to the LDAP port.', hint);
  }
  return refusal(
    'The request is not valid LDAP.',
    'Check that the client speaks LDAP to this port.',
  );
}

export function tooLarge(limits: DeviceLimits): LdapRefusal {
  const message = `The message is over the limit of ${limits.bodyBytes / KIB} KiB.`;
  return new LdapRefusal('adminLimitExceeded', 'tooLarge', message, 'Send a shorter search.');
}

export function tooManyParts(): LdapRefusal {
  const hint = 'Send a shorter filter, or ask for fewer attributes.';
  return new LdapRefusal('adminLimitExceeded', 'tooLarge', 'The request has too many parts.', hint);
}

export function late(limits: DeviceLimits): LdapRefusal {
  const hint = `Send all of it within ${formatDuration(limits.requestTime)}.`;
  return new LdapRefusal('protocolError', 'malformed', 'The request did not arrive in time.', hint);
}

export function overloaded(limits: DeviceLimits): LdapRefusal {
  const { code, message, hint } = http.overloaded(limits).error;
  return new LdapRefusal('busy', code, message, hint);
}

export function starting(): LdapRefusal {
  const { code, message, hint } = http.starting().error;
  return new LdapRefusal('unavailable', code, message, hint);
}
