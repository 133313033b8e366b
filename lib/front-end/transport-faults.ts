import { setTimeout as sleep } from 'node:timers/promises';
import { parseDuration } from '../base/duration.js';
import type { FaultView } from '../contract/faults.js';
import { textReply, type DeviceAnswer } from './http.js';

/** Acts out the faults that all protocols share. Any other fault is left to `handle`. */
export async function withTransportFault(
  fault: FaultView | undefined,
  handle: () => Promise<DeviceAnswer>,
): Promise<DeviceAnswer> {
  switch (fault?.kind) {
    case 'drop':
      return 'drop';
    case 'drop-reply':
      await handle();
      return 'drop';
    case 'http-error':
      return textReply(fault.status ?? 503, `This error is on purpose: fault ${fault.id}.`);
    case 'delay':
      await sleep(parseDuration(fault.delay ?? '0s'), undefined, { ref: false });
      return handle();
    default:
      return handle();
  }
}
