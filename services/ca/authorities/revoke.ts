import { PkilabError } from '../../../lib/base/errors.js';
import type { RevocationReason } from '../../../lib/pkix/revocation-reasons.js';
import { authorityCertificatesOf } from '../../../lib/store/authorities.js';
import type { Authority } from '../../../lib/store/catalog.js';
import { audit, lockCatalog, type Change } from '../context.js';
import { certified } from '../issuance/issuer.js';
import { release, revoke } from '../revocation/revoke.js';
import { outcomeFor, type Outcome } from './outcome.js';
import { hasOutsideParent } from './view.js';

/** Its earlier certificates and cross-certificates go too, or a path would remain through them. */
export async function revokeAuthority(
  change: Change,
  name: string,
  reason: RevocationReason = 'unspecified',
): Promise<Outcome> {
  if (reason === 'removeFromCRL') return releaseAuthority(change, name);
  await lockCatalog(change);
  const authority = change.catalog.authority(name);
  for (const each of await certificatesOf(change, authority)) {
    const isFinal = each.reason !== null && each.reason !== 'certificateHold';
    if (each.id === authority.certificateId || !isFinal) await revoke(change, each, reason);
  }
  audit(change, 'authority.revoke', name, reason);
  return outcomeFor(change, authority.id);
}

export async function releaseAuthority(change: Change, name: string): Promise<Outcome> {
  await lockCatalog(change);
  const authority = change.catalog.authority(name);
  for (const each of await certificatesOf(change, authority)) {
    const isHeld = each.reason === 'certificateHold';
    if (each.id === authority.certificateId || isHeld) await release(change, each);
  }
  audit(change, 'authority.release', name);
  return outcomeFor(change, authority.id);
}

function certificatesOf(change: Change, authority: Authority) {
  if (authority.certificateId !== null) {
    return authorityCertificatesOf(change.tx, certified(authority).certificate.publicKey.hash);
  }
  throw new PkilabError(
    'conflict',
    `No authority here issued "${authority.name}" its certificate.`,
    {
      hint: hasOutsideParent(authority)
        ? 'Its outside parent has to revoke it.'
        : 'A root cannot be revoked: remove it from the devices that trust it.',
    },
  );
}
