import type { Delivery } from '../contract/enrollment.js';
import type { FaultView } from '../contract/faults.js';
import type { DeviceAnswer, DeviceRequest } from './http.js';
import { interruptionBy } from './transport-faults.js';

export interface Outlook {
  /** The answer, if the fault keeps the request from being handled. */
  interruption?: DeviceAnswer;
  /** The fault that will keep the reply from the device. The CA must be told of it. */
  spoiler?: Delivery['fault'];
}

/** `interruptionBy` for an enrollment, whose certificate must not count if its reply is spoiled. */
export async function outlookUnder(
  fault: FaultView | undefined,
  request: DeviceRequest,
): Promise<Outlook> {
  // Some clients close their sending side with the request, and go on listening.
  const wasOpen = !request.hasClosed?.();
  const interruption = await interruptionBy(fault);
  const hasGivenUp = wasOpen && request.hasClosed?.();
  const isHarmless = fault?.kind === 'delay' && !hasGivenUp;
  return { interruption, spoiler: isHarmless ? undefined : fault?.kind };
}
