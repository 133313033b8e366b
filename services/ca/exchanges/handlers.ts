import type { exchangesApi } from '../../../lib/contract/exchanges.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function exchangesHandlers(ca: Ca): Handlers<typeof exchangesApi> {
  void ca;
  return {} as Handlers<typeof exchangesApi>;
}
