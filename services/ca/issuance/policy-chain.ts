// What the CAs of a chain, outside ones included, together allow below them.
import { PkilabError } from '../../../lib/base/errors.js';
import { parseCertificate, type Certificate } from '../../../lib/pkix/certificate.js';
import { readLimits, type Limits } from '../../../lib/pkix/constraints/limits.js';
import { ANY_POLICY, findExtension } from '../../../lib/pkix/extensions.js';
import { formatName } from '../../../lib/pkix/names.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';

const POLICY_MAPPINGS = '2.5.29.33';

export interface ChainLimits {
  /** The CAs in the chain, the root first. */
  links: (Limits & { subject: string })[];
  /** How many more CAs may follow. Below zero, the chain itself is too long. */
  pathLength: number;
  /** The policies that every CA accepts; undefined where any will do. */
  policies: string[] | undefined;
  requiresPolicy: boolean;
}

const cache = new WeakMap<Authority, ChainLimits>();

export function chainLimitsOf(catalog: Catalog, issuer: Authority): ChainLimits {
  const limits = cache.get(issuer) ?? combineLimits(catalog.chain(issuer).map(parseCertificate));
  cache.set(issuer, limits);
  return limits;
}

/** Takes a chain with the root last. The root's own limits count, as they do in Junos. */
export function combineLimits(chain: readonly Certificate[]): ChainLimits {
  const combined: ChainLimits = {
    links: [],
    pathLength: Infinity,
    policies: undefined,
    requiresPolicy: false,
  };
  for (const { subject, issuer, extensions } of chain.toReversed()) {
    const limits = readLimits(extensions);
    combined.links.push({ ...limits, subject: formatName(subject) });
    // RFC 5280 §6.1.4 (l): a self-issued certificate does not count.
    if (!subject.equals(issuer)) combined.pathLength--;
    combined.pathLength = Math.min(combined.pathLength, limits.pathLength ?? Infinity);
    combined.requiresPolicy ||= limits.requireExplicitPolicy !== undefined;
    // Below a mapping the policies go by other identifiers, which the next CA lists.
    combined.policies = findExtension(extensions, POLICY_MAPPINGS)
      ? undefined
      : commonPolicies(combined.policies, limits.policies);
  }
  return combined;
}

function commonPolicies(above?: string[], listed?: string[]): string[] | undefined {
  if (!listed || listed.includes(ANY_POLICY)) return above;
  return above ? listed.filter((policy) => above.includes(policy)) : listed;
}

/** What a certificate carries where none were asked for: enough for its path to validate. */
export function inheritedPolicies({ links, policies, requiresPolicy }: ChainLimits): string[] {
  if (policies) return policies;
  const named = links.at(-1)?.policies?.filter((policy) => policy !== ANY_POLICY) ?? [];
  return named.length === 0 && requiresPolicy ? [ANY_POLICY] : named;
}

/** Refuses policies of which none holds under the chain, and warns where only some do. */
export function checkPolicies(chain: ChainLimits, wanted: readonly string[]): string[] {
  return [...checkListed(chain, wanted), ...gapWarnings(chain, wanted)];
}

/** RFC 5280 §6.1.3 (e): a validator drops every policy at an intermediate that lists none. */
function gapWarnings({ links }: ChainLimits, wanted: readonly string[]): string[] {
  const gap = links.slice(1).find(({ policies }) => !policies);
  if (!gap || wanted.length === 0) return [];
  return [`"${gap.subject}" lists no policy, so a validator that insists on one will refuse this.`];
}

function checkListed({ policies }: ChainLimits, wanted: readonly string[]): string[] {
  if (!policies) return [];
  const foreign = wanted.filter((policy) => policy !== ANY_POLICY && !policies.includes(policy));
  if (foreign.length === 0) return [];
  const problem = `The CAs above do not allow policy ${foreign.join(', ')}.`;
  if (foreign.length < wanted.length) return [problem];
  throw new PkilabError('invalidArgument', problem, {
    layer: 'policy',
    hint: `They allow: ${policies.join(', ') || 'none'}.`,
  });
}
