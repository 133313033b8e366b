// Terms name a profile and a lifetime, or leave them to defaults. A grant is what they come to.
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

/** Under the authority that issues the device's next certificate. */
export function grantsFor(catalog: Catalog, { authorityId }: DeviceRow): Grants {
  return grantsUnder(catalog, catalog.issuerFor(catalog.authorityById(authorityId)));
}

/**
 * Call it before a device's terms change for another reason than an administrator's word. The
 * certificates that it has then go on renewing under the terms that it had.
 */
export async function keepEarlierTerms({ tx, catalog }: Change, device: DeviceRow): Promise<void> {
  const terms = termsOf(device);
  const { profile } = grantsFor(catalog, device).of(terms);
  await addCeilings(tx, device.id, { profile: profile.name, lifetime: terms.lifetime });
}
