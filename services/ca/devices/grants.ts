// Terms name a profile and a lifetime, or leave them to defaults. A grant is what they come to.
import type { RenewalTerms } from '../../../lib/contract/credentials.js';
import type { Authority, Catalog, Profile } from '../../../lib/store/catalog.js';
import type { Ceiling } from '../../../lib/store/certificates.js';
import { addCeilings } from '../../../lib/store/device-certificates.js';
import type { DeviceRow } from '../../../lib/store/devices.js';
import type { Change } from '../context.js';
import { chooseLifetime, chooseProfile } from '../issuance/issue.js';
import { chainLimitsOf } from '../issuance/policy-chain.js';
import { isNoWiderProfile } from '../issuance/profiles/compare.js';
import { termsOf } from './terms.js';

export interface Grant {
  profile: Profile;
  /** In milliseconds. */
  lifetime: number;
}

/** Works out and compares grants under one issuer, whose default profile and chain they depend on. */
export interface Grants {
  of(terms: Ceiling): Grant;
  isNoWider(grant: Grant, other: Grant): boolean;
}

export function grantsUnder(catalog: Catalog, issuer: Authority): Grants {
  return {
    of(terms) {
      const profile = chooseProfile(catalog, issuer, terms.profile);
      return { profile, lifetime: chooseLifetime(profile, terms.lifetime) };
    },
    isNoWider: (grant, other) =>
      grant.lifetime <= other.lifetime &&
      isNoWiderProfile(grant.profile, other.profile, chainLimitsOf(catalog, issuer)),
  };
}

export function isSameGrant(grant: Grant, other: Grant): boolean {
  return grant.profile === other.profile && grant.lifetime === other.lifetime;
}

/**
 * Call it when a device's terms change for another reason than an administrator's word. The
 * certificates that it has then go on renewing under the terms that it had.
 */
export async function keepEarlierTerms(
  { tx, catalog }: Change,
  device: DeviceRow,
  newTerms: RenewalTerms,
): Promise<void> {
  const grants = grantsUnder(catalog, catalog.issuerFor(catalog.authorityById(device.authorityId)));
  const terms = termsOf(device);
  const grant = grants.of(terms);
  if (isSameGrant(grant, grants.of(newTerms))) return;
  await addCeilings(tx, device.id, { profile: grant.profile.name, lifetime: terms.lifetime });
}
