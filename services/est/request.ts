// What an enrollment request carries: a password in its head, and PKCS#10 in its body.
import { isUtf8 } from 'node:buffer';
import { PkilabError } from '../../lib/base/errors.js';
import type { BasicAuthentication } from '../../lib/contract/est.js';
import type { DeviceRequest } from '../../lib/front-end/http.js';
import {
  parseCertificateRequest,
  type CertificateRequest,
} from '../../lib/pkix/certificate-request.js';
import { decodeText, findCertificateRequest } from '../../lib/pkix/files.js';

/** In either alphabet. PEM's dashes would pass for digits of the one for URLs. */
const BASE64 = /^(?!.*-----)[\w+/-]+=*$/;
const BODY_HINT = 'Send a PKCS#10 request in base64, PEM or DER (curl: --data-binary @FILE).';

export interface Csr extends CertificateRequest {
  der: Buffer;
}

/** Undefined unless it is Basic. Clients differ in how they encode what is not ASCII. */
export function readBasic({ headers }: DeviceRequest): BasicAuthentication | undefined {
  const [, encoded] = /^Basic +(\S+)$/i.exec(headers.authorization ?? '') ?? [];
  if (encoded === undefined) return undefined;
  const bytes = Buffer.from(encoded, 'base64');
  const [user = '', ...rest] = bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1').split(':');
  const password = rest.join(':');
  // Some clients send the header with nothing in it where no password is set.
  return user === '' && password === '' ? undefined : { user, password };
}

/** It goes by the bytes, since RFC 8951 §3 says to ignore Content-Transfer-Encoding. */
export function readCsr(body: Buffer): Csr {
  if (body.length === 0) {
    throw new PkilabError('malformed', 'The request has no body.', {
      layer: 'http',
      hint: BODY_HINT,
    });
  }
  try {
    const digits = decodeText(body).replace(/\s/g, '');
    const der = findCertificateRequest(BASE64.test(digits) ? Buffer.from(digits, 'base64') : body);
    return { ...parseCertificateRequest(der), der };
  } catch (error) {
    const isDamaged = error instanceof PkilabError && error.code === 'malformed';
    throw isDamaged ? error.with({ layer: 'request', hint: BODY_HINT }) : error;
  }
}
