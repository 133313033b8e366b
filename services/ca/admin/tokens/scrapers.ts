// Who may read /metrics.
import { createHash } from 'node:crypto';
import { PkilabError } from '../../../../lib/base/errors.js';
import { rolesWith } from '../../../../lib/contract/operation.js';
import type { Throttle } from '../../../../lib/runtime/throttle.js';
import type { Authenticator } from './authenticator.js';
import { bearerToken, usableToken, type Presented } from './bearer.js';

/** On the CA: the metrics token, which works with the database away, or any that may read. */
export function scraperCheck(
  authenticator: Authenticator,
  metricsToken: string | undefined,
): (presented: Presented) => Promise<void> {
  const isMetricsToken = matcher(metricsToken ? [metricsToken] : []);
  return async (presented) => {
    authenticator.throttle.check(presented.source);
    if (isMetricsToken(presented)) return;
    const { role } = await authenticator.authenticate(presented);
    if (rolesWith('read').includes(role)) return;
    throw new PkilabError('forbidden', `A token with the ${role} role may not read the metrics.`, {
      hint: 'Use a read-only token, or the PKILAB_METRICS_TOKEN of the server.',
    });
  };
}

/** On a front end, which cannot look tokens up: only those that it was given. */
export function frontEndScraperCheck(
  tokens: readonly string[],
  throttle: Throttle,
): (presented: Presented) => void {
  const isGiven = matcher(tokens);
  return (presented) => {
    throttle.check(presented.source);
    if (isGiven(presented)) return;
    throttle.recordFailure(presented.source);
    throw new PkilabError('unauthenticated', 'The token is not known to this front end.', {
      hint: 'Use the PKILAB_METRICS_TOKEN that it was started with.',
    });
  };
}

/** Compares hashes, so that the time taken tells nothing about a token. */
function matcher(tokens: readonly string[]): (presented: Presented) => boolean {
  const hash = (token: string) => createHash('sha256').update(token).digest('hex');
  const hashes = new Set(tokens.map((token) => hash(usableToken('metrics token', token))));
  return (presented) => hashes.has(hash(bearerToken(presented)));
}
