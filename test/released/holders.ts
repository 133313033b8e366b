// A holder is a device as lab.json keeps it: its names, and its key and certificate in PEM.
import { createPrivateKey, X509Certificate, type KeyObject } from 'node:crypto';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import type { Lab } from '../support/lab.js';
import { scepDevice, type ScepOptions } from '../support/scep.js';

export interface Holder {
  name: string;
  authority: string;
  subject: string;
  dns: string[];
  key: string;
  /** Absent while its request waits. */
  certificate?: string;
  serial?: string;
}

export const keyPem = (key: KeyObject) => String(key.export({ type: 'pkcs8', format: 'pem' }));

export const pemOf = ({ der }: { der: Buffer }) => new X509Certificate(der).toString();

/** The sender of a `CmpTransaction` or of `cmpRenew`. */
export function cmpSenderOf({ certificate, key }: Holder) {
  return {
    certificate: parseCertificate(new X509Certificate(certificate!).raw),
    key: createPrivateKey(key),
  };
}

/** It sends no password unless given one, so `renew` rests on the certificate alone. */
export async function scepDeviceOf(lab: Lab, holder: Holder, options: Partial<ScepOptions> = {}) {
  const { authority, subject, dns } = holder;
  const key = createPrivateKey(holder.key);
  const url = `${lab.url}/scep/${authority}`;
  const device = await scepDevice(lab, { url, subject, dns, key, password: undefined, ...options });
  if (holder.certificate) {
    device.identity = { certificate: cmpSenderOf(holder).certificate, privateKey: key };
  }
  return device;
}
