// Step 2: sign a specimen's certificates. Nothing else in the CA can put a defect into one.
import { CLIENT_SKEW } from '../../../lib/base/clock-skew.js';
import { addTime, wholeSeconds } from '../../../lib/base/clock.js';
import { DAY } from '../../../lib/base/duration.js';
import { signCertificate, type CertificateContent } from '../../../lib/pkix/certificate.js';
import { limitExtensions } from '../../../lib/pkix/constraints/limits.js';
import { taggedName } from '../../../lib/pkix/constraints/subtrees.js';
import { Tag } from '../../../lib/pkix/der/tags.js';
import * as der from '../../../lib/pkix/der/writer.js';
import type { Digest } from '../../../lib/pkix/digests.js';
import { respellP256 } from '../../../lib/pkix/explicit-curves.js';
import {
  ANY_POLICY,
  authorityInfoAccessExtension,
  authorityKeyIdentifierExtension,
  basicConstraintsExtension,
  crlDistributionPointsExtension,
  EXTENDED_KEY_USAGES,
  extendedKeyUsageExtension,
  ExtensionOid,
  keyUsageExtension,
  policiesExtension,
  subjectKeyIdentifierExtension,
  type Extension,
  type KeyUsage,
} from '../../../lib/pkix/extensions.js';
import type { PublicKey } from '../../../lib/pkix/keys.js';
import { randomSerial } from '../../../lib/pkix/serials.js';
import type { Signer } from '../../../lib/pkix/signatures.js';
import { withLastBitFlipped } from '../../../lib/pkix/spoil.js';
import type { Validity } from '../../../lib/pkix/validity.js';
import { respellName } from '../../../lib/specimens/certificates.js';
import type { Locations } from '../issuance/locations.js';
import { expiryOf, type Plan, type PlannedCa } from './plan.js';
import { EXAMPLE_ARC, type Quirks } from './recipes.js';

const ISSUER_POLICY = `${EXAMPLE_ARC}.2`;

/** Those of a gateway. Without OCSPSigning, the key cannot answer for its issuer. */
const { serverAuth, clientAuth, ipsecIke, ikeIntermediate } = EXTENDED_KEY_USAGES;
const LEAF_PURPOSES = extendedKeyUsageExtension([
  serverAuth,
  clientAuth,
  ipsecIke,
  ikeIntermediate,
]);

/** The authority, or a throwaway CA. */
export interface SpecimenIssuer {
  subject: Buffer;
  keyIdentifier: Buffer;
  signer: Signer;
  digest: Digest;
  /** Undefined for a root that signs itself. */
  locations?: Locations;
}

export function forgeCa(
  plan: Plan,
  ca: PlannedCa,
  publicKey: PublicKey,
  issuer: SpecimenIssuer,
  now: Date,
): Promise<Buffer> {
  const named = plan.policies.filter((policy) => policy !== ANY_POLICY);
  const required = named.length > 0 ? named : [ISSUER_POLICY];
  const extensions = [
    ...limitExtensions({
      pathLength: ca.pathLength,
      policies: ca.requiresPolicy ? required : plan.policies,
      requireExplicitPolicy: ca.requiresPolicy ? 0 : undefined,
      permitted: ca.permitsOnlyOtherNames ? [taggedName('directory', plan.otherNames)] : [],
      excluded: [],
    }),
    // It signs its own OCSP answers.
    keyUsageExtension(['digitalSignature', 'keyCertSign', 'cRLSign']),
  ];
  const content = {
    ...contentFor(ca, publicKey, extensions, issuer),
    ...datesFor(ca, now, expiryOf(plan, now)),
  };
  if (ca.hasExplicitCurve) content.publicKey = { spki: respellP256(publicKey.spki, 'explicit') };
  return signCertificate(content, issuer.signer, issuer.digest);
}

