// Those who send the inputs, and the certificates that they hold. Each authority has its own.
import { sign, X509Certificate, type KeyObject } from 'node:crypto';
import { restClient } from '../../lib/client/rest.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { signCertificateRequest } from '../../lib/pkix/certificate-request.js';
import { generatePrivateKey, PublicKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { toPem } from '../../lib/pkix/pem.js';
import { selfSignedIdentity } from '../../lib/pkix/scep/client.js';
import { softwareSigner, type Signer } from '../../lib/pkix/signatures.js';
import type { ServerProcess } from '../support/process.js';
import { fetchScepServer } from '../support/scep.js';

const NEWER_KEYS = ['rsa-pss-1024', 'brainpool-p256', 'ed25519', 'ml-dsa-44'];

export type Cast = Awaited<ReturnType<typeof assembleCasts>>[number];
export type Secret = Cast['secret'];
export type Holder = ReturnType<typeof holding>;

/**
 * For the lab's first authority, whose RSA key does all its work, and for an ECDSA one, which has
 * an RA for SCEP and a delegate for OCSP.
 */
export async function assembleCasts(server: ServerProcess) {
  const api = restClient({ server: server.adminUrl, token: server.token });
  await api.createAuthority({
    name: 'ec',
    subject: 'CN=ECDSA CA,O=Lab',
    key: 'ec-p256',
    ocsp: { signer: 'delegated' },
  });
  await api.createCredential({ name: 'for-ec', authority: 'ec' });
  // With no networks, no input can make the server look a name up or connect to it.
  for (const name of ['lab', 'ec']) await api.updateAuthority({ name, acme: { enabled: true } });
  const rsa = await assembleCast(server, 'lab', 'default');
  const ec = await assembleCast(server, 'ec', 'for-ec');

  // A foreigner has a valid secret and certificate, but from the other authority.
  return [
    { ...rsa, foreigner: { secret: ec.secret, holder: ec.holder } },
    { ...ec, foreigner: { secret: rsa.secret, holder: rsa.holder } },
  ];
}

async function assembleCast(server: ServerProcess, authority: string, credential: string) {
  const { url, adminUrl, token } = server;
  const api = restClient({ server: adminUrl, token });

  async function certified(name: string) {
    const key = await generatePrivateKey('rsa-1024');
    const subject = parseNameText(`CN=${name},O=Lab`);
    const request = await signCertificateRequest({ subject }, directSigner(key), 'sha256');
    const csr = toPem('CERTIFICATE REQUEST', request);
    const { pem, serial } = await api.issueCertificate({ authority, csr });
    return { ...holding(key, new X509Certificate(pem).raw), serial };
  }

  const [holder, bystander, revoked] = [
    await certified('holder'),
    await certified('bystander'),
    await certified('revoked'),
  ];
  await api.revokeCertificate({ authority, serial: revoked.serial });
  const scepServer = await fetchScepServer(`${url}/scep/${authority}`);
  const otherKey = await generatePrivateKey('rsa-1024');
  const selfSigned = await selfSignedIdentity(otherKey, holder.certificate, 'sha256');
  const ecSigner = directSigner(await generatePrivateKey('ec-p256'));
  const newer = (await Promise.all(NEWER_KEYS.map((label) => generatePrivateKey(label)))).map(
    softwareSigner,
  );

  return {
    api,
    token,
    authority,
    scepServer,
    ca: scepServer.ca,
    secret: {
      reference: credential,
      value: (await api.getCredentialSecret({ name: credential })).secret,
    },
    ecSigner,
    /** For a request's own key: a third each of RSA, ECDSA and the newer kinds. */
    requestSigners: [...newer.map(() => holder.signer), ...newer.map(() => ecSigner), ...newer],
    /** May renew, under its own name. */
    holder,
    /** Sends nothing, so nothing may happen to its certificate. */
    bystander,
    revoked,
    /** Self-signed, as for a first SCEP enrollment, and in the holder's name. */
    newcomer: holding(otherKey, selfSigned.certificate.der),
    /** Shows the holder's certificate, and signs with another key. */
    impostor: { ...holder, key: otherKey, signer: directSigner(otherKey) },
  };
}

function holding(key: KeyObject, certificate: Buffer) {
  return { key, signer: directSigner(key), certificate: parseCertificate(certificate) };
}

/** With these small keys, a trip to the thread pool only adds to the cost of a signature. */
function directSigner(key: KeyObject): Signer {
  return {
    publicKey: PublicKey.of(key),
    sign: (data, digest) => Promise.resolve(sign(digest, data, key)),
  };
}
