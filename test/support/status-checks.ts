// Devices with certificates, and status checks about them from a chosen address.
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { generatePrivateKey, PublicKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { certIdFor, type CertId } from '../../lib/pkix/ocsp/cert-id.js';
import { encodeOcspRequest } from '../../lib/pkix/ocsp/request.js';
import { parseOcspResponse } from '../../lib/pkix/ocsp/response-reader.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { certificateOf, send } from '../revocation/clients.js';
import { addDevice, uniqueName } from './enrollment.js';
import type { Lab } from './lab.js';

export async function deviceWithCertificate(lab: Lab, settings = {}) {
  const { name, subject, password } = await addDevice(lab, settings);
  const { certificate } = await lab.api.enroll({
    authority: 'lab',
    protocol: 'scep',
    transactionId: uniqueName('transaction'),
    subject: parseNameText(subject),
    publicKey: PublicKey.of(await generatePrivateKey('ec-p256')).spki,
    proof: { secret: password },
  });
  const { serial } = parseCertificate(certificate!);
  return {
    name,
    serial: formatSerial(serial),
    certId: certIdFor(certificateOf(lab.caPem), serial),
  };
}

interface Asking {
  from?: string;
  path?: string;
  method?: 'GET' | 'HEAD' | 'POST';
  headers?: Record<string, string>;
}

export function sendCheck(lab: Lab, about: { certId: CertId }[], asking: Asking = {}) {
  const { path = '/ocsp', method = 'POST', ...rest } = asking;
  const body = encodeOcspRequest(about.map(({ certId }) => certId));
  if (method === 'POST') return send(lab.url, path, { body, ...rest });
  const inPath = encodeURIComponent(body.toString('base64'));
  return send(lab.url, `${path}/${inPath}`, { method, ...rest });
}

/** The statuses that were answered, with commas between, or else why there were none. */
export async function check(lab: Lab, about: { certId: CertId }[], asking: Asking = {}) {
  const { status, body } = await sendCheck(lab, about, asking);
  if (status !== 200) return `HTTP ${status}`;
  const response = parseOcspResponse(body);
  if (response.status !== 'successful') return response.status;
  return response.answers.map((answer) => answer.status).join();
}