/** With any damage but that to its encoding, which `withDamagedEncoding` adds. */
export async function forgeLeaf(
  { leaf, ...plan }: Plan,
  publicKey: PublicKey,
  issuer: SpecimenIssuer,
  now: Date,
): Promise<Buffer> {
  const policies = leaf.hasOtherPolicy ? [policyOutside(plan.policies)] : plan.policies;
  const extensions = [
    basicConstraintsExtension({ isCa: false }),
    keyUsageExtension(leafUsages(publicKey, leaf.cannotSign)),
    LEAF_PURPOSES,
  ];
  if (policies.length > 0) extensions.push(policiesExtension(policies));
  if (leaf.altNames) {
    extensions.push({ oid: ExtensionOid.subjectAltName, critical: false, value: leaf.altNames });
  }
  const content = {
    ...contentFor(leaf, publicKey, extensions, issuer),
    ...datesFor(leaf, now, expiryOf(plan, now)),
  };
  if (leaf.respellsIssuer) content.issuer = respellName(issuer.subject);

  const signer = leaf.damage === 'key' ? signingOtherKey(issuer.signer, publicKey) : issuer.signer;
  const signed = await signCertificate(content, signer, leaf.digest ?? issuer.digest);
  return leaf.damage === 'signature' ? withLastBitFlipped(signed) : signed;
}

/** The signature does not cover the outer tag, so only a parser can object. */
export function withDamagedEncoding(certificate: Buffer): Buffer {
  return der.retag(Tag.set, certificate);
}

/** A lab may well take its own policies from the arc for examples. */
function policyOutside(policies: string[]): string {
  let last = 3;
  while (policies.includes(`${EXAMPLE_ARC}.${last}`)) last++;
  return `${EXAMPLE_ARC}.${last}`;
}

function leafUsages({ canEncrypt }: PublicKey, cannotSign = false): KeyUsage[] {
  if (cannotSign) return [canEncrypt ? 'keyEncipherment' : 'keyAgreement'];
  return canEncrypt ? ['digitalSignature', 'keyEncipherment'] : ['digitalSignature'];
}

/** Signs as if one bit of the key were different. The certificate keeps the key that works. */
function signingOtherKey(signer: Signer, { keyBytes }: PublicKey): Signer {
  return {
    publicKey: signer.publicKey,
    sign(body, digest) {
      const middle = body.indexOf(keyBytes) + (keyBytes.length >> 1);
      const altered = [withLastBitFlipped(body.subarray(0, middle)), body.subarray(middle)];
      return signer.sign(Buffer.concat(altered), digest);
    },
  };
}

function contentFor(
  planned: Quirks & { subject: Buffer },
  publicKey: PublicKey,
  own: Extension[],
  issuer: SpecimenIssuer,
): Omit<CertificateContent<Pick<PublicKey, 'spki'>>, keyof Validity> {
  const { subject, extensions: odd = [], withoutExtension } = planned;
  const usual = [
    ...own,
    subjectKeyIdentifierExtension(publicKey.identifier),
    authorityKeyIdentifierExtension(issuer.keyIdentifier),
    ...urlExtensions(issuer.locations, planned),
  ];
  const dropped = [withoutExtension, ...odd.map(({ oid }) => oid)];
  const extensions = [...odd, ...usual.filter(({ oid }) => !dropped.includes(oid))];
  return { serial: randomSerial(), issuer: issuer.subject, subject, publicKey, extensions };
}

function urlExtensions(locations: Locations | undefined, { withoutUrls }: Quirks): Extension[] {
  if (!locations) return [];
  const urls = { ...locations };
  for (const use of withoutUrls ?? []) urls[use] = [];
  const access = authorityInfoAccessExtension(urls.ocsp, urls.issuer);
  return urls.crl.length > 0 ? [crlDistributionPointsExtension(urls.crl), access] : [access];
}

/** A day is more than any device forgives, and more than a wrong time zone. */
function datesFor({ dates }: Quirks, now: Date, expiresAt: Date): Validity {
  const start = wholeSeconds(now);
  if (dates === 'past')
    return { notBefore: addTime(start, -2 * DAY), notAfter: addTime(start, -DAY) };
  if (dates === 'future') {
    return { notBefore: addTime(expiresAt, DAY), notAfter: addTime(expiresAt, 2 * DAY) };
  }
  // Even for a short lifetime, or a slow clock would have it refused for the wrong reason.
  return { notBefore: addTime(start, -CLIENT_SKEW), notAfter: expiresAt };
}
