// SCEP and CMP behind the same two calls, so that one rule is tested once and holds for both.
import { X509Certificate, type KeyObject } from 'node:crypto';
import { parseDuration } from '../../lib/base/duration.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { openssl } from '../scep/openssl.js';
import { CmpTransaction } from '../support/cmp.js';
import { uniqueName } from '../support/enrollment.js';
import type { Lab } from '../support/lab.js';
import { scepDevice } from '../support/scep.js';

export const PROTOCOLS = ['scep', 'cmp'] as const;

const spareKeys: KeyObject[] = [];
let keysDrawn = 0;

/** Keys take long to make, so they come round again, though never within one test. */
export async function strongKey() {
  return (spareKeys[keysDrawn++ % 12] ??= await generatePrivateKey('rsa-2048'));
}

export function newNames() {
  const host = `${uniqueName('gw')}.example.net`;
  return { subject: `CN=${host},O=Lab`, dns: [host] };
}

/** Each call returns a certificate with its key, or throws the server's words or "waiting". */
export function clientFor(protocol: (typeof PROTOCOLS)[number], lab: Lab) {
  const urlOf = (authority = 'lab') => `${lab.url}/${protocol}/${authority}`;

  async function byScep(options, identity?) {
    const device = await scepDevice(lab, { url: urlOf(options.authority), ...options });
    const reply = await (identity ? device.renew({ identity }) : device.enroll());
    if (!reply.certificate) throw new Error(reply.failInfoText ?? 'waiting');
    return { certificate: reply.certificate, key: options.key };
  }

  return {
    /** `holder` is a credential or a device: its `name` and its `password`. */
    async enroll(holder, { subject, dns, key, authority }) {
      const { name: reference, password } = holder;
      const asked = { subject, dns, authority, key: key ?? (await strongKey()) };
      const held = await (protocol === 'scep'
        ? byScep({ ...asked, password })
        : new CmpTransaction(urlOf(authority), { reference, secret: password }).complete(
            'ir',
            asked,
          ));
      return { ...held, serial: formatSerial(held.certificate.serial), authority };
    },

    async renew({ certificate, key: privateKey, authority }, key?) {
      key ??= await strongKey();
      const sender = { certificate, key: privateKey };
      const held = await (protocol === 'scep'
        ? byScep(
            { subject: certificate.subject, password: undefined, key, authority },
            { certificate, privateKey },
          )
        : new CmpTransaction(urlOf(authority), sender).complete('kur', { key }));
      return { ...held, serial: formatSerial(held.certificate.serial), authority };
    },
  };
}

const LIFETIMES = ['10m', '30m', '1h', '2h', '30d', '90d', '1y'];

/** What OpenSSL says that the certificate may do, and for how long. */
export async function grantOf({ certificate }) {
  const text = String(await openssl('x509 -inform DER -noout -purpose', [], certificate.der));
  const { validFrom, validTo } = new X509Certificate(certificate.der);
  const length = Date.parse(validTo) - Date.parse(validFrom);
  // A certificate is dated back by up to five minutes.
  const isAbout = (each) => Math.abs(length - parseDuration(each)) <= parseDuration('5m');
  return {
    server: text.includes('SSL server : Yes'),
    client: text.includes('SSL client : Yes'),
    lifetime: LIFETIMES.find(isAbout) ?? length,
  };
}
