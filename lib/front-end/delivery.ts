import type { Delivery } from '../contract/enrollment.js';
import type { FaultView } from '../contract/faults.js';
import type { DeviceRequest } from './http.js';

/**
 * What an enrollment front end tells the CA with a request, so that a certificate is not counted as
 * delivered in a reply that the lab is about to spoil. Call it once any interruption has passed.
 */
export function deliveryOf(
  request: DeviceRequest,
  fault: FaultView | undefined,
  warnings: readonly string[],
): Delivery {
  // A delayed reply is sound, unless the device has stopped waiting for it.
  const isHarmless = fault?.kind === 'delay' && !request.hasHungUp?.();
  return { fault: isHarmless ? undefined : fault?.kind, warnings: [...warnings] };
}
