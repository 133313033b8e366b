// What a certificate takes over from the one that it is modelled on, so as to be no wider. Another
// CA may have limited its certificates in ways that no profile has a setting for.
import type { Certificate } from '../../../lib/pkix/certificate.js';
import {
  ExtensionOid,
  readExtendedKeyUsage,
  type Extension,
} from '../../../lib/pkix/extensions.js';

const FROM_PROFILE: readonly string[] = [
  ExtensionOid.extendedKeyUsage,
  ExtensionOid.certificatePolicies,
];

/** These limit a certificate, for validators that know them, without being critical. */
const LIMITING: readonly string[] = [
  // Netscape's certificate type, which easy-rsa 2 sets and OpenSSL heeds.
  '2.16.840.1.113730.1.1',
  // Microsoft's application policies, which Windows reads like extended key usages.
  '1.3.6.1.4.1.311.21.10',
  // IP addresses and AS numbers (RFC 3779), and TLS features (RFC 7633).
  '1.3.6.1.5.5.7.1.7',
  '1.3.6.1.5.5.7.1.8',
  '1.3.6.1.5.5.7.1.24',
];

const WRITTEN_AFRESH: readonly string[] = [
  ExtensionOid.basicConstraints,
  ExtensionOid.keyUsage,
  ExtensionOid.subjectAltName,
  ExtensionOid.subjectKeyIdentifier,
  ExtensionOid.authorityKeyIdentifier,
  ExtensionOid.crlDistributionPoints,
  ExtensionOid.authorityInfoAccess,
];

/** The extensions to copy as they are. */
export function limitsOf({ extensions }: Certificate): Extension[] {
  return extensions.filter(
    ({ oid, critical }) =>
      FROM_PROFILE.includes(oid) ||
      LIMITING.includes(oid) ||
      (critical && !WRITTEN_AFRESH.includes(oid)),
  );
}

/** Whether it has a limit that no stored profile can express. */
export function hasOtherLimits(model: Certificate): boolean {
  const hasNoPurpose = readExtendedKeyUsage(model.extensions)?.length === 0;
  return hasNoPurpose || limitsOf(model).some(({ oid }) => !FROM_PROFILE.includes(oid));
}
