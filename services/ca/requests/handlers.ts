import type { requestsApi } from '../../../lib/contract/requests.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function requestsHandlers(ca: Ca): Handlers<typeof requestsApi> {
  void ca;
  return {} as Handlers<typeof requestsApi>;
}
