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
import { limitsOf } from './model.js';
import {
  chainLimitsOf,
  checkPolicies,
  inheritedPolicies,
  type ChainLimits,
} from './policy-chain.js';
import { checkKeyAllowed, checkStrength } from './policy-keys.js';
import {
  checkAllowedNames,
  checkNameConstraints,
  nameWarnings,
  serverNameWarnings,
  type Names,
} from './policy-names.js';

/** What is asked for, by whichever protocol. Possession of the key has been proved. */
export interface Template {
  subject: Buffer;
  altNames?: Buffer;
  publicKey: PublicKey;
  /** What the request was signed with. */
  digest?: Digest;
}

export interface PolicyResult {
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
  template: Template,
): PolicyResult {
  const { publicKey, digest } = template;
  const chain = chainLimitsOf(catalog, issuer);
  const { extendedKeyUsage, isForServers } = prepare(profile);
  const policies = policiesOf(profile, chain);

  checkKeyAllowed(publicKey, profile);
  checkKeyCertifiable(publicKey);
  const warnings = [
    ...checkStrength(issuer, publicKey, digest),
    ...nameWarnings(template),
    ...(isForServers ? serverNameWarnings(chain, template) : []),
    ...(profile.model ? [] : checkPolicies(chain, policies)),
  ];
  checkProfileNames(profile, template);
  checkNameConstraints(chain, template, 'endEntity');

  const basics = [NOT_A_CA, keyUsageFor(profile, publicKey)];
  if (profile.model) return { extensions: [...basics, ...limitsOf(profile.model)], warnings };
  const extensions = [...basics, ...extendedKeyUsage];
  if (policies.length > 0) extensions.push(policiesExtension(policies));
  return { extensions, warnings };
}

export function checkProfileNames(profile: Profile, names: Names): void {
  checkAllowedNames(profile.name, prepare(profile).allowedNames, names);
}

function prepare(profile: Profile): Prepared {
  const known = preparedProfiles.get(profile);
  if (known) return known;
  const { allowedNames = [] } = profile.settings;
  const oids = new Set(extendedKeyUsagesOf(profile));
  const prepared = {
    allowedNames: parseSubtrees(allowedNames),
    extendedKeyUsage: oids.size > 0 ? [extendedKeyUsageExtension([...oids])] : [],
    isForServers: oids.size === 0 || oids.has(EXTENDED_KEY_USAGES.serverAuth),
  };
  preparedProfiles.set(profile, prepared);
  return prepared;
}

export function policiesOf({ settings, model }: Profile, chain: ChainLimits): string[] {
  if (model) return settings.policies ?? [];
  return settings.policies?.length ? [...new Set(settings.policies)] : inheritedPolicies(chain);
}

/** As object identifiers. A certificate with none is good for any purpose. */
export function extendedKeyUsagesOf({ settings }: Profile): string[] {
  return (settings.extendedKeyUsages ?? []).map((usage) => OID_OF_USAGE.get(usage) ?? usage);
}

export function keyUsagesOf({ settings, model }: Profile): readonly KeyUsage[] {
  if (model && settings.keyUsages) return settings.keyUsages;
  return settings.keyUsages?.length ? settings.keyUsages : DEFAULT_KEY_USAGES;
}

function keyUsageFor(profile: Profile, key: PublicKey): Extension {
  const wanted = keyUsagesOf(profile);
  const fitting = wanted.filter((usage) => key.kind.usages.includes(usage));
  if (fitting.length > 0) return keyUsageExtension(fitting);
  throw new PkilabError(
    'keyNotAllowed',
    `No key usage of profile "${profile.name}" (${wanted.join(', ')}) fits a key of type ${key.label}.`,
    { hint: 'Use another type of key, or add digitalSignature to the profile.' },
  );
}
