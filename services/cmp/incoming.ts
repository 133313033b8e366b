import { toPkilabError, type PkilabError } from '../../lib/base/errors.js';
import {
  readEnrollmentRequest,
  type EnrollmentRequest,
} from '../../lib/pkix/cmp/enrollment-request.js';
import type { Header } from '../../lib/pkix/cmp/header.js';
import {
  isEnrollment,
  parseMessage,
  salvageHeader,
  type Message,
} from '../../lib/pkix/cmp/message.js';
import { checkHeader } from './header-checks.js';

/** A request, read as far as it can be. */
export interface Incoming {
  bytes: Buffer;
  header?: Header;
  message?: Message;
  /** What an ir, cr, p10cr or kur asks for. */
  enrollment?: EnrollmentRequest;
  /** Why it cannot be acted on, whoever sent it. */
  flaw?: PkilabError;
}

export function readIncoming(bytes: Buffer): Incoming {
  let message: Message;
  try {
    message = parseMessage(bytes);
  } catch (error) {
    const hint = 'POST one DER-encoded PKIMessage. SCEP is served at /scep, not here.';
    return { bytes, header: salvageHeader(bytes), flaw: toPkilabError(error).with({ hint }) };
  }

  const incoming = { bytes, header: message.header, message };
  try {
    checkHeader(message.header);
    if (!isEnrollment(message.type)) return incoming;
    return { ...incoming, enrollment: readEnrollmentRequest(message) };
  } catch (error) {
    return { ...incoming, flaw: toPkilabError(error) };
  }
}
