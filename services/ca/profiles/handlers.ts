import type { profilesApi } from '../../../lib/contract/profiles.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function profilesHandlers(ca: Ca): Handlers<typeof profilesApi> {
  void ca;
  return {} as Handlers<typeof profilesApi>;
}
