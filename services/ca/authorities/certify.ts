// The three ways to a CA certificate: from the CA itself, from a parent here, or by a request.
import { PkilabError } from '../../../lib/base/errors.js';
import { signCertificateRequest } from '../../../lib/pkix/certificate-request.js';
import { signCertificate } from '../../../lib/pkix/certificate.js';
import { limitExtensions, readLimits, type Limits } from '../../../lib/pkix/constraints/limits.js';
import type { Digest } from '../../../lib/pkix/digests.js';
import {
  authorityKeyIdentifierExtension,
  ExtensionOid,
  findExtension,
  keyUsageExtension,
  readSubjectKeyIdentifier,
  subjectKeyIdentifierExtension,
  type Extension,
  type KeyUsage,
} from '../../../lib/pkix/extensions.js';
import type { PublicKey } from '../../../lib/pkix/keys.js';
import { formatSerial, randomSerial } from '../../../lib/pkix/serials.js';
import type { Signer } from '../../../lib/pkix/signatures.js';
import { validityFrom } from '../../../lib/pkix/validity.js';
import type { Certification } from '../../../lib/store/authorities.js';
import type { Authority, CertifiedAuthority } from '../../../lib/store/catalog.js';
import type { CertificateRow } from '../../../lib/store/certificates.js';
import { lockKeyHistory } from '../../../lib/store/keys.js';
import type { Change } from '../context.js';
import { usableIssuer } from '../issuance/issuer.js';
import { mint } from '../issuance/mint.js';
import { chainLimitsOf } from '../issuance/policy-chain.js';
import { checkNameConstraints } from '../issuance/policy-names.js';
import { checkLimits } from './limits.js';

/** The part of a CA certificate that does not depend on who signs it. */
export interface CaContent {
  subject: Buffer;
  publicKey: PublicKey;
  extensions: Extension[];
  /** In milliseconds. */
  lifetime: number;
  /** For a self-signed certificate. Unless given, about now. */
  notBefore?: Date;
  warnings?: string[];
}

export type Certified = Certification & { warnings: string[] };

const NOTHING_YET: Certified = {
  certificate: null,
  certificateId: null,
  parentId: null,
  outsideChain: [],
  request: null,
  warnings: [],
};

/** `decrypts` is false for an RSA key whose token cannot open SCEP's envelopes. */
export function caExtensions(publicKey: PublicKey, limits: Limits, decrypts = true): Extension[] {
  // SCEP and CMP replies are signed with the CA's key, and SCEP requests are encrypted to it.
  const usages: KeyUsage[] = ['digitalSignature', 'keyCertSign', 'cRLSign'];
  if (publicKey.canEncrypt && decrypts) usages.push('keyEncipherment');
  return [
    ...limitExtensions(limits),
    keyUsageExtension(usages),
    subjectKeyIdentifierExtension(publicKey.identifier),
  ];
}

/** Who signs in this authority's name now: itself, or after a rollover its successor. */
export function signingAuthority({ catalog, now }: Change, named: Authority): CertifiedAuthority {
  return usableIssuer(catalog, catalog.issuerFor(named), now);
}

export async function certifySelf(
  change: Change,
  { subject, publicKey, extensions, lifetime, notBefore }: CaContent,
  signer: Signer,
  digest: Digest,
): Promise<Certified> {
  const identifier = readSubjectKeyIdentifier(extensions) ?? publicKey.identifier;
  const content = {
    serial: randomSerial(),
    issuer: subject,
    subject,
    publicKey,
    ...validityFrom(change.now, lifetime),
    ...(notBefore && { notBefore }),
    extensions: [...extensions, authorityKeyIdentifierExtension(identifier)],
  };
  return { ...NOTHING_YET, certificate: await signCertificate(content, signer, digest) };
}

export async function certifyUnder(
  change: Change,
  parent: CertifiedAuthority,
  content: CaContent,
): Promise<Certified> {
  const { id, der, warnings } = await issueCaCertificate(change, parent, content);
  return { ...NOTHING_YET, certificate: der, certificateId: id, parentId: parent.id, warnings };
}

export async function requestOutside(
  { subject, extensions }: Pick<CaContent, 'subject' | 'extensions'>,
  signer: Signer,
  digest: Digest,
): Promise<Certified & { request: Buffer }> {
  const request = await signCertificateRequest({ subject, extensions }, signer, digest);
  return { ...NOTHING_YET, request };
}

/** Every CA certificate that one authority gives another passes here, and is held to its limits. */
export async function issueCaCertificate(
  change: Change,
  issuer: CertifiedAuthority,
  { subject, publicKey, extensions, lifetime, warnings = [] }: CaContent,
): Promise<CertificateRow> {
  const chain = chainLimitsOf(change.catalog, issuer);
  const limitWarnings = checkLimits(chain, readLimits(extensions));
  const altNames = findExtension(extensions, ExtensionOid.subjectAltName);
  checkNameConstraints(chain, { subject, altNames }, 'authority');
  await checkNotCompromised(change, publicKey);
  return mint(change, issuer, {
    kind: 'authority',
    subject,
    publicKey,
    extensions,
    validity: validityFrom(change.now, lifetime),
    warnings: [...warnings, ...limitWarnings],
  });
}

export async function checkNotCompromised(change: Change, publicKey: PublicKey): Promise<void> {
  const { compromised: serial } = await lockKeyHistory(change.tx, publicKey.hash);
  if (!serial) return;
  throw new PkilabError(
    'keyCompromised',
    `This key was reported compromised, in certificate ${formatSerial(serial)}.`,
    { hint: 'Use a new key.' },
  );
}
