import type { systemApi } from '../../../lib/contract/system.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function systemHandlers(ca: Ca): Handlers<typeof systemApi> {
  void ca;
  return {} as Handlers<typeof systemApi>;
}
