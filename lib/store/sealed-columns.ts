// Everything in the database that is sealed under the master key, or derived from it.
import type { Transaction } from './database.js';

export interface SealedColumn {
  table: string;
  column: string;
  /** A digest is an HMAC, from `Vault.digestSecret`. */
  holds: 'key' | 'secret' | 'digest';
}

/** A rotation of the master key rewrites these, and `lab.master_key_check`. */
export const SEALED_COLUMNS: readonly SealedColumn[] = [
  { table: 'authorities', column: 'sealed_key', holds: 'key' },
  { table: 'agents', column: 'sealed_key', holds: 'key' },
  { table: 'status_imports', column: 'sealed_key', holds: 'key' },
  { table: 'credentials', column: 'sealed_secret', holds: 'secret' },
  { table: 'credentials', column: 'secret_digest', holds: 'digest' },
  { table: 'devices', column: 'sealed_secret', holds: 'secret' },
  { table: 'devices', column: 'secret_digest', holds: 'digest' },
  { table: 'requests', column: 'secret_digest', holds: 'digest' },
  { table: 'acme_accounts', column: 'secret_digest', holds: 'digest' },
  { table: 'tokens', column: 'digest', holds: 'digest' },
];

/** Replaces each value of the column, and returns how many there were. */
export async function rewriteColumn(
  tx: Transaction,
  { table, column }: SealedColumn,
  rewrite: (value: Buffer) => Buffer,
): Promise<number> {
  // Rows are told by their place, which the lock keeps from changing.
  await tx`lock table ${tx(table)} in exclusive mode`;
  const rows = await tx<{ place: string; value: Buffer }[]>`
    select ctid::text as place, ${tx(column)} as value
    from ${tx(table)} where ${tx(column)} is not null`;
  if (rows.length === 0) return 0;
  const places = rows.map(({ place }) => place).join(' ');
  const values = rows.map(({ value }) => rewrite(value).toString('hex')).join(' ');
  await tx`
    update ${tx(table)} as stored set ${tx(column)} = decode(fresh.hex, 'hex')
    from unnest(string_to_array(${places}, ' ')::tid[], string_to_array(${values}, ' '))
      as fresh (place, hex)
    where stored.ctid = fresh.place`;
  return rows.length;
}
