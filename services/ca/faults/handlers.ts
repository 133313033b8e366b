import type { faultsApi } from '../../../lib/contract/faults.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function faultsHandlers(ca: Ca): Handlers<typeof faultsApi> {
  void ca;
  return {} as Handlers<typeof faultsApi>;
}
