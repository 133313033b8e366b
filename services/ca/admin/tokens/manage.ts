import { addTime } from '../../../../lib/base/clock.js';
import { parseDuration } from '../../../../lib/base/duration.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { RequestOf, Role } from '../../../../lib/contract/operation.js';
import type { tokensApi, TokenView } from '../../../../lib/contract/tokens.js';
import type { Sql } from '../../../../lib/store/database.js';
import { lockUntilCommit } from '../../../../lib/store/locks.js';
import {
  findToken,
  findTokenByDigest,
  insertToken,
  markTokenRevoked,
  removeToken,
  type TokenRow,
} from '../../../../lib/store/tokens.js';
import { audit, type Change } from '../../context.js';
import { generateToken } from './secret.js';
import { tokenView } from './view.js';

/** The actor of the server's own changes, which no token may pass for. */
const SYSTEM = 'system';

export async function createToken(
  change: Change,
  { name, role, expiresIn }: RequestOf<typeof tokensApi.operations.createToken>,
): Promise<TokenView> {
  const token = generateToken();
  const expiresAt = expiresIn ? addTime(change.now, parseDuration(expiresIn)) : null;
  const row = { ...newRow(change, name, role, token), expiresAt };
  if (name === SYSTEM || !(await insertToken(change.tx, row))) {
    throw new PkilabError('alreadyExists', `The token name "${name}" is taken.`, {
      hint: 'Choose another name.',
    });
  }
  audit(change, 'token.create', name, role);
  return { ...tokenView(row, change.now), token };
}

/** Stores a token from the server's configuration, so that it is listed and can be revoked. */
export async function registerToken(change: Change, role: Role, token: string): Promise<TokenRow> {
  lockUntilCommit(change.tx, 'configured tokens');
  const row = { ...newRow(change, role, role, token), configured: true };
  const known = await findTokenByDigest(change.tx, row.digest);
  if (known?.role === role) return known;
  if (known) {
    const message = `The ${role} token is already in use with the ${known.role} role.`;
    throw new PkilabError('configuration', message, { hint: 'Give each role a token of its own.' });
  }
  for (let number = 2; !(await insertToken(change.tx, row)); number++) {
    row.name = `${role}-${number}`;
  }
  audit(change, 'token.create', row.name, `${role}, from the server's configuration`);
  return row;
}

export async function revokeToken(change: Change, name: string): Promise<TokenView> {
  const row = await requireToken(change.tx, name);
  if (!row.revokedAt) {
    await markTokenRevoked(change.tx, name, change.now);
    audit(change, 'token.revoke', name, row.role);
  }
  return tokenView(await requireToken(change.tx, name), change.now);
}

export async function deleteToken(change: Change, name: string): Promise<void> {
  const row = await requireToken(change.tx, name);
  if (row.configured) {
    const message = `Token "${name}" was given to a server, whose next start would bring it back.`;
    throw new PkilabError('conflict', message, { hint: 'Revoke it instead.' });
  }
  await removeToken(change.tx, name);
  audit(change, 'token.delete', name, row.role);
}

export async function requireToken(sql: Sql, name: string): Promise<TokenRow> {
  const row = await findToken(sql, name);
  if (row) return row;
  throw new PkilabError('notFound', 'There is no token of that name.', {
    hint: 'Give its name, not the token itself. See: pkilab token list',
  });
}

function newRow({ vault, now }: Change, name: string, role: Role, token: string): TokenRow {
  const digest = vault.digestSecret(token);
  return {
    name,
    role,
    digest,
    configured: false,
    createdAt: now,
    expiresAt: null,
    revokedAt: null,
  };
}
