import type { scepApi } from '../../../lib/contract/scep.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function scepHandlers(ca: Ca): Handlers<typeof scepApi> {
  void ca;
  return {} as Handlers<typeof scepApi>;
}
