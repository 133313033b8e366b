// The CRLs of one issuer name are made one at a time, so that numbers and dates only rise.
import { setTimeout as sleep } from 'node:timers/promises';
import { isFutureDated } from '../../../../lib/base/clock-skew.js';
import type { Clock } from '../../../../lib/base/clock.js';
import { loadCatalog, readCatalogVersion } from '../../../../lib/store/catalog.js';
import { crlScope, type CrlKind, type CrlScope } from '../../../../lib/store/crl-scope.js';
import { readCrlSeries } from '../../../../lib/store/crls.js';
import type { Transaction } from '../../../../lib/store/database.js';
import { lockUntilCommit } from '../../../../lib/store/locks.js';
import { withThrowawayCas } from '../../../../lib/store/specimens.js';
import { inTransaction } from '../../../../lib/store/transaction.js';
import { catalogWith, type Ca } from '../../context.js';

/** In milliseconds. A timer can fire slightly before the clock shows its time. */
const TIMER_MARGIN = 2;

/** One transaction that has the CRLs of a name to itself, on every replica. */
export interface CrlTurn extends Pick<Ca, 'keys' | 'publicUrl' | 'clock'> {
  tx: Transaction;
  scope: CrlScope;
}

/** The last turn asked for, by name. Callers wait here, and not each on a connection of the pool. */
const queues = new WeakMap<Ca, Map<string, Promise<unknown>>>();

export async function takeCrlTurn<Result>(
  ca: Ca,
  authorityId: number,
  kind: CrlKind,
  work: (turn: CrlTurn) => Promise<Result>,
): Promise<Result> {
  const { database, publicUrl, clock } = ca;
  const catalog = await catalogWith(ca, authorityId);
  const known = crlScope(catalog, catalog.authorityById(authorityId), kind);
  const name = known.issuerName.toString('hex');

  return inQueue(ca, name, async () => {
    // The last CRL may be from a replica whose clock is fast. That wait needs no lock.
    const { lastThisUpdate } = await readCrlSeries(database, known);
    if (!isFutureDated(lastThisUpdate, clock.now())) await waitUntil(clock, lastThisUpdate);

    return ca.keys.forTransaction((keys) =>
      inTransaction(database, async (tx) => {
        lockUntilCommit(tx, `crl ${name}`);
        // Another authority may have taken the name while this waited, and its CRL be the last.
        const isSame = (await readCatalogVersion(tx)) === catalog.version;
        const current = isSame
          ? catalog
          : await withThrowawayCas(tx, await loadCatalog(tx), authorityId);
        const scope = crlScope(current, current.authorityById(authorityId), kind);
        return work({ tx, scope, keys, publicUrl, clock });
      }),
    );
  });
}

export async function waitUntil(clock: Clock, time: Date): Promise<void> {
  const left = time.getTime() - clock.now().getTime();
  if (left > 0) await sleep(left + TIMER_MARGIN);
}

function inQueue<Result>(ca: Ca, name: string, work: () => Promise<Result>): Promise<Result> {
  const byName = queues.get(ca) ?? new Map<string, Promise<unknown>>();
  const result = (byName.get(name) ?? Promise.resolve()).then(work);
  // The queue must not keep a CRL's megabytes, nor pass an error on.
  const forget = () => {
    if (byName.get(name) === last) byName.delete(name);
  };
  const last = result.then(forget, forget);
  queues.set(ca, byName.set(name, last));
  return result;
}
