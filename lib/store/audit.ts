import type { Sql, Transaction } from './database.js';
import { pageById, type Page, type PageRequest } from './pages.js';
import { writeBehind } from './transaction.js';

export interface AuditEntry {
  at: Date;
  actor: string;
  /** `noun.verb`, such as `certificate.revoke`. */
  action: string;
  target: string;
  detail: string;
}

/** Takes a transaction, so that a change and its entry commit together. */
export function appendAudit(tx: Transaction, entry: AuditEntry): void {
  const insert = tx`
    insert into audit (at, actor, action, target, detail)
    values (${entry.at}, ${entry.actor}, ${entry.action}, ${entry.target}, ${entry.detail})`;
  writeBehind(tx, insert);
}

export function listAudit(
  sql: Sql,
  { actor, action, target, ...page }: PageRequest & Partial<AuditEntry>,
): Promise<Page<AuditEntry & { id: number }>> {
  return pageById(
    page,
    (beforeId, limit) => sql<(AuditEntry & { id: number })[]>`
      select * from audit where id < ${beforeId}
      ${actor ? sql`and actor = ${actor}` : sql``}
      ${action ? sql`and action = ${action}` : sql``}
      ${target ? sql`and target = ${target}` : sql``}
      order by id desc limit ${limit}`,
  );
}
