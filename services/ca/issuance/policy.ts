import { PkilabError } from '../../../lib/base/errors.js';
import { checkKeyCertifiable } from '../../../lib/pkix/certifiable.js';
import { parseSubtrees, type TaggedName } from '../../../lib/pkix/constraints/subtrees.js';
import type { Digest } from '../../../lib/pkix/digests.js';
import {
  basicConstraintsExtension,
  EXTENDED_KEY_USAGES,
  extendedKeyUsageExtension,
  keyUsageExtension,
  policiesExtension,
  type Extension,
  type KeyUsage,
} from '../../../lib/pkix/extensions.js';
import type { PublicKey } from '../../../lib/pkix/keys.js';
import type { Authority, Catalog, Profile } from '../../../lib/store/catalog.js';
import { chainLimitsOf, checkPolicies, inheritedPolicies } from './policy-chain.js';
import { checkKeyAllowed, checkStrength } from './policy-keys.js';
import {
  checkAllowedNames,
  checkNameConstraints,
  nameWarnings,
  serverNameWarnings,
  type Names,
} from './policy-names.js';

export interface Applicant {
  subject: Buffer;
  altNames?: Buffer | undefined;
  publicKey: PublicKey;
  /** What the request was signed with. */
  digest?: Digest | undefined;
}

export interface Approval {
  extensions: Extension[];
  warnings: string[];
}

const DEFAULT_KEY_USAGES: readonly KeyUsage[] = ['digitalSignature', 'keyEncipherment'];

const OID_OF_USAGE = new Map<string, string>(Object.entries(EXTENDED_KEY_USAGES));
const NOT_A_CA = basicConstraintsExtension({ isCa: false });

/** What a profile gives every certificate, encoded once for each version of the catalog. */
interface Prepared {
  allowedNames: TaggedName[];
  extendedKeyUsage: Extension[];
  isForServers: boolean;
}
const preparedProfiles = new WeakMap<Profile, Prepared>();

/**
 * Decides whether an end entity may be certified, and with which extensions. They come from the
 * profile and the chain alone, so a request gains nothing by asking.
 */
export function checkPolicy(
  catalog: Catalog,
  issuer: Authority,
  profile: Profile,
  applicant: Applicant,
): Approval {
  const { publicKey, digest } = applicant;
  const chain = chainLimitsOf(catalog, issuer);
  const { extendedKeyUsage, isForServers } = prepare(profile);
  const policies = profile.settings.policies?.length
    ? [...new Set(profile.settings.policies)]
    : inheritedPolicies(chain);

  checkKeyAllowed(publicKey, profile);
  checkKeyCertifiable(publicKey);
  const warnings = [
    ...checkStrength(issuer, publicKey, digest),
    ...nameWarnings(applicant),
    ...(isForServers ? serverNameWarnings(chain, applicant) : []),
    ...checkPolicies(chain, policies),
  ];
  checkProfileNames(profile, applicant);
  checkNameConstraints(chain, applicant, 'endEntity');

  const extensions = [NOT_A_CA, keyUsageFor(profile, publicKey), ...extendedKeyUsage];
  if (policies.length > 0) extensions.push(policiesExtension(policies));
  return { extensions, warnings };
}

export function checkProfileNames(profile: Profile, names: Names): void {
  checkAllowedNames(profile.name, prepare(profile).allowedNames, names);
}

function prepare(profile: Profile): Prepared {
  const known = preparedProfiles.get(profile);
  if (known) return known;
  const { allowedNames = [], extendedKeyUsages = [] } = profile.settings;
  const oids = new Set(extendedKeyUsages.map((usage) => OID_OF_USAGE.get(usage) ?? usage));
  const prepared = {
    allowedNames: parseSubtrees(allowedNames),
    extendedKeyUsage: oids.size > 0 ? [extendedKeyUsageExtension([...oids])] : [],
    isForServers: oids.size === 0 || oids.has(EXTENDED_KEY_USAGES.serverAuth),
  };
  preparedProfiles.set(profile, prepared);
  return prepared;
}

function keyUsageFor({ name, settings }: Profile, key: PublicKey): Extension {
  const wanted = settings.keyUsages?.length ? settings.keyUsages : DEFAULT_KEY_USAGES;
  const fitting = wanted.filter((usage) => key.kind.usages.includes(usage));
  if (fitting.length > 0) return keyUsageExtension(fitting);
  throw new PkilabError(
    'keyNotAllowed',
    `No key usage of profile "${name}" (${wanted.join(', ')}) fits a key of type ${key.label}.`,
    { hint: 'Use another type of key, or add digitalSignature to the profile.' },
  );
}
