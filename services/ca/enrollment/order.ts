import type { EnrollmentOutcome, EnrollmentRequest } from '../../../lib/contract/enrollment.js';
import type { Authority, CertifiedAuthority } from '../../../lib/store/catalog.js';
import type { CertificateRow } from '../../../lib/store/certificates.js';
import type { CredentialRow } from '../../../lib/store/credentials.js';
import type { DeviceRow } from '../../../lib/store/devices.js';
import type { Change } from '../context.js';
import type { Wish } from '../issuance/issue.js';

/** Whose secret a request was made with. */
export type Holder =
  { kind: 'credential'; credential: CredentialRow } | { kind: 'device'; device: DeviceRow };

/** A front end cannot send the last two: only the CA's own CMP code can vouch for them. */
export type Proof = EnrollmentRequest['proof'] & {
  /** Whose secret the message's MAC was made with. */
  holder?: Holder;
  /** The subject of a signer that chains to one of the authority's outside trust anchors. */
  outsideSigner?: string;
};

/** A request as it arrives, by either protocol. */
export interface Order extends Omit<EnrollmentRequest, 'proof'> {
  proof: Proof;
  /** CMP without implicit confirmation: a renewal counts only once certConf has come. */
  awaitsConfirmation?: boolean;
}

/** An order once it is known who sent it. The device is locked until the change commits. */
export interface Application extends Pick<Order, 'protocol' | 'transactionId'> {
  issuer: CertifiedAuthority;
  wish: Wish;
  awaitsConfirmation: boolean;
  /** Undefined before its first certificate, unless it was made ahead. */
  device?: DeviceRow;
  /** The certificate of ours that authorized it. */
  signer?: CertificateRow;
  /** The credential that authorized it. */
  credential?: CredentialRow;
}

export interface Enrollment extends Omit<EnrollmentOutcome, 'authority' | 'certificate'> {
  authority: Authority;
  certificate?: CertificateRow;
}

export function issued({ catalog }: Change, certificate: CertificateRow): Enrollment {
  return {
    status: certificate.replacesId === null ? 'issued' : 'renewed',
    authority: catalog.authorityById(certificate.authorityId),
    certificate,
    device: certificate.device ?? undefined,
    warnings: certificate.warnings,
  };
}

export function repeated(change: Change, certificate: CertificateRow): Enrollment {
  return { ...issued(change, certificate), status: 'repeated' };
}

export function outcomeOf({ authority, certificate, ...rest }: Enrollment): EnrollmentOutcome {
  return { ...rest, authority: authority.name, certificate: certificate?.der };
}
