import type { enrollmentApi } from '../../../lib/contract/enrollment.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function enrollmentHandlers(ca: Ca): Handlers<typeof enrollmentApi> {
  void ca;
  return {} as Handlers<typeof enrollmentApi>;
}
