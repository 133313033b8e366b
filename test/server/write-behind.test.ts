import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { connect, isUniqueViolation, type Database } from '../../lib/store/database.js';
import { inTransaction, writeBehind } from '../../lib/store/transaction.js';
import { scratchDatabase } from '../support/scratch.js';

let database: Database;

beforeEach(async () => {
  database = connect(await scratchDatabase(), { max: 1 });
  onTestFinished(() => database.end());
  await database`create table notes (id integer primary key)`;
});

const note = (tx, id) => writeBehind(tx, tx`insert into notes values (${id})`);
const notes = async (sql = database) => (await sql`select id from notes`).map(({ id }) => id);

test('a later statement sees the writes, and they commit', async () => {
  const seen = await inTransaction(database, (tx) => {
    for (const id of [1, 2]) note(tx, id);
    return notes(tx);
  });
  expect([seen, await notes()]).toEqual([
    [1, 2],
    [1, 2],
  ]);
});

test.each([
  ['nothing', () => 'done'],
  ['another write', (tx) => note(tx, 3)],
  ['a read', (tx) => notes(tx)],
])('a failed write that %s follows fails the transaction with its own error', async (_, next) => {
  // The second time its statements are prepared, and so travel together.
  for (let round = 0; round < 2; round++) {
    const transaction = inTransaction(database, (tx) => {
      for (const id of [1, 2, 2]) note(tx, id);
      return next(tx);
    });
    await expect(transaction).rejects.toSatisfy(isUniqueViolation);
    expect(await notes()).toEqual([]);
  }
});

test('a refusal after a write takes the write back', async () => {
  const transaction = inTransaction(database, (tx) => {
    note(tx, 1);
    throw new Error('refused');
  });
  await expect(transaction).rejects.toThrow('refused');
  expect(await notes()).toEqual([]);
});

test('a connection that breaks before the commit is no success', async () => {
  const transaction = inTransaction(database, (tx) => {
    note(tx, 1);
    writeBehind(tx, tx`select pg_terminate_backend(pg_backend_pid())`);
  });
  await expect(transaction).rejects.toThrow();
  expect(await notes()).toEqual([]);
});
