import { signCertificateRequest } from '../../lib/pkix/certificate-request.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { toPem } from '../../lib/pkix/pem.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import type { CaClient } from '../../lib/contract/index.js';

/** A PKCS#10 request in PEM, for a new P-256 key. */
export async function requestPem(subject: string) {
  const signer = softwareSigner(await generatePrivateKey('ec-p256'));
  const content = { subject: parseNameText(subject), extensions: [] };
  return toPem('CERTIFICATE REQUEST', await signCertificateRequest(content, signer, 'sha256'));
}

/** A certificate from the authority `lab`. */
export async function issue(api: CaClient, subject: string) {
  return api.issueCertificate({ authority: 'lab', csr: await requestPem(subject) });
}
