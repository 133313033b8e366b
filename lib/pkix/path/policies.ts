// Certificate policies (RFC 5280 §6.1.3 to §6.1.5). Only the deepest level of the policy tree is
// kept, with one node a policy, so that mappings cannot make it grow exponentially (RFC 9618).
import { ANY_POLICY } from '../extensions.js';
import type { Failure } from './findings.js';
import { topOf, type Chain, type PathCertificate } from './path-certificate.js';
import { isRoot } from './signing.js';

/** For each policy that the next certificate may assert, what the trusted CA calls it. */
type Level = Map<string, Set<string>>;

export interface PolicyOutcome {
  /** The policies that hold for the whole chain. */
  policies: string[];
  failures: Failure[];
}

/** How many more certificates may pass before each constraint takes hold. */
class Countdowns {
  explicitPolicy = Infinity;
  policyMapping = Infinity;
  anyPolicy = Infinity;
  requiredBy: PathCertificate | undefined;

  countDown(): void {
    this.explicitPolicy--;
    this.policyMapping--;
    this.anyPolicy--;
  }

  tighten(certificate: PathCertificate): void {
    const { requireExplicitPolicy = Infinity } = certificate;
    if (requireExplicitPolicy < this.explicitPolicy) {
      this.explicitPolicy = requireExplicitPolicy;
      this.requiredBy = certificate;
    }
    this.policyMapping = Math.min(this.policyMapping, certificate.inhibitPolicyMapping ?? Infinity);
    this.anyPolicy = Math.min(this.anyPolicy, certificate.inhibitAnyPolicy ?? Infinity);
  }
}

/** Where `wanted` lists policies, one of them must hold. */
export function checkPolicies(chain: Chain, wanted: readonly string[]): PolicyOutcome {
  const [target] = chain;
  const countdowns = new Countdowns();
  if (!isRoot(topOf(chain))) countdowns.tighten(topOf(chain));
  let level: Level = new Map([[ANY_POLICY, new Set([ANY_POLICY])]]);
  let loss: Pick<Failure, 'certificate' | 'problem'> | undefined;

  // A certificate that is itself trusted has only its own policies to show.
  for (const certificate of chain.length > 1 ? chain.slice(0, -1).reverse() : chain) {
    const isCa = certificate !== target;
    const allowsAny = countdowns.anyPolicy > 0 || (isCa && certificate.isSelfIssued);
    const above = level;
    level = descend(above, certificate.policies ?? [], allowsAny);
    if (level.size === 0) loss ??= { certificate, problem: describeLoss(certificate, above) };
    if (isCa) {
      if (mapsAnyPolicy(certificate)) return { policies: [], failures: [badMapping(certificate)] };
      level = applyMappings(level, certificate, countdowns.policyMapping > 0);
      if (level.size === 0) loss ??= { certificate, problem: MAPPING_INHIBITED };
    }
    if (!isCa || !certificate.isSelfIssued) countdowns.countDown();
    countdowns.tighten(certificate);
  }

  const policies = [...new Set([...level.values()].flatMap((origins) => [...origins]))];
  const { explicitPolicy, requiredBy } = countdowns;
  if (loss && (wanted.length > 0 || explicitPolicy <= 0)) {
    const who = wanted.length > 0 ? '--policy-oid' : `"${requiredBy?.label}"`;
    const problem = `${loss.problem} A policy is required by ${who}.`;
    const fix = 'Have it issued with a policy that every CA above it allows.';
    return { policies, failures: [{ ...loss, rule: 'policy', problem, fix }] };
  }
  if (wanted.length === 0 || sharedPolicies(policies, wanted).length > 0) {
    return { policies, failures: [] };
  }
  const problem = `The chain is valid for ${policies.join(', ')}, and not for ${wanted.join(' or ')}.`;
  const fix = 'Accept one of its policies, or enroll under a profile and CA with the one you want.';
  return { policies, failures: [{ rule: 'policy', certificate: target, problem, fix }] };
}

const MAPPING_INHIBITED = 'It maps each of its policies, and a CA above inhibits policy mapping.';

/** anyPolicy stands for every policy on the other side. */
export function sharedPolicies(a: readonly string[], b: readonly string[]): string[] {
  const allows = (list: readonly string[], policy: string) =>
    list.includes(policy) || list.includes(ANY_POLICY);
  return [...new Set([...a, ...b])].filter((policy) => allows(a, policy) && allows(b, policy));
}

/** §6.1.3 (d). */
function descend(above: Level, asserted: readonly string[], allowsAny: boolean): Level {
  const level: Level = new Map(allowsAny && asserted.includes(ANY_POLICY) ? above : []);
  for (const policy of asserted.filter((each) => each !== ANY_POLICY)) {
    const origins = originsOf(policy, above);
    if (origins) level.set(policy, origins);
  }
  return level;
}

function originsOf(policy: string, level: Level): Set<string> | undefined {
  return level.get(policy) ?? (level.has(ANY_POLICY) ? new Set([policy]) : undefined);
}

/** §6.1.4 (b). A mapped policy goes on under its new names only, or not at all. */
function applyMappings(level: Level, ca: PathCertificate, isAllowed: boolean): Level {
  const mapped = new Map(level);
  for (const { issuerPolicy } of ca.policyMappings) mapped.delete(issuerPolicy);
  for (const { issuerPolicy, subjectPolicy } of isAllowed ? ca.policyMappings : []) {
    const origins = originsOf(issuerPolicy, level);
    if (!origins) continue;
    mapped.set(subjectPolicy, new Set([...(mapped.get(subjectPolicy) ?? []), ...origins]));
  }
  return mapped;
}

function mapsAnyPolicy({ policyMappings }: PathCertificate): boolean {
  return policyMappings.some(
    ({ issuerPolicy, subjectPolicy }) =>
      issuerPolicy === ANY_POLICY || subjectPolicy === ANY_POLICY,
  );
}

function badMapping(certificate: PathCertificate): Failure {
  return {
    rule: 'policyMapping',
    certificate,
    problem: 'It maps a policy to or from anyPolicy.',
    fix: 'Have it issued with mappings between named policies only.',
  };
}

function describeLoss({ policies = [] }: PathCertificate, above: Level): string {
  if (policies.length === 0) return 'It has no certificate policies.';
  if (policies.includes(ANY_POLICY)) return 'It relies on anyPolicy, which a CA above inhibits.';
  return `It has ${policies.join(', ')}, and the CAs above allow ${[...above.keys()].join(', ')}.`;
}
