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

export async function hasMasterKeyCheck(sql: Sql, sealed: Buffer): Promise<boolean> {
  // `execute` sends it now, ahead of whatever the caller sends next.
  const rows = await sql`select from lab where master_key_check = ${sealed}`.execute();
  return rows.length > 0;
}

/**
 * Waits for the changes in hand, each of which has read this table, and holds back all others until
 * the commit. Returns the master key's check.
 */
export async function lockLab(tx: Transaction): Promise<Buffer> {
  await tx`lock table lab in access exclusive mode`;
  const rows = await tx<{ masterKeyCheck: Buffer }[]>`select master_key_check from lab`;
  return onlyRow(rows).masterKeyCheck;
}

/** Where other pkilab processes connect from. One with another user, as `ocsp` has, is left out. */
export async function otherSessions(sql: Sql): Promise<string[]> {
  const rows = await sql<{ source: string }[]>`
    select distinct coalesce(host(client_addr), 'the same machine') as source from pg_stat_activity
    where datname = current_database() and usename = session_user and pid <> pg_backend_pid()
      and application_name = current_setting('application_name')
    order by 1`;
  return rows.map(({ source }) => source);
}
