// Devices that have never enrolled.
import { ok } from 'node:assert/strict';
import type { KeyObject } from 'node:crypto';
import { signCertificateRequest } from '../../lib/pkix/certificate-request.js';
import type { Certificate } from '../../lib/pkix/certificate.js';
import { generatePrivateKey, PublicKey } from '../../lib/pkix/keys.js';
import { toPem } from '../../lib/pkix/pem.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import type { EnrollmentRequest } from '../../simulator/enrollment/client.js';
import { identityFor, type Naming } from '../../simulator/identity.js';
import { isIssuedBy } from '../../simulator/trust.js';

/** An RSA key costs far more than an enrollment, so devices share a few. */
const KEYS = 16;

let keys: Promise<KeyObject[]> | undefined;
let named = 0;

export type Applicant = EnrollmentRequest & { name: string };

export async function newApplicant(naming?: Naming): Promise<Applicant> {
  keys ??= Promise.all(Array.from({ length: KEYS }, () => generatePrivateKey('rsa-2048')));
  const number = ++named;
  const privateKey = (await keys)[number % KEYS];
  ok(privateKey);
  return { ...identityFor(`srx-${number}`, naming), privateKey };
}

export function newApplicants(count: number): Promise<Applicant[]> {
  return Promise.all(Array.from({ length: count }, () => newApplicant()));
}

export async function requestPemFor({ subject, privateKey }: EnrollmentRequest): Promise<string> {
  const request = await signCertificateRequest({ subject }, softwareSigner(privateKey), 'sha256');
  return toPem('CERTIFICATE REQUEST', request);
}

export function checkIssued(
  certificate: Certificate,
  enrollment: EnrollmentRequest,
  ca: Certificate,
): void {
  ok(isIssuedBy(certificate, ca), 'A certificate is not signed by the CA.');
  ok(certificate.subject.equals(enrollment.subject), 'A certificate has another subject.');
  ok(
    certificate.publicKey.equals(PublicKey.of(enrollment.privateKey)),
    'A certificate has another key.',
  );
}

export const CREDENTIAL = { name: 'bench', secret: 'benchmark-secret' };
