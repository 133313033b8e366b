// Writes whose answer nobody needs travel with the next statement, or with the commit. Each round
// trip saved is worth more than the statement itself.
import type postgres from 'postgres';

/** A write fails with these when its transaction has failed, or ended, for another reason. */
const CONSEQUENCES = ['25P02', 'UNSAFE_TRANSACTION'];

type Work = (tx: postgres.TransactionSql) => unknown;

/** Each resolves to why the write failed, if it did. */
const outcomes = new WeakMap<postgres.TransactionSql, Promise<unknown>[]>();

/**
 * Runs the statement in its turn, without waiting for it. If it fails, Postgres refuses all that
 * follows, the commit included, and `begin` rejects with this statement's error.
 */
export function writeBehind(
  tx: postgres.TransactionSql,
  statement: postgres.PendingQuery<postgres.Row[]>,
): void {
  const own = outcomes.get(tx);
  if (!own) throw new Error('a write was sent outside a transaction');
  own.push(statement.execute().then(() => undefined, causeOf));
}

function causeOf(error: { code?: string }): unknown {
  return CONSEQUENCES.includes(error.code ?? '') ? undefined : error;
}

/** Lets every transaction of this database write behind. */
export function withWriteBehind(database: postgres.Sql): postgres.Sql {
  const plainBegin = database.begin.bind(database);

  async function begin(...given: [Work] | [mode: string, Work]): Promise<unknown> {
    const [mode, work] = given.length === 1 ? ['', ...given] : given;
    const own: Promise<unknown>[] = [];
    try {
      return await plainBegin(mode, (tx) => {
        outcomes.set(tx, own);
        return work(tx);
      });
    } catch (error) {
      throw (await Promise.all(own)).find(Boolean) ?? error;
    }
  }
  return Object.assign(database, { begin });
}
