// What a lab's database holds is asked of Postgres, so that no new table can be forgotten.
import { onlyRow, type Sql } from '../database.js';
import type { Sequence, Table } from './format.js';

export interface ForeignKey {
  table: string;
  name: string;
  definition: string;
}

export async function listTables(sql: Sql): Promise<Table[]> {
  const found = await sql<Omit<Table, 'rows'>[]>`
    select t.relname as name, array_agg(c.attname::text order by c.attnum) as columns
    from pg_class t join pg_attribute c on c.attrelid = t.oid
    where t.relnamespace = ${labSchema(sql)} and t.relkind = 'r'
      and c.attnum > 0 and not c.attisdropped and c.attgenerated = ''
    group by t.relname order by t.relname`;
  const tables: Table[] = [];
  for (const table of found) tables.push({ ...table, rows: await countRows(sql, table.name) });
  return tables;
}

export async function countRows(sql: Sql, table: string): Promise<number> {
  return onlyRow(await sql.unsafe<{ count: number }[]>(`select count(*) from ${quote(table)}`))
    .count;
}

/** Those that have been drawn from. */
export function listSequences(sql: Sql): Promise<Sequence[]> {
  return sql<Sequence[]>`
    select sequencename as name, last_value as value from pg_sequences
    where schemaname = current_schema() and last_value is not null order by sequencename`;
}

export function listForeignKeys(sql: Sql): Promise<ForeignKey[]> {
  return sql<ForeignKey[]>`
    select t.relname as table, k.conname as name, pg_get_constraintdef(k.oid) as definition
    from pg_constraint k join pg_class t on t.oid = k.conrelid
    where k.contype = 'f' and t.relnamespace = ${labSchema(sql)}`;
}

/** As COPY names it. */
export function tableWithColumns({ name, columns }: Table): string {
  return `${quote(name)} (${columns.map(quote).join(', ')})`;
}

export function quote(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`;
}

function labSchema(sql: Sql) {
  return sql`(select oid from pg_namespace where nspname = current_schema())`;
}
