// The faults that all protocols share. A front end calls one function before it handles a request,
// and the other after.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseDuration } from '../base/duration.js';
import type { FaultView } from '../contract/faults.js';
import { textReply, type DeviceAnswer, type DeviceReply } from './http.js';

/** Waits out a delay fault. If the fault stops the request from being handled, returns its answer. */
export async function interruptionBy(
  fault: FaultView | undefined,
): Promise<DeviceAnswer | undefined> {
  if (fault?.kind === 'drop') return 'drop';
  if (fault?.kind === 'http-error') {
    return textReply(fault.status ?? 503, `This error is on purpose: fault ${fault.id}.`);
  }
  if (fault?.kind === 'delay') {
    await sleep(parseDuration(fault.delay ?? '0s'), undefined, { ref: false });
  }
  return undefined;
}

/** Returns the reply, unless the fault is to drop the connection after handling the request. */
export function unlessLost(reply: DeviceReply, fault: FaultView | undefined): DeviceAnswer {
  return fault?.kind === 'drop-reply' ? 'drop' : reply;
}
