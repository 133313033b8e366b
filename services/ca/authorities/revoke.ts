import { PkilabError } from '../../../lib/base/errors.js';
import { isCompromise, type RevocationReason } from '../../../lib/pkix/revocation-reasons.js';
import type { Authority } from '../../../lib/store/catalog.js';
import type { KeyCertificate } from '../../../lib/store/key-certificates.js';
import { audit, lockCatalog, type Change } from '../context.js';
import { remainingTrust } from '../issuance/ca-certificates.js';
import { isRevokedForGood, release, revoke } from '../revocation/revoke.js';
import { changedAuthority, type ChangedAuthority } from './changed.js';
import { hasOutsideParent } from './view.js';

/** Its earlier certificates and cross-certificates go too, or a path would remain through them. */
export async function revokeAuthority(
  change: Change,
  name: string,
  reason: RevocationReason = 'unspecified',
): Promise<ChangedAuthority> {
  if (reason === 'removeFromCRL') return releaseAuthority(change, name);
  await lockCatalog(change);
  const authority = change.catalog.authority(name);
  for (const each of certificatesToRevoke(change, authority, reason)) {
    await revoke(change, each, reason);
  }
  audit(change, 'authority.revoke', name, reason);
  const revoked = change.catalog.authorityById(authority.id);
  return { authority: revoked, warnings: remainingTrust(change.catalog, revoked, change.now) };
}

/** Lifts the hold from each of its certificates that has one. */
export async function releaseAuthority(change: Change, name: string): Promise<ChangedAuthority> {
  await lockCatalog(change);
  const authority = change.catalog.authority(name);
  const stored = caCertificatesFor(change, authority);
  const current = currentAmong(stored, authority);
  const held = stored.filter(({ reason }) => reason === 'certificateHold');
  // Releasing the current certificate fails in these two cases, and says why.
  const isRefused = held.length === 0 || isRevokedForGood(current);
  for (const each of isRefused ? [current] : held) await release(change, each);
  audit(change, 'authority.release', name);
  return changedAuthority(change, authority.id);
}

function certificatesToRevoke(
  change: Change,
  authority: Authority,
  reason: RevocationReason,
): KeyCertificate[] {
  const stored = caCertificatesFor(change, authority);
  // A compromise spreads from any one certificate to the rest, so a root's cross-certificate will do.
  if (isCompromise(reason) && authority.certificateId === null && stored.length > 0) {
    return stored.slice(0, 1);
  }
  const current = currentAmong(stored, authority);
  if (isCompromise(reason)) return [current];
  const open = stored.filter((each) => !isRevokedForGood(each));
  // With nothing left to revoke, the current certificate tells whether the reason is the same.
  return open.length > 0 ? open : [current];
}

/** Every CA certificate that was issued here for its key, under whatever name. */
export function caCertificatesFor(
  { catalog }: Change,
  { certificate }: Authority,
): KeyCertificate[] {
  return catalog.keyCertificates.filter(
    ({ kind, keyHash }) => kind !== 'endEntity' && certificate?.publicKey.hash.equals(keyHash),
  );
}

function currentAmong(stored: readonly KeyCertificate[], authority: Authority): KeyCertificate {
  const current = stored.find(({ id }) => id === authority.certificateId);
  if (current) return current;
  const remedy = hasOutsideParent(authority)
    ? 'Its outside parent has to revoke it.'
    : 'A root cannot be revoked: remove it from the devices that trust it.';
  const others = ' To revoke or release one of its cross-certificates, name that by its serial.';
  throw new PkilabError(
    'conflict',
    `No authority here issued "${authority.name}" its certificate.`,
    { hint: stored.length > 0 ? remedy + others : remedy },
  );
}
