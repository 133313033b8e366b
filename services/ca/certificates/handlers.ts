import type { certificatesApi } from '../../../lib/contract/certificates.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function certificatesHandlers(ca: Ca): Handlers<typeof certificatesApi> {
  void ca;
  return {} as Handlers<typeof certificatesApi>;
}
