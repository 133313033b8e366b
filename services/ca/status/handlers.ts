import type { statusApi } from '../../../lib/contract/status.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function statusHandlers(ca: Ca): Handlers<typeof statusApi> {
  void ca;
  return {} as Handlers<typeof statusApi>;
}
