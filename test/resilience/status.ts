// What a relying party sees of the authority `lab`.
import type { Certificate } from '../../lib/pkix/certificate.js';
import { crlEntries, parseCrl } from '../../lib/pkix/crl/reader.js';
import { certIdFor } from '../../lib/pkix/ocsp/cert-id.js';
import { encodeOcspRequest } from '../../lib/pkix/ocsp/request.js';
import { parseOcspResponse } from '../../lib/pkix/ocsp/response-reader.js';
import { formatSerial, parseSerial } from '../../lib/pkix/serials.js';

async function bytesOf(response: Response) {
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  return Buffer.from(await response.arrayBuffer());
}

export async function ocspStatus(url: string, ca: Certificate, serial: string) {
  const body = new Uint8Array(encodeOcspRequest([certIdFor(ca, parseSerial(serial))]));
  const headers = { 'content-type': 'application/ocsp-request' };
  const reply = await fetch(`${url}/ocsp`, { method: 'POST', headers, body });
  const response = parseOcspResponse(await bytesOf(reply));
  return response.status === 'successful' ? response.answers[0].status : response.status;
}

export async function fetchCrl(url: string) {
  const crl = parseCrl(await bytesOf(await fetch(`${url}/crl/lab.crl`)));
  const serials = new Set([...crlEntries(crl)].map(({ serial }) => formatSerial(serial)));
  return { number: crl.number!, content: crl.signedBytes.toString('base64'), serials };
}
