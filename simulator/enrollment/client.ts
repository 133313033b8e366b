import type { Certificate } from '../../lib/pkix/certificate.js';
import { ExtensionOid, type Extension } from '../../lib/pkix/extensions.js';
import type { PrivateKey } from '../../lib/pkix/key-kinds.js';
import type { Names } from '../settings.js';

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

export interface EnrollmentClient {
  /** Resolves to a certificate that the device has checked and accepts. */
  enroll(enrollment: EnrollmentRequest): Promise<Certificate>;
}

/** An SRX asks for its alternative names, and for no key usage. */
export function requestedExtensions({ altNames }: Names): Extension[] {
  return altNames ? [{ oid: ExtensionOid.subjectAltName, critical: false, value: altNames }] : [];
}
