import type { authoritiesApi } from '../../../lib/contract/authorities.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function authoritiesHandlers(ca: Ca): Handlers<typeof authoritiesApi> {
  void ca;
  return {} as Handlers<typeof authoritiesApi>;
}
