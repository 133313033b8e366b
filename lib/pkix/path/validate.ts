import type { Findings } from './findings.js';
import { checkJunosChain } from './junos/chain.js';
import { checkJunosPolicies } from './junos/policies.js';
import { checkLinks, weakDigestWarnings, weakKeyWarnings } from './links.js';
import { checkNameConstraints } from './name-constraints.js';
import type { Chain } from './path-certificate.js';
import { checkPolicies } from './policies.js';
import type { Settings } from './settings.js';

export interface Validation extends Findings {
  chain: Chain;
  /** The policies that hold for the chain. */
  policies: string[];
}

/** Every rule but revocation, for a chain that ends at a trusted certificate. */
export function validateChain(chain: Chain, { at, junos, policyOids }: Settings): Validation {
  const policy = junos
    ? checkJunosPolicies(chain, policyOids)
    : { ...checkPolicies(chain, policyOids), warnings: [] };
  const device = junos ? checkJunosChain(chain) : { failures: [], warnings: [] };
  return {
    chain,
    policies: policy.policies,
    failures: [
      ...checkLinks(chain, at),
      ...checkNameConstraints(chain),
      ...policy.failures,
      ...device.failures,
    ],
    warnings: [
      ...weakDigestWarnings(chain),
      ...weakKeyWarnings(chain),
      ...policy.warnings,
      ...device.warnings,
    ],
  };
}
