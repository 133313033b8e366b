// What goes into an enrollment, and what comes out.
import type { PkilabError } from '../../../lib/base/errors.js';
import type { Delivery, EnrollmentOutcome } from '../../../lib/contract/enrollment.js';
import type { Arrival } from '../../../lib/contract/faults.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import type { EnrollmentProtocol } from '../../../lib/protocols/index.js';
import type { Authority, CertifiedAuthority } from '../../../lib/store/catalog.js';
import type { CertificateRow } from '../../../lib/store/certificates.js';
import type { CredentialRow } from '../../../lib/store/credentials.js';
import type { DeviceRow } from '../../../lib/store/devices.js';
import type { Change } from '../context.js';
import { usualDeviceName } from '../devices/identity.js';
import type { Template } from '../issuance/policy.js';

/** A request for a certificate, in the same words for every protocol. */
export interface Enrollment {
  /** The name of the authority that was asked. After a rollover, its successor issues. */
  authority: string;
  /** It is recorded, and it selects faults and settings. No step behaves differently for it. */
  protocol: EnrollmentProtocol;
  transactionId: string;
  template: Template;
  authorization: Authorization;
  /** The device will say whether it accepts the certificate, and a renewal counts only then. */
  awaitsConfirmation: boolean;
  /** It only selects faults. */
  arrival?: Arrival;
  /** What will become of the reply. Unless given, it goes out sound and with no warning. */
  delivery?: Delivery;
}

/**
 * What the sender has proved. It holds no row of the database: step 1 reads those under its locks,
 * so that a change made while the request was on its way still holds.
 */
export type Authorization =
  | SecretAuthorization
  /** The sender holds this certificate's key. If it is not ours or has expired, the secret decides. */
  | { kind: 'certificate'; der: Buffer; otherwise?: SecretAuthorization }
  /** The same for a certificate that must chain to one of the protocol's `trustAnchors`. */
  | { kind: 'outsideCertificate'; der: Buffer; intermediates: readonly Certificate[] }
  /** The sender controls these alternative names. A secret, if given, must allow them too. */
  | { kind: 'validatedNames'; altNames: Buffer; account: string; secret?: SecretAuthorization };

export interface SecretAuthorization {
  kind: 'secret';
  /** From `Vault.digestSecret`. Undefined where the request has room for a secret, but none came. */
  digest: Buffer | undefined;
  /** The credential or device that the sender named. Without one, the secret alone must tell. */
  reference?: string;
  /** The sender's address, if a wrong secret is to count towards its throttle. */
  source?: string;
}

/** Who is asking, as read under the locks. */
export interface Principal {
  /** Undefined before its first certificate, unless it was made ahead. */
  device?: DeviceRow;
  /** The certificate of ours that authorized the request. */
  signer?: CertificateRow;
  /** One of ours that signed the request, but had expired. The secret then authorized it. */
  expiredSigner?: CertificateRow;
  /** The credential that authorized the request. */
  credential?: CredentialRow;
  /** The secret that authorized the request, be it a credential's or the device's own. */
  secret?: SecretAuthorization;
  /** The credential, or another with the same secret, asks for approval. */
  needsApproval?: boolean;
  /** The subject of the outside certificate that authorized the request. */
  outsideSubject?: string;
  /** The key that signed a request which its secret authorized. It proves nothing, and may poll. */
  senderKeyHash?: Buffer;
  /** About the authorization. */
  warnings?: string[];
}

/** An enrollment once step 1 has found who is asking and who will issue. */
export interface Applicant extends Omit<Enrollment, 'authority' | 'authorization'>, Principal {
  issuer: CertifiedAuthority;
}

export interface EnrollmentResult extends Omit<EnrollmentOutcome, 'authority' | 'certificate'> {
  authority: Authority;
  certificate?: CertificateRow;
}

/**
 * An administrator's rejection. It is returned and not thrown, because the transaction must commit
 * to remember that the device has heard it. Throw the error after that.
 */
export interface Denial {
  status: 'denied';
  error: PkilabError;
}

export function issued({ catalog }: Change, certificate: CertificateRow): EnrollmentResult {
  return {
    status: certificate.replacesId === null ? 'issued' : 'renewed',
    authority: catalog.authorityById(certificate.authorityId),
    certificate,
    device: certificate.device ?? undefined,
    warnings: certificate.warnings,
  };
}

export function repeated(change: Change, certificate: CertificateRow): EnrollmentResult {
  return { ...issued(change, certificate), status: 'repeated' };
}

/** The result as the contract has it. Call it after the commit, since it throws a denial. */
export function outcomeOf(result: EnrollmentResult | Denial): EnrollmentOutcome {
  if (result.status === 'denied') throw result.error;
  const { authority, certificate, ...rest } = result;
  return { ...rest, authority: authority.name, certificate: certificate?.der };
}

/** What the device is called, or would be called once it has enrolled. */
export function deviceNameOf({ device, template }: Applicant): string {
  return device?.name ?? usualDeviceName(template);
}
