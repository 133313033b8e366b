import { PkilabError } from '../../../lib/base/errors.js';
import type { AuthorityLimits } from '../../../lib/contract/authorities.js';
import type { Limits } from '../../../lib/pkix/constraints/limits.js';
import { overlap } from '../../../lib/pkix/constraints/matching.js';
import { formatTaggedName, parseSubtrees } from '../../../lib/pkix/constraints/subtrees.js';
import { ANY_POLICY } from '../../../lib/pkix/extensions.js';
import { checkPolicies, type ChainLimits } from '../issuance/policy-chain.js';

const MAX_DEPTH = 10;

export function parseLimits(request: AuthorityLimits): Limits {
  const { pathLength, policies, requireExplicitPolicy, nameConstraints } = request;
  return {
    pathLength,
    policies: policies?.length ? policies : undefined,
    requireExplicitPolicy,
    permitted: parseSubtrees(nameConstraints?.permitted ?? []),
    excluded: parseSubtrees(nameConstraints?.excluded ?? []),
  };
}

export function formatLimits({ permitted, excluded, ...others }: Limits): AuthorityLimits {
  if (permitted.length + excluded.length === 0) return others;
  const nameConstraints = {
    permitted: permitted.map(formatTaggedName),
    excluded: excluded.map(formatTaggedName),
  };
  return { ...others, nameConstraints };
}

/** Fills in from the chain above what a new CA was not given. */
export function inheritLimits(chain: ChainLimits, limits: Limits): Limits {
  const pathLength = Number.isFinite(chain.pathLength)
    ? Math.max(chain.pathLength - 1, 0)
    : undefined;
  const requiresPolicy = chain.requiresPolicy || limits.requireExplicitPolicy !== undefined;
  // RFC 5280 §6.1.3 (e): no policy holds below an intermediate that lists none.
  const policies = chain.policies ?? chain.links.at(-1)?.policies;
  return {
    ...limits,
    pathLength: limits.pathLength ?? pathLength,
    policies: limits.policies ?? policies ?? (requiresPolicy ? [ANY_POLICY] : undefined),
  };
}

/** Refuses a CA that the chain has no room for, or that asks for more than the chain has. */
export function checkLimits(chain: ChainLimits, limits: Limits): string[] {
  checkPathLength(chain, limits);
  checkPermitted(chain, limits);
  return [...checkDepth(chain.links.length + 1), ...checkPolicies(chain, limits.policies ?? [])];
}

export function checkDepth(depth: number): string[] {
  if (depth > MAX_DEPTH) {
    throw new PkilabError('invalidArgument', `A hierarchy is at most ${MAX_DEPTH} CAs deep.`, {
      hint: 'Choose a parent nearer the root.',
    });
  }
  if (depth < MAX_DEPTH) return [];
  return [`With an end entity this chain has ${depth + 1} certificates, and an SRX accepts 10.`];
}

function checkPathLength(chain: ChainLimits, { pathLength = 0 }: Limits): void {
  if (pathLength < chain.pathLength) return;
  const parent = chain.links.at(-1)?.subject;
  if (chain.pathLength < 1) {
    throw new PkilabError('invalidArgument', `The path length allows no CA below "${parent}".`, {
      hint: 'Choose a parent nearer the root, or one made with a larger pathLength.',
    });
  }
  throw new PkilabError(
    'invalidArgument',
    `A path length of ${pathLength} is more than "${parent}" can give.`,
    { hint: `Ask for ${chain.pathLength - 1} at most, or leave pathLength out.` },
  );
}

function checkPermitted(chain: ChainLimits, { permitted }: Limits): void {
  for (const link of chain.links) {
    for (const subtree of permitted) {
      const ofType = link.permitted.filter(({ tag }) => tag === subtree.tag);
      if (ofType.length === 0 || ofType.some((above) => overlap(above, subtree))) continue;
      throw new PkilabError(
        'nameNotAllowed',
        `${formatTaggedName(subtree)} is outside the name constraints of "${link.subject}".`,
        { hint: `They permit ${ofType.map(formatTaggedName).join('; ')}.` },
      );
    }
  }
}
