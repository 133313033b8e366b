import { readAltNames } from '../alt-names.js';
import { parseCertificateFields, type CertificateFields } from '../certificate.js';
import { readLimits, type Limits } from '../constraints/limits.js';
import { decode } from '../der/reader.js';
import { contextTag } from '../der/tags.js';
import {
  AccessMethod,
  ExtensionOid,
  readBasicConstraints,
  readExtendedKeyUsage,
  readKeyUsage,
  readSubjectKeyIdentifier,
  type KeyUsage,
} from '../extensions.js';
import { canonicalName, formatName } from '../names.js';
import { readDistributionPoints, type DistributionPoint } from './distribution-points.js';
import {
  readAccessUrls,
  readAuthorityKeyId,
  readInhibitAnyPolicy,
  readInhibitPolicyMapping,
  readPolicyMappings,
  type PolicyMapping,
} from './extensions.js';

/** A certificate with all that validation needs already decoded, so that damage shows at once. */
export interface PathCertificate extends CertificateFields, Limits {
  /** The file or URL that it came from. */
  source: string;
  /** The subject, for messages. */
  label: string;
  canonicalSubject: string;
  canonicalIssuer: string;
  isSelfIssued: boolean;
  isVersion1: boolean;
  isCa: boolean;
  keyUsage: KeyUsage[] | undefined;
  extendedKeyUsage: string[] | undefined;
  keyId: Buffer | undefined;
  authorityKeyId: Buffer | undefined;
  policyMappings: PolicyMapping[];
  inhibitPolicyMapping: number | undefined;
  inhibitAnyPolicy: number | undefined;
  crlPoints: DistributionPoint[];
  ocspUrls: string[];
  issuerUrls: string[];
}

/** The certificate in question first, then each one's issuer. */
export type Chain = readonly [PathCertificate, ...PathCertificate[]];

export function readPathCertificate(bytes: Buffer, source: string): PathCertificate {
  const fields = parseCertificateFields(bytes);
  const { subject, issuer, extensions } = fields;
  const canonicalSubject = canonicalName(subject);
  const canonicalIssuer = canonicalName(issuer);
  const [firstAltName] = readAltNames(fields.altNames);
  return {
    ...fields,
    ...readLimits(extensions),
    source,
    label: formatName(subject) || (firstAltName?.value ?? '(no subject)'),
    canonicalSubject,
    canonicalIssuer,
    isSelfIssued: canonicalSubject === canonicalIssuer,
    isVersion1: !decode(fields.signedBytes).fields('a certificate').optional(contextTag(0)),
    isCa: readBasicConstraints(extensions).isCa,
    keyUsage: readKeyUsage(extensions),
    extendedKeyUsage: readExtendedKeyUsage(extensions),
    keyId: readSubjectKeyIdentifier(extensions),
    authorityKeyId: readAuthorityKeyId(extensions),
    policyMappings: readPolicyMappings(extensions),
    inhibitPolicyMapping: readInhibitPolicyMapping(extensions),
    inhibitAnyPolicy: readInhibitAnyPolicy(extensions),
    crlPoints: readDistributionPoints(extensions, ExtensionOid.crlDistributionPoints, issuer),
    ocspUrls: readAccessUrls(extensions, AccessMethod.ocsp),
    issuerUrls: readAccessUrls(extensions, AccessMethod.caIssuers),
  };
}

export function topOf(chain: Chain): PathCertificate {
  return chain.at(-1) ?? chain[0];
}

/** The chain of each CA above the first certificate, the nearest first. */
export function chainsAbove([, issuer, ...rest]: Chain): Chain[] {
  if (!issuer) return [];
  const chain: Chain = [issuer, ...rest];
  return [chain, ...chainsAbove(chain)];
}

export function withoutRepeats(certificates: readonly PathCertificate[]): PathCertificate[] {
  const byBytes = new Map<string, PathCertificate>();
  for (const certificate of certificates) {
    const bytes = certificate.der.toString('latin1');
    if (!byBytes.has(bytes)) byBytes.set(bytes, certificate);
  }
  return [...byBytes.values()];
}
