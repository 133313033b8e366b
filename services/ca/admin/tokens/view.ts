import { formatOptionalTime, formatTime } from '../../../../lib/base/clock.js';
import type { TokenView } from '../../../../lib/contract/tokens.js';
import type { TokenRow } from '../../../../lib/store/tokens.js';

export function tokenState({ revokedAt, expiresAt }: TokenRow, now: Date): TokenView['state'] {
  if (revokedAt) return 'revoked';
  return expiresAt && expiresAt <= now ? 'expired' : 'active';
}

export function tokenView(row: TokenRow, now: Date): TokenView {
  return {
    name: row.name,
    role: row.role,
    state: tokenState(row, now),
    configured: row.configured,
    createdAt: formatTime(row.createdAt),
    expiresAt: formatOptionalTime(row.expiresAt),
    revokedAt: formatOptionalTime(row.revokedAt),
  };
}
