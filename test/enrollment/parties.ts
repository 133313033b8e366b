// Those who ask for a gateway's names: the gateway itself, and holders of something narrower.
import { X509Certificate } from 'node:crypto';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { toPem } from '../../lib/pkix/pem.js';
import { addCredential, addProfile, uniqueName } from '../support/enrollment.js';
import type { Lab } from '../support/lab.js';
import { scepDevice } from '../support/scep.js';
import { newNames, strongKey } from './clients.js';

export const NARROW = {
  extendedKeyUsages: ['clientAuth'],
  lifetime: '1h',
  allowedKeys: ['rsa-2048+'],
};
export const CLIENT_FOR_AN_HOUR = { server: false, client: true, lifetime: '1h' };
export const GATEWAY_FOR_A_YEAR = { server: true, client: true, lifetime: '1y' };

export function partiesIn(lab: Lab) {
  return {
    async narrowCredential(settings = {}, profileSettings = {}) {
      const profile = await addProfile(lab, { ...NARROW, ...profileSettings });
      return { ...(await addCredential(lab, { profile, ...settings })), profile };
    },

    async gatewayMadeAhead(settings = {}) {
      const device = { name: uniqueName('gw'), authority: 'lab', ...newNames() };
      const made = await lab.api.createDevice({ ...device, profile: 'ipsec-gateway', ...settings });
      return { ...device, password: made.secret };
    },

    async issuedByHand({ subject, dns }, settings) {
      const key = await strongKey();
      const request = await (await scepDevice(lab, { subject, dns, key })).certificateRequest();
      const csr = toPem('CERTIFICATE REQUEST', request);
      const { pem, authority } = await lab.api.issueCertificate({
        authority: 'lab',
        csr,
        ...settings,
      });
      return { certificate: parseCertificate(new X509Certificate(pem!).raw), key, authority };
    },

    async deviceOf({ serial }) {
      const { device } = await lab.api.getCertificate({ authority: 'lab', serial });
      return lab.api.getDevice({ name: device! });
    },
  };
}
