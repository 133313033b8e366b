import type { PkilabError } from '../../../lib/base/errors.js';
import type { DeviceReply } from '../../../lib/front-end/http.js';
import { encodeOcspError, type ErrorStatus } from '../../../lib/pkix/ocsp/response.js';
import { errorPage, HttpRefusal } from '../http.js';

export const OCSP_RESPONSE = 'application/ocsp-response';
const NOT_TO_BE_KEPT = { 'Cache-Control': 'no-store' };

/** A reply that is for one request only. */
export function singleUseReply(body: Buffer): DeviceReply {
  return { status: 200, contentType: OCSP_RESPONSE, body, headers: NOT_TO_BE_KEPT };
}

/** With HTTP 200, since clients do not read the body of any other. */
export function statusReply(status: ErrorStatus): DeviceReply {
  return singleUseReply(encodeOcspError(status));
}

/** The one place where an error becomes what OCSP calls it. */
export function refusalReply(error: PkilabError): DeviceReply {
  if (error instanceof HttpRefusal) return errorPage(error);
  if (error.code === 'wrongAuthority') return statusReply('unauthorized');
  if (error.kind === 'unavailable') return statusReply('tryLater');
  const isClientsDoing = error.kind === 'invalid' || error.kind === 'tooLarge';
  return statusReply(isClientsDoing ? 'malformedRequest' : 'internalError');
}
