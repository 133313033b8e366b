import type { junosApi } from '../../../lib/contract/junos.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function junosHandlers(ca: Ca): Handlers<typeof junosApi> {
  void ca;
  return {} as Handlers<typeof junosApi>;
}
