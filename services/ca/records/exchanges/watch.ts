import { setTimeout as sleep } from 'node:timers/promises';
import type { ExchangeFilter, ExchangeSummary } from '../../../../lib/contract/exchanges.js';
import type { CallOptions } from '../../../../lib/contract/operation.js';
import { exchangesBetween, lastExchangeId } from '../../../../lib/store/exchanges.js';
import type { Ca } from '../../context.js';

const POLL_INTERVAL = 200;
const MOST_AT_ONCE = 500;

/** Follows the table rather than this process, so that it sees what every replica records. */
export async function* watchExchanges(
  { database }: Ca,
  request: ExchangeFilter & { after?: string },
  { signal, onLive }: CallOptions,
): AsyncIterable<ExchangeSummary> {
  let after = request.after === undefined ? await lastExchangeId(database) : Number(request.after);
  onLive?.(String(after));
  while (!signal?.aborted) {
    const through = await lastExchangeId(database);
    if (through <= after) {
      await sleep(POLL_INTERVAL);
      continue;
    }
    const range = { after, through, limit: MOST_AT_ONCE };
    const found = await exchangesBetween(database, request, range);
    yield* found;
    after = found.length === MOST_AT_ONCE ? Number(found.at(-1)?.id) : through;
  }
}
