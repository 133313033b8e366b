import { onlyRow, type Sql, type Transaction } from './database.js';
import { tableExists } from './migrate.js';

/** Undefined until a first start has committed. It may be asked before any migration. */
export async function readMasterKeyCheck(sql: Sql): Promise<Buffer | undefined> {
  if (!(await tableExists(sql, 'lab'))) return undefined;
  const rows = await sql<{ masterKeyCheck: Buffer | null }[]>`select master_key_check from lab`;
  return onlyRow(rows).masterKeyCheck ?? undefined;
}

export async function writeMasterKeyCheck(tx: Transaction, sealed: Buffer): Promise<void> {
  await tx`update lab set master_key_check = ${sealed}`;
}

/** Asks for the right to write, and writes nothing. */
export async function checkWritable(sql: Sql): Promise<void> {
  await sql`update lab set only_row = true where false`;
}

/** Such as "15.18 (Debian 15.18-0+deb12u1)". */
export async function readPostgresVersion(sql: Sql): Promise<string> {
  const rows = await sql<
    { version: string }[]
  >`select current_setting('server_version') as version`;
  return onlyRow(rows).version;
}
