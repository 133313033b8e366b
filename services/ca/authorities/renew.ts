import { addTime, formatTime } from '../../../lib/base/clock.js';
import { DAY, HOUR, parseDuration } from '../../../lib/base/duration.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { AuthorityRequest } from '../../../lib/contract/authorities.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import { readLimits } from '../../../lib/pkix/constraints/limits.js';
import { ExtensionOid, type Extension } from '../../../lib/pkix/extensions.js';
import { isCompromise } from '../../../lib/pkix/revocation-reasons.js';
import type { Signer } from '../../../lib/pkix/signatures.js';
import { lifetimeOf } from '../../../lib/pkix/validity.js';
import { setCertification } from '../../../lib/store/authorities.js';
import type { Authority, CertifiedAuthority } from '../../../lib/store/catalog.js';
import { audit, lockCatalog, type Change } from '../context.js';
import { certified, keyOf } from '../issuance/issuer.js';
import type { Keys } from '../keys/keys.js';
import {
  caExtensions,
  certifySelf,
  certifyUnder,
  checkNotCompromised,
  requestOutside,
  signingAuthority,
  type CaContent,
  type Certified,
} from './certify.js';
import { changedAuthority, type ChangedAuthority } from './changed.js';
import { hasOutsideParent } from './view.js';

/** These describe whoever signed a certificate, rather than its subject. */
const OF_THE_ISSUER: readonly string[] = [
  ExtensionOid.authorityKeyIdentifier,
  ExtensionOid.crlDistributionPoints,
  ExtensionOid.authorityInfoAccess,
];

export async function renewAuthority(
  change: Change,
  { name, lifetime }: AuthorityRequest<'renewAuthority'>,
): Promise<ChangedAuthority> {
  await lockCatalog(change);
  const authority = certified(change.catalog.authority(name));
  if (authority.revokedAt && !isCompromisedElsewhere(change, authority)) {
    throw new PkilabError('conflict', `"${name}" is revoked, and renewing would undo that.`, {
      hint: `Make a successor with a new key: pkilab ca rollover ${name}`,
    });
  }
  await checkNotCompromised(change, authority.certificate.publicKey);
  const old = authority.certificate;
  const content = {
    subject: old.subject,
    publicKey: old.publicKey,
    extensions: ownExtensions(old),
    lifetime: lifetime ? parseDuration(lifetime) : grantedLifetime(old),
  };
  const signer = await keyOf(change.keys, authority);
  const renewed = await certifyAsBefore(change, authority, content, signer);
  audit(change, 'authority.renew', name);

  if (renewed.request) {
    // It goes on working with the certificate it has until the answer is installed.
    const waiting = { ...authority, certificate: old.der, request: renewed.request };
    await setCertification(change.tx, authority.id, old.subject, waiting);
    return changedAuthority(change, authority.id, renewed.warnings);
  }
  await setCertification(change.tx, authority.id, old.subject, renewed);
  const warnings = [...renewed.warnings];
  if (addTime(change.now, content.lifetime) < old.notAfter) {
    const end = formatTime(old.notAfter);
    warnings.push(`It now ends before ${end}, and certificates it issued may outlive it.`);
  }
  return changedAuthority(change, authority.id, warnings);
}

/** Through another certificate for its key. That is refused as `keyCompromised`, with the serial. */
function isCompromisedElsewhere({ catalog }: Change, authority: CertifiedAuthority): boolean {
  return catalog.keyCertificates.some(
    ({ id, keyHash, reason }) =>
      id !== authority.certificateId &&
      keyHash.equals(authority.certificate.publicKey.hash) &&
      isCompromise(reason),
  );
}

/** Has the content certified by whoever certified this authority. */
export async function certifyAsBefore(
  change: Change,
  authority: CertifiedAuthority,
  content: CaContent,
  signer: Signer,
): Promise<Certified> {
  const { signatureHash } = authority.settings;
  if (authority.parentId !== null) {
    const parent = signingAuthority(change, change.catalog.authorityById(authority.parentId));
    return certifyUnder(change, parent, content);
  }
  if (!hasOutsideParent(authority)) return certifySelf(change, content, signer, signatureHash);
  const requested = await requestOutside(content, signer, signatureHash);
  return {
    ...requested,
    warnings: ['Give the request to the outside parent, and install its answer.'],
  };
}

/** The request that is waiting, or else one for the same name, key and limits as it has now. */
export async function requestOf(keys: Keys, authority: Authority): Promise<Buffer> {
  if (authority.request) return authority.request;
  const { certificate, subject, settings } = certified(authority);
  const content = { subject, extensions: ownExtensions(certificate) };
  const signer = await keyOf(keys, authority);
  return (await requestOutside(content, signer, settings.signatureHash)).request;
}

/** An imported certificate's extensions stay as they are, and what it lacks is added. */
function ownExtensions(certificate: Certificate): Extension[] {
  const kept = certificate.extensions.filter(({ oid }) => !OF_THE_ISSUER.includes(oid));
  const usual = caExtensions(certificate.publicKey, readLimits(kept));
  return [...kept, ...usual.filter(({ oid }) => !kept.some((each) => each.oid === oid))];
}

/** Without the minutes that notBefore was set back by, which would add up over renewals. */
export function grantedLifetime(certificate: Certificate): number {
  const lifetime = lifetimeOf(certificate);
  return lifetime < DAY ? lifetime : lifetime - (lifetime % HOUR);
}
