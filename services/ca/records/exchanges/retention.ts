import { addTime } from '../../../../lib/base/clock.js';
import { parseDuration } from '../../../../lib/base/duration.js';
import { BUDGETS, type Budget, type RetentionView } from '../../../../lib/contract/exchanges.js';
import {
  deleteExchangesBefore,
  measureBudgets,
  readRetention,
  trimBudget,
  writeRetention,
  type BudgetUse,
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

/** Watched checks may take this much of their budget. The others have whatever is left of it. */
const WATCHED_SHARE = 0.75;

function maxBytesOf(budget: Budget, { maxMegabytes }: Retention): number {
  return (maxMegabytes * MEGABYTE * PERCENT_OF_SPACE[budget]) / 100;
}

function maxWatchedBytesOf(budget: Budget, retention: Retention): number {
  return maxBytesOf(budget, retention) * WATCHED_SHARE;
}

export async function pruneExchanges({ database, clock }: Ca): Promise<void> {
  const retention = await readRetention(database);
  await deleteExchangesBefore(database, addTime(clock.now(), -parseDuration(retention.maxAge)));
  const uses = await measureBudgets(database);
  for (const use of uses) {
    const maxBytes = roomFor(use, uses, retention);
    if (use.usedBytes > maxBytes) await trimBudget(database, use, maxBytes);
  }
}

function roomFor(
  { budget, isWatched }: BudgetUse,
  uses: BudgetUse[],
  retention: Retention,
): number {
  const forWatched = maxWatchedBytesOf(budget, retention);
  if (isWatched) return forWatched;
  const watched = totalOf(uses.filter((use) => use.budget === budget && use.isWatched));
  return maxBytesOf(budget, retention) - Math.min(watched.usedBytes, forWatched);
}

function totalOf(uses: BudgetUse[]): Pick<BudgetUse, 'count' | 'usedBytes'> {
  return {
    count: uses.reduce((sum, { count }) => sum + count, 0),
    usedBytes: uses.reduce((sum, { usedBytes }) => sum + usedBytes, 0),
  };
}

export async function updateRetention(change: Change, request: Partial<Retention>): Promise<void> {
  await writeRetention(change.tx, request);
  const { maxAge, maxMegabytes } = await readRetention(change.tx);
  audit(change, 'retention.update', 'exchanges', `${maxAge}, ${maxMegabytes} MB`);
}

export async function describeRetention({ database }: Ca): Promise<RetentionView> {
  const retention = await readRetention(database);
  const uses = await measureBudgets(database);
  const budgets = BUDGETS.map((name) => ({
    name,
    ...totalOf(uses.filter(({ budget }) => budget === name)),
    maxBytes: maxBytesOf(name, retention),
  }));
  const watched = {
    ...totalOf(uses.filter(({ isWatched }) => isWatched)),
    maxBytes: maxWatchedBytesOf('status', retention),
  };
  return { ...retention, budgets, watched };
}
