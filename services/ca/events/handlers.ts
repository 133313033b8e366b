import type { eventsApi } from '../../../lib/contract/events.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function eventsHandlers(ca: Ca): Handlers<typeof eventsApi> {
  void ca;
  return {} as Handlers<typeof eventsApi>;
}
