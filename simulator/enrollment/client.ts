import type { Certificate } from '../../lib/pkix/certificate.js';
import { signCertificateRequest } from '../../lib/pkix/certificate-request.js';
import { ExtensionOid, type Extension } from '../../lib/pkix/extensions.js';
import type { PrivateKey } from '../../lib/pkix/key-kinds.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import type { Behaviour, Names } from '../settings.js';

/** A certificate and its key. */
export interface Holding {
  certificate: Certificate;
  privateKey: PrivateKey;
}

/** What a device asks to have certified. If `current` is set, the request is a renewal. */
export interface EnrollmentRequest extends Names {
  privateKey: PrivateKey;
  current?: Holding;
}

/** When the CA would have a certificate renewed. It may think otherwise by `askAgainAt`. */
export interface Advice {
  dueAt: Date;
  askAgainAt?: Date;
}

export interface EnrollmentClient {
  /** Resolves to a certificate that the device has checked and accepts. */
  enroll(enrollment: EnrollmentRequest): Promise<Certificate>;
  adviceOn?(certificate: Certificate): Promise<Advice>;
}

/** An SRX asks for its alternative names, and for no key usage. */
export function requestedExtensions({ altNames }: Names): Extension[] {
  return altNames ? [{ oid: ExtensionOid.subjectAltName, critical: false, value: altNames }] : [];
}

/** The PKCS#10 request of ACME and EST. Their servers are younger than SHA-1's end, and refuse it. */
export function csrFor(enrollment: EnrollmentRequest, { digest }: Behaviour): Promise<Buffer> {
  const content = { subject: enrollment.subject, extensions: requestedExtensions(enrollment) };
  return signCertificateRequest(content, softwareSigner(enrollment.privateKey), digest ?? 'sha256');
}
