import type { devicesApi } from '../../../lib/contract/devices.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function devicesHandlers(ca: Ca): Handlers<typeof devicesApi> {
  void ca;
  return {} as Handlers<typeof devicesApi>;
}
