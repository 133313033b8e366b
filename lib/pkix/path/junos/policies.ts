// An SRX looks for one policy that the certificates have in common, and the root is exempt.
import { ANY_POLICY } from '../../extensions.js';
import type { Failure, Findings, Warning } from '../findings.js';
import { topOf, type Chain, type PathCertificate } from '../path-certificate.js';
import { sharedPolicies } from '../policies.js';
import { isRoot } from '../signing.js';

export const MAX_JUNOS_POLICIES = 5;

interface Demand {
  /** The certificates that must share a policy, from the top down. */
  certificates: readonly PathCertificate[];
  policies: readonly string[];
  reason: string;
}

/** `listed` is the device's `policy-oids`, which makes it ignore requireExplicitPolicy. */
export function checkJunosPolicies(
  chain: Chain,
  listed: readonly string[],
): Findings & { policies: string[] } {
  const hasRoot = chain.length > 1 && isRoot(topOf(chain));
  const certificates = chain.toReversed().slice(hasRoot ? 1 : 0);
  const demand =
    listed.length > 0
      ? { certificates, policies: listed, reason: 'The device lists policy OIDs' }
      : explicitDemand(certificates);

  let common = [...(demand?.policies ?? [ANY_POLICY])];
  for (const certificate of demand?.certificates ?? certificates) {
    const shared = sharedPolicies(common, certificate.policies ?? []);
    if (demand && shared.length === 0) {
      return { policies: [], failures: [noneInCommon(certificate, common, demand)], warnings: [] };
    }
    common = shared;
  }
  if (!demand) return { policies: common, failures: [], warnings: [] };
  return { policies: common, ...judgeAnyPolicy(demand, common) };
}

/** Checking starts at the highest certificate that some skipCerts reaches. */
function explicitDemand(certificates: readonly PathCertificate[]): Demand | undefined {
  const starts = certificates.map(
    ({ requireExplicitPolicy = Infinity }, index) => index + requireExplicitPolicy,
  );
  const start = Math.min(...starts);
  if (start >= certificates.length) return undefined;
  return {
    certificates: certificates.slice(start),
    policies: [ANY_POLICY],
    reason: `"${certificates[starts.indexOf(start)]?.label}" has requireExplicitPolicy`,
  };
}

function noneInCommon(certificate: PathCertificate, common: string[], demand: Demand): Failure {
  const needed = common.includes(ANY_POLICY) ? 'a policy' : common.join(' or ');
  const has = certificate.policies?.join(', ') ?? 'none';
  return {
    rule: 'junosPolicy',
    certificate,
    problem: `${demand.reason}, so an SRX needs ${needed} in this certificate, which has ${has}.`,
    fix: `Have it issued with ${needed}, as every certificate from "${demand.certificates[0]?.label}" down needs.`,
  };
}

/** Juniper is silent on anyPolicy. It counts as in RFC 5280, but never where a CA inhibits it. */
function judgeAnyPolicy({ certificates }: Demand, common: readonly string[]): Findings {
  const isNamedByAll = (policy: string) =>
    policy !== ANY_POLICY && certificates.every(({ policies }) => policies?.includes(policy));
  const certificate = certificates.find(({ policies }) => policies?.includes(ANY_POLICY));
  if (!certificate || common.some(isNamedByAll)) return { failures: [], warnings: [] };

  const fix = 'Have it issued with the policy named.';
  if (certificates.some(({ inhibitAnyPolicy }) => inhibitAnyPolicy !== undefined)) {
    const problem =
      'The chain both relies on anyPolicy and inhibits it, which Juniper does not document.';
    return { failures: [{ rule: 'unsupported', certificate, problem, fix }], warnings: [] };
  }
  const message = `The chain relies on its anyPolicy, which Juniper does not document. ${fix}`;
  const warning: Warning = { certificate, message };
  return { failures: [], warnings: [warning] };
}
