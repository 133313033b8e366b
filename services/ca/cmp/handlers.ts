import type { cmpApi } from '../../../lib/contract/cmp.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function cmpHandlers(ca: Ca): Handlers<typeof cmpApi> {
  void ca;
  return {} as Handlers<typeof cmpApi>;
}
