// OpenSSL as the other end of CMS.
import { certificatePem } from '../../lib/pkix/pem.js';
import type { ScepIdentity } from '../../lib/pkix/scep/client.js';
import { succeed } from '../pkix/openssl.js';
import { save } from '../support/scratch.js';

/** Single DES is only in the legacy provider. */
const WITH_DES = '-provider legacy -provider default';

export const certificateFile = (...certificates: Buffer[]) =>
  save(certificates.map(certificatePem).join(''));

export const keyFile = (key: ScepIdentity['privateKey']) =>
  save(key.export({ type: 'pkcs1', format: 'pem' }));

/** Returns the output, or throws what OpenSSL said. `words` is split at its spaces. */
export async function openssl(words: string, more: string[] = [], input?: Buffer | string) {
  const args = [...words.split(' ').filter(Boolean), ...more];
  return (await succeed('openssl', args, input)).bytes;
}

export function encryptTo(certificate: Buffer, content: Buffer, options: string) {
  const command = `cms -encrypt -binary -outform DER ${WITH_DES} -recip`;
  return openssl(command, [certificateFile(certificate), ...options.split(' ')], content);
}

export function decryptAs({ certificate, privateKey }: ScepIdentity, envelope: Buffer) {
  const own = ['-recip', certificateFile(certificate.der), '-inkey', keyFile(privateKey)];
  return openssl(`smime -decrypt -inform DER ${WITH_DES}`, own, envelope);
}

/** The content of a SignedData whose signer chains to these certificates. */
export function verifiedContent(signed: Buffer, trustedPem: string, command = 'smime') {
  const trust = ['-CAfile', save(trustedPem), '-no-CApath', '-no-CAstore'];
  return openssl(`${command} -verify -binary -inform DER -purpose any`, trust, signed);
}

export async function pemsInBundle(bundle: Buffer) {
  const text = (await openssl('pkcs7 -inform DER -print_certs', [], bundle)).toString();
  return text.match(/-----BEGIN[^]*?-----END.*\n/g) ?? [];
}

/** Throws unless the certificate chains to the trusted ones. Returns its names as text. */
export async function verifiedNames(pem: string, trustedPem: string) {
  const trust = ['-CAfile', save(trustedPem), '-no-CApath', '-no-CAstore'];
  await openssl('verify -x509_strict', trust, pem);
  return (await openssl('x509 -noout -subject -ext subjectAltName', [], pem)).toString();
}
