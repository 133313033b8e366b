// An EST client that a test steers request by request.
import type { KeyObject } from 'node:crypto';
import { altNamesFromLists, encodeAltNames, type AltNameLists } from '../../lib/pkix/alt-names.js';
import { signCertificateRequest } from '../../lib/pkix/certificate-request.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { readCertificateBundle } from '../../lib/pkix/cms/bundle.js';
import { ExtensionOid } from '../../lib/pkix/extensions.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import { uniqueName } from '../support/enrollment.js';
import { httpsRequest, keyPem } from '../support/https.js';

export const BASE = '/.well-known/est';
export const newKey = () => generatePrivateKey('ec-p256');

/** Each can be given for a device, and again for one request. */
export interface EstOptions extends AltNameLists {
  url: string;
  /** What comes before the operation. */
  base: string;
  subject: string;
  key: KeyObject;
  challengePassword?: string;
  /** USER:PASSWORD. */
  auth?: string;
  /** The client's certificate and key, in PEM. */
  identity?: { cert: string; key: string };
  body?: Buffer | string;
  headers?: Record<string, string>;
  localAddress?: string;
}
type Changes = Partial<EstOptions>;

export const certificatesIn = (base64: string) =>
  readCertificateBundle(Buffer.from(base64, 'base64')).certificates.map(parseCertificate);

export async function estDevice(lab: { tlsUrl: string; password: string }, given: Changes = {}) {
  const name = uniqueName('gw');
  const options = {
    url: lab.tlsUrl,
    base: BASE,
    subject: `CN=${name},O=Lab`,
    key: await newKey(),
    auth: `default:${lab.password}`,
    ...given,
  };

  function csr(changes: Changes = {}) {
    const { subject, key, challengePassword, ...lists } = { ...options, ...changes };
    const value = encodeAltNames(altNamesFromLists(lists));
    const extensions = value ? [{ oid: ExtensionOid.subjectAltName, critical: false, value }] : [];
    const content = { subject: parseNameText(subject), extensions, challengePassword };
    return signCertificateRequest(content, softwareSigner(key), 'sha256');
  }

  /** The server's certificate is not checked, since tests move the lab's clock. */
  async function send(operation: string, changes: Changes = {}) {
    const { url, base, key, auth, identity, headers, localAddress } = { ...options, ...changes };
    const body = changes.body ?? (await csr(changes)).toString('base64');
    const sent = { body, auth, headers, localAddress, ...identity, rejectUnauthorized: false };
    const reply = await httpsRequest(`${url}${base}/${operation}`, sent);
    const [certificate] = reply.status === 200 ? certificatesIn(reply.text) : [];
    if (certificate) device.identity = { cert: certificatePem(certificate.der), key: keyPem(key) };
    return { ...reply, certificate, serial: certificate && formatSerial(certificate.serial) };
  }

  const device = {
    name,
    /** The last certificate that it got, with its key. */
    identity: given.identity,
    csr,
    enroll: (changes?: Changes) => send('simpleenroll', changes),
    /** With its certificate and no password, unless told otherwise. */
    renew: (changes?: Changes) =>
      send('simplereenroll', { auth: undefined, identity: device.identity, ...changes }),
  };
  return device;
}
