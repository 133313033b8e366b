import { setImmediate as nextTurn } from 'node:timers/promises';

const TURN = 100;

/**
 * Works through a long list a part at a time. Between the parts the process answers OCSP and others,
 * and within one the statements travel to Postgres together.
 */
export async function inTurns<Item>(
  items: readonly Item[],
  work: (item: Item) => Promise<unknown> | void,
): Promise<void> {
  for (let start = 0; start < items.length; start += TURN) {
    await Promise.all(items.slice(start, start + TURN).map(async (item) => work(item)));
    await nextTurn();
  }
}
