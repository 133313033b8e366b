// Downloads in words, for the exchange log.
import { formatOptionalTime, formatTime } from '../../../lib/base/clock.js';
import type { DecodedField, Exchange } from '../../../lib/front-end/exchange.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import { parseCrl } from '../../../lib/pkix/crl/reader.js';
import { crlSizeWarnings } from '../../../lib/pkix/crl/size.js';
import { DIGESTS, fingerprint } from '../../../lib/pkix/digests.js';
import { formatName } from '../../../lib/pkix/names.js';
import { signatureScheme } from '../../../lib/pkix/signatures.js';

export type Description = Pick<Exchange, 'summary' | 'algorithms' | 'warnings' | 'crl' | 'decode'>;

/** The number of entries is not known for a CRL that a fault has spoiled. */
export function describeCrl(der: Buffer, issuer: Certificate, entries?: number): Description {
  const crl = parseCrl(der);
  const kind = crl.baseNumber === undefined ? 'CRL' : 'delta CRL';
  const listed = entries === undefined ? '' : `${entries} listed, `;
  const nextUpdate = formatOptionalTime(crl.nextUpdate) ?? 'none';
  const reply: DecodedField[] = [
    ['Issuer', formatName(crl.issuer)],
    ['Number', String(crl.number)],
    ['Kind', crl.baseNumber === undefined ? 'complete' : `delta, on number ${crl.baseNumber}`],
    ['This update', formatTime(crl.thisUpdate)],
    ['Next update', nextUpdate],
    ['Size', `${listed}${der.length} bytes`],
  ];
  const { digest } = signatureScheme(crl.signatureAlgorithm);
  return {
    summary: `${kind} ${crl.number}, ${listed}next update ${nextUpdate}`,
    algorithms: [...(digest ? [DIGESTS[digest].label] : []), issuer.publicKey.label],
    warnings: crlSizeWarnings(der.length),
    crl: {
      number: Number(crl.number),
      isDelta: crl.baseNumber !== undefined,
      thisUpdate: formatTime(crl.thisUpdate),
      nextUpdate: formatOptionalTime(crl.nextUpdate),
    },
    decode: () => ({ request: [], reply }),
  };
}

export function describeCertificate(certificate: Certificate): Description {
  const subject = formatName(certificate.subject);
  const reply: DecodedField[] = [
    ['Subject', subject],
    ['Issuer', formatName(certificate.issuer)],
    ['Not after', formatTime(certificate.notAfter)],
    ['SHA-256 fingerprint', fingerprint('sha256', certificate.der)],
  ];
  return {
    summary: `the certificate of ${subject}`,
    algorithms: [certificate.publicKey.label],
    decode: () => ({ request: [], reply }),
  };
}
