// Enrolls a device, and gives it back as lab.json keeps it.
import { createPrivateKey } from 'node:crypto';
import { signCertificateRequest } from '../../../lib/pkix/certificate-request.js';
import type { KeySpec } from '../../../lib/pkix/key-kinds.js';
import { generatePrivateKey } from '../../../lib/pkix/keys.js';
import { parseNameText } from '../../../lib/pkix/name-text.js';
import { softwareSigner } from '../../../lib/pkix/signatures.js';
import { cmpEnroll, type Secret } from '../../support/cmp.js';
import type { Lab } from '../../support/lab.js';
import { keyPem, pemOf, scepDeviceOf, type Holder } from '../holders.js';

export function namesOf(host: string) {
  const name = `${host}.example.net`;
  return { name, subject: `CN=${name},O=Example`, dns: [name] };
}

export async function newHolder(host: string, authority = 'lab', key: KeySpec = 'rsa-1024') {
  return { ...namesOf(host), authority, key: keyPem(await generatePrivateKey(key)) };
}

/** Sends one request, and throws unless it comes to what is expected. */
export async function overScep(lab: Lab, holder: Holder, password?: string, expected = 'SUCCESS') {
  const device = await scepDeviceOf(lab, holder, { password, method: 'POST' });
  const signingTime = lab.clock.now();
  const { status, failInfoText, certificate } = await (holder.certificate
    ? device.renew({ signingTime })
    : device.enroll({ signingTime }));
  if (status !== expected) throw new Error(`${holder.name}: ${failInfoText ?? status}`);
  return certificate ? { ...holder, serial: device.serial, certificate: device.pem } : holder;
}

export async function overCmp(lab: Lab, host: string, authority: string, secret: Secret) {
  const names = namesOf(host);
  const enrolled = await cmpEnroll(`${lab.url}/cmp/${authority}`, secret, names);
  return withCmpResult({ ...names, authority }, enrolled);
}

export function withCmpResult(names: Omit<Holder, 'key'>, { key, serial, certificate }): Holder {
  return { ...names, key: keyPem(key), serial, certificate: pemOf(certificate) };
}

/** Issued through the API, so that no device is made. */
export async function leafOf(lab: Lab, authority: string, host: string) {
  const holder = await newHolder(host, authority, 'ec-p256');
  const content = { subject: parseNameText(holder.subject), extensions: [] };
  const signer = softwareSigner(createPrivateKey(holder.key));
  const csr = (await signCertificateRequest(content, signer, 'sha256')).toString('base64');
  const { serial, pem } = await lab.api.issueCertificate({ authority, csr });
  return { ...holder, dns: [], serial, certificate: pem };
}
