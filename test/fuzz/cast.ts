// Those who send the inputs, and the certificates that they hold.
import { X509Certificate, type KeyObject } from 'node:crypto';
import { restClient } from '../../lib/client/rest.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { signCertificateRequest } from '../../lib/pkix/certificate-request.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { toPem } from '../../lib/pkix/pem.js';
import { selfSignedIdentity } from '../../lib/pkix/scep/client.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import type { ServerProcess } from '../support/process.js';
import { fetchScepServer } from '../support/scep.js';

export type Cast = Awaited<ReturnType<typeof assembleCast>>;
export type Holder = ReturnType<typeof holding>;

export async function assembleCast({ url, adminUrl, token }: ServerProcess) {
  const api = restClient({ server: adminUrl, token });

  async function certified(name: string) {
    const key = await generatePrivateKey('rsa-1024');
    const subject = parseNameText(`CN=${name},O=Lab`);
    const request = await signCertificateRequest({ subject }, softwareSigner(key), 'sha256');
    const csr = toPem('CERTIFICATE REQUEST', request);
    const { pem, serial } = await api.issueCertificate({ authority: 'lab', csr });
    return { ...holding(key, new X509Certificate(pem).raw), serial };
  }

  const [holder, bystander, revoked] = [
    await certified('holder'),
    await certified('bystander'),
    await certified('revoked'),
  ];
  await api.revokeCertificate({ authority: 'lab', serial: revoked.serial });
  const scepServer = await fetchScepServer(`${url}/scep/lab`);
  const otherKey = await generatePrivateKey('rsa-1024');
  const selfSigned = await selfSignedIdentity(otherKey, holder.certificate, 'sha256');

  return {
    api,
    token,
    scepServer,
    ca: scepServer.ca,
    secret: (await api.getCredentialSecret({ name: 'default' })).secret,
    ecSigner: softwareSigner(await generatePrivateKey('ec-p256')),
    /** May renew, under its own name. */
    holder,
    /** Sends nothing, so nothing may happen to its certificate. */
    bystander,
    revoked,
    /** Self-signed, as for a first SCEP enrollment, and in the holder's name. */
    newcomer: holding(otherKey, selfSigned.certificate.der),
    /** Shows the holder's certificate, and signs with another key. */
    impostor: { ...holder, key: otherKey, signer: softwareSigner(otherKey) },
  };
}

function holding(key: KeyObject, certificate: Buffer) {
  return { key, signer: softwareSigner(key), certificate: parseCertificate(certificate) };
}
