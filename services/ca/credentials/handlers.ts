import type { credentialsApi } from '../../../lib/contract/credentials.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function credentialsHandlers(ca: Ca): Handlers<typeof credentialsApi> {
  void ca;
  return {} as Handlers<typeof credentialsApi>;
}
