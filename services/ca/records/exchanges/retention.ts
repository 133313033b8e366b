import { addTime } from '../../../../lib/base/clock.js';
import { parseDuration } from '../../../../lib/base/duration.js';
import { BUDGETS, type Budget, type RetentionView } from '../../../../lib/contract/exchanges.js';
import {
  deleteExchangesBefore,
  measureBudgets,
  readRetention,
  trimBudget,
  writeRetention,
  type Retention,
} from '../../../../lib/store/exchanges.js';
import { audit, type Ca, type Change } from '../../context.js';

const MEGABYTE = 1_000_000;

const PERCENT_OF_SPACE: Record<Budget, number> = {
  enrollments: 50,
  refusals: 20,
  status: 20,
  other: 10,
};

function maxBytesOf(budget: Budget, { maxMegabytes }: Retention): number {
  return (maxMegabytes * MEGABYTE * PERCENT_OF_SPACE[budget]) / 100;
}

export async function pruneExchanges({ database, clock }: Ca): Promise<void> {
  const retention = await readRetention(database);
  await deleteExchangesBefore(database, addTime(clock.now(), -parseDuration(retention.maxAge)));
  for (const { budget, usedBytes } of await measureBudgets(database)) {
    const maxBytes = maxBytesOf(budget, retention);
    if (usedBytes > maxBytes) await trimBudget(database, budget, maxBytes);
  }
}

export async function updateRetention(change: Change, request: Partial<Retention>): Promise<void> {
  await writeRetention(change.tx, request);
  const { maxAge, maxMegabytes } = await readRetention(change.tx);
  audit(change, 'retention.update', 'exchanges', `${maxAge}, ${maxMegabytes} MB`);
}

export async function describeRetention({ database }: Ca): Promise<RetentionView> {
  const retention = await readRetention(database);
  const uses = await measureBudgets(database);
  const budgets = BUDGETS.map((name) => {
    const { count = 0, usedBytes = 0 } = uses.find((use) => use.budget === name) ?? {};
    return { name, count, usedBytes, maxBytes: maxBytesOf(name, retention) };
  });
  return { ...retention, budgets };
}
