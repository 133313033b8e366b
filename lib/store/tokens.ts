import type { Role } from '../contract/operation.js';
import type { Sql, Transaction } from './database.js';
import { pageByName, type Page, type PageRequest } from './pages.js';

export interface TokenRow {
  name: string;
  role: Role;
  digest: Buffer;
  configured: boolean;
  createdAt: Date;
  expiresAt: Date | null;
  revokedAt: Date | null;
}

/** False where the name is taken. */
export async function insertToken(tx: Transaction, token: TokenRow): Promise<boolean> {
  const rows = await tx`insert into tokens ${tx(token)} on conflict (name) do nothing returning 1`;
  return rows.length > 0;
}

export async function findToken(sql: Sql, name: string): Promise<TokenRow | undefined> {
  const [row] = await sql<TokenRow[]>`select * from tokens where name = ${name}`;
  return row;
}

export async function findTokenByDigest(sql: Sql, digest: Buffer): Promise<TokenRow | undefined> {
  const [row] = await sql<TokenRow[]>`select * from tokens where digest = ${digest}`;
  return row;
}

export function listTokens(sql: Sql, request: PageRequest): Promise<Page<TokenRow>> {
  return pageByName(
    request,
    (afterName, limit) => sql<TokenRow[]>`
      select * from tokens where name > ${afterName} order by name limit ${limit}`,
  );
}

export async function markTokenRevoked(tx: Transaction, name: string, at: Date): Promise<void> {
  await tx`update tokens set revoked_at = ${at} where name = ${name} and revoked_at is null`;
}

export async function removeToken(tx: Transaction, name: string): Promise<void> {
  await tx`delete from tokens where name = ${name}`;
}
