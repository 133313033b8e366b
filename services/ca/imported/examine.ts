// What a certificate that was issued elsewhere is, and whether it can be kept here.
import { PkilabError } from '../../../lib/base/errors.js';
import {
  isCa,
  isIssuerOf,
  parseCertificateFields,
  type Certificate,
} from '../../../lib/pkix/certificate.js';
import { decode } from '../../../lib/pkix/der/reader.js';
import {
  EXTENDED_KEY_USAGES,
  ExtensionOid,
  findExtension,
  readExtendedKeyUsage,
  readKeyUsage,
  readPolicies,
} from '../../../lib/pkix/extensions.js';
import { formatName } from '../../../lib/pkix/names.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { hasSpecimenUnit } from '../../../lib/specimens/marks.js';
import type { Catalog, CertifiedAuthority } from '../../../lib/store/catalog.js';
import type { ImportedCertificate } from '../../../lib/store/imported-certificates.js';
import { searchableNames } from '../issuance/mint.js';

const KEY_GENERATION_AUTHORITY = '1.3.6.1.5.5.7.3.32';
/** Of the certificate to which Windows clients encrypt keys for their CA. */
const CA_EXCHANGE = '1.3.6.1.4.1.311.21.5';

/** Whoever has one of these acts for the CA. Both RA certificates of NDES have enrollmentAgent. */
const AGENT_PURPOSES: readonly string[] = [
  EXTENDED_KEY_USAGES.ocspSigning,
  EXTENDED_KEY_USAGES.cmcCa,
  EXTENDED_KEY_USAGES.cmcRa,
  EXTENDED_KEY_USAGES.enrollmentAgent,
  KEY_GENERATION_AUTHORITY,
  CA_EXCHANGE,
];

/** The imported CA whose key signed it. One that is here for OCSP only counts too. */
export function importedIssuerOf(
  { authorities }: Catalog,
  certificate: Certificate,
): CertifiedAuthority | undefined {
  return authorities.find(
    (each): each is CertifiedAuthority =>
      (each.importedCoverage !== null || each.purpose === 'statusOnly') &&
      each.certificate !== undefined &&
      isSurelyIssuedBy(certificate, each.certificate),
  );
}

/** A signature that cannot be checked proves nothing. */
function isSurelyIssuedBy(certificate: Certificate, issuer: Certificate): boolean {
  try {
    return isIssuerOf(certificate, issuer);
  } catch (error) {
    if (error instanceof PkilabError) return false;
    throw error;
  }
}

export function kindOf(catalog: Catalog, certificate: Certificate): ImportedCertificate['kind'] {
  const { extensions, publicKey } = certificate;
  const has = (oid: string) => findExtension(extensions, oid) !== undefined;
  // Old validators take keyCertSign alone for a CA, unless basic constraints say otherwise.
  const maySign =
    !has(ExtensionOid.basicConstraints) && readKeyUsage(extensions)?.includes('keyCertSign');
  if (isCa(certificate) || maySign || catalog.isCaKey(publicKey.hash)) return 'authority';
  const isAgent =
    catalog.importedRas.some((ra) => ra.certificate.publicKey.equals(publicKey)) ||
    has(ExtensionOid.ocspNoCheck) ||
    readExtendedKeyUsage(extensions)?.some((purpose) => AGENT_PURPOSES.includes(purpose));
  return isAgent ? 'agent' : 'endEntity';
}

/** Why it cannot be kept, in words that follow its name. */
export function flawOf(certificate: Certificate): string | undefined {
  const { subject, serialDer, extensions } = certificate;
  // Serials are kept as magnitudes, so a CRL would list another number.
  if ((decode(serialDer).content[0] ?? 0) >= 0x80) return 'has a negative serial';
  try {
    if (hasSpecimenUnit(subject)) return 'is a specimen';
    if (searchableNames(certificate).includes('\0')) return 'has a NUL in a name';
    for (const read of [readKeyUsage, readExtendedKeyUsage, readPolicies]) read(extensions);
    isCa(certificate);
    return undefined;
  } catch (error) {
    if (!(error instanceof PkilabError)) throw error;
    return `cannot be read (${error.message.replace(/\.$/, '')})`;
  }
}

/** Anybody can give an ECDSA signature a second form, so only the signed part is compared. */
export function isSameCertificate({ signedBytes }: Certificate, der: Buffer): boolean {
  return parseCertificateFields(der).signedBytes.equals(signedBytes);
}

export function describeCertificate({
  serial,
  subject,
}: Pick<Certificate, 'serial' | 'subject'>): string {
  return `Certificate ${formatSerial(serial)} ("${formatName(subject)}")`;
}
