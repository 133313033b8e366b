// Whether one profile gives more than another.
import { exactDuration } from '../../../../lib/base/duration.js';
import type { ProfileSettings } from '../../../../lib/contract/profiles.js';
import type { Certificate } from '../../../../lib/pkix/certificate.js';
import {
  ANY_POLICY,
  readExtendedKeyUsage,
  readKeyUsage,
  readPolicies,
} from '../../../../lib/pkix/extensions.js';
import { lifetimeAsGranted } from '../../../../lib/pkix/validity.js';
import type { Profile } from '../../../../lib/store/catalog.js';
import { hasOtherLimits } from '../model.js';
import type { ChainLimits } from '../policy-chain.js';
import { allowsNoMoreKeys } from '../policy-keys.js';
import { extendedKeyUsagesOf, keyUsagesOf, policiesOf } from '../policy.js';

/** The profile of an adopted device's certificates. No stored profile can have such a name. */
export const AS_IMPORTED = '(imported)';

/** Whether a certificate under `profile` is good for nothing that one under `other` is not. */
export function hasNoMoreUsages(profile: Profile, other: Profile, chain: ChainLimits): boolean {
  if (profile !== other && other.model && hasOtherLimits(other.model)) return false;
  const otherPolicies = policiesOf(other, chain);
  return (
    isSubset(keyUsagesOf(profile), keyUsagesOf(other)) &&
    isNoWiderList(extendedKeyUsagesOf(profile), extendedKeyUsagesOf(other)) &&
    (otherPolicies.includes(ANY_POLICY) || isSubset(policiesOf(profile, chain), otherPolicies))
  );
}

/** The same for keys and names too. Where that is hard to tell from the rules, the answer is no. */
export function isNoWiderProfile(profile: Profile, other: Profile, chain: ChainLimits): boolean {
  if (profile === other) return true;
  return (
    hasNoMoreUsages(profile, other, chain) &&
    allowsNoMoreKeys(profile, other) &&
    isNoWiderList(profile.settings.allowedNames ?? [], other.settings.allowedNames ?? [])
  );
}

/** A profile for more certificates like this one. It stands in for one that is deleted or elsewhere. */
export function profileLike(name: string, certificate: Certificate): Profile {
  const { extensions, publicKey, notBefore } = certificate;
  const settings = {
    lifetime: exactDuration(lifetimeAsGranted(certificate)),
    keyUsages: readKeyUsage(extensions) as ProfileSettings['keyUsages'],
    extendedKeyUsages: readExtendedKeyUsage(extensions),
    policies: readPolicies(extensions),
    // Another CA's rule for keys is not known, and a device may move on from RSA as it renews.
    allowedKeys: name === AS_IMPORTED ? [] : [`${publicKey.label}+`],
  };
  return { name, settings, createdAt: notBefore, model: certificate };
}

/** For lists that allow anything when they are empty. */
function isNoWiderList(list: readonly string[], other: readonly string[]): boolean {
  return other.length === 0 || (list.length > 0 && isSubset(list, other));
}

export function isSubset(list: readonly string[], other: readonly string[]): boolean {
  return list.every((item) => other.includes(item));
}
