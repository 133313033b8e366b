import { triggerOf } from '../../lib/client/renewal-wording.js';
import type { RenewalTerms } from '../../lib/contract/credentials.js';
import type { Cell } from './layout.js';

export function termFacts(terms: RenewalTerms): Record<string, Cell> {
  return {
    Profile: terms.profile,
    Lifetime: terms.lifetime,
    Trigger: triggerOf(terms),
    'Due in': terms.dueIn && `${terms.dueIn} after issue`,
    Tolerance: terms.tolerance,
  };
}
