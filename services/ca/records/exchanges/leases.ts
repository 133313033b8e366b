import { canonicalIp } from '../../../../lib/base/address.js';
import { addTime } from '../../../../lib/base/clock.js';
import { formatDuration, parseDuration } from '../../../../lib/base/duration.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import { LONGEST_LEASE, type exchangesApi } from '../../../../lib/contract/exchanges.js';
import type { RequestOf } from '../../../../lib/contract/operation.js';
import { lockUntilCommit } from '../../../../lib/store/locks.js';
import {
  countLeases,
  deleteExpiredLeases,
  extendLeases,
} from '../../../../lib/store/watch-list.js';
import type { Change } from '../../context.js';

/** A read-only token can take leases, and every OCSP responder holds them all in memory. */
export const MOST_LEASES = 20_000;

/** Resolves to when the lease ends. Responders see it with their first request after the commit. */
export async function keepStatusChecks(
  { tx, now }: Change,
  request: RequestOf<typeof exchangesApi.operations.keepStatusChecks>,
): Promise<Date> {
  const { devices = [], sources = [] } = request;
  const duration = parseDuration(request.for);
  if (duration > LONGEST_LEASE) {
    const message = `The longest lease is ${formatDuration(LONGEST_LEASE)}.`;
    throw new PkilabError('invalidArgument', message, { hint: 'Ask again before it ends.' });
  }
  const until = addTime(now, duration);
  const addresses = sources.map((source) => canonicalIp(source) ?? source);

  lockUntilCommit(tx, 'watch leases');
  await deleteExpiredLeases(tx, now);
  await extendLeases(tx, 'device', devices, until);
  await extendLeases(tx, 'source', addresses, until);
  if ((await countLeases(tx)) > MOST_LEASES) {
    const message = `At most ${MOST_LEASES} devices and addresses can be under lease at once.`;
    throw new PkilabError('tooLarge', message, {
      hint: 'Wait for leases to end. A device that has an address needs none.',
    });
  }
  return until;
}
