// What the gateway needs to know about keys and certificates. All of them are PEM.
import { createPrivateKey, generateKeyPair, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';

/** RSA, since a SCEP reply is encrypted to it. */
export async function newKey() {
  const { privateKey } = await promisify(generateKeyPair)('rsa', { modulusLength: 2048 });
  return privateKey.export({ type: 'pkcs1', format: 'pem' });
}

export function readCertificates(file) {
  const pems = readFileSync(file, 'utf8').match(/-----BEGIN CERTIFICATE-----[^-]+-----END.*/g);
  if (!pems) throw new Error(`${file} holds no PEM certificate.`);
  return pems.map((pem) => `${pem}\n`);
}

export function serialOf(pem) {
  return new X509Certificate(pem).serialNumber.toLowerCase();
}

export function issuerOf(pem, cas) {
  const certificate = new X509Certificate(pem);
  return cas.find((ca) => certificate.verify(new X509Certificate(ca).publicKey));
}

function validityOf(pem) {
  const { validFrom, validTo } = new X509Certificate(pem);
  return { from: Date.parse(validFrom), to: Date.parse(validTo) };
}

/** As in Junos, the trigger is the share of the lifetime that remains. */
export function dueTime(pem, triggerPercent) {
  const { from, to } = validityOf(pem);
  return to - ((to - from) * triggerPercent) / 100;
}

/** Throws unless the gateway could authenticate with it. */
export function checkCertificate({ certificate, key, cas }) {
  const { from, to } = validityOf(certificate);
  if (Date.now() < from) throw new Error('The new certificate is not valid yet.');
  if (Date.now() > to) throw new Error('The new certificate has expired.');
  if (!issuerOf(certificate, cas)) throw new Error('The new certificate is from an unknown CA.');
  if (!new X509Certificate(certificate).checkPrivateKey(createPrivateKey(key))) {
    throw new Error('The new certificate is for another key.');
  }
}
