import type { tokensApi } from '../../../lib/contract/tokens.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function tokensHandlers(ca: Ca): Handlers<typeof tokensApi> {
  void ca;
  return {} as Handlers<typeof tokensApi>;
}
