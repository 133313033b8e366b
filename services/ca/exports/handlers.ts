import type { exportsApi } from '../../../lib/contract/exports.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function exportsHandlers(ca: Ca): Handlers<typeof exportsApi> {
  void ca;
  return {} as Handlers<typeof exportsApi>;
}
