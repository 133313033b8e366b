// An attempt against a mock gateway, on a clock that moves only when both have nothing to do.
import { setImmediate } from 'node:timers/promises';
import { onTestFinished, vi } from 'vitest';
import { PkilabError } from '../../lib/base/errors.js';
import { attemptIke, type IkePlan } from '../../testbench/probes/ike/initiator.js';
import type { Payload } from '../../testbench/probes/ike/message.js';
import { startMockGateway, type Script } from './mock-gateway.js';
import { makeCa, makeParty, type Party } from './parties.js';

export const root = await makeCa('Root');
export const gatewayParty = await makeParty('gateway', root);
export const peer = await makeParty('peer', root);

export const TIMEOUT = 10_000;
const STEP = 50;
/** Many more turns of the event loop than a round trip on loopback takes. */
const TURNS_IN_A_STEP = 20;

/** The probe's timers that are running. Others in this process, such as the runner's, are left out. */
function watchOwnTimers() {
  const running = new Set<unknown>();
  const { setTimeout: set, clearTimeout: clear } = globalThis;
  // Each keeps the fake's own properties, by which the real ones are put back.
  const watchedSet = (
    callback: (...args: unknown[]) => void,
    delay: number,
    ...args: unknown[]
  ) => {
    const timer = set(() => {
      running.delete(timer);
      callback(...args);
    }, delay);
    if (new Error().stack!.includes('testbench/probes')) running.add(timer);
    return timer;
  };
  const watchedClear = (timer: NodeJS.Timeout) => {
    running.delete(timer);
    clear(timer);
  };
  Object.assign(globalThis, {
    setTimeout: Object.assign(watchedSet, set),
    clearTimeout: Object.assign(watchedClear, clear),
  });
  return running;
}

async function onSteppedClock<Result>(work: () => Promise<Result>) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const timers = watchOwnTimers();
  let isOver = false;
  const result = work().finally(() => (isOver = true));
  result.catch(() => undefined);
  while (!isOver) {
    vi.advanceTimersByTime(STEP);
    for (let turn = 0; turn < TURNS_IN_A_STEP; turn++) await setImmediate();
  }
  vi.useRealTimers();
  if (timers.size > 0) throw new Error('The attempt left a timer running.');
  return result;
}

export async function stage(script: Script = {}, party: Party = gatewayParty) {
  const gateway = await startMockGateway(party, script);
  onTestFinished(() => gateway.close());
  const attempt = (plan: Partial<IkePlan> = {}) =>
    onSteppedClock(() =>
      attemptIke({
        address: gateway.address,
        presented: peer,
        trustAnchors: [root.certificate],
        timeout: TIMEOUT,
        ...plan,
      }),
    );
  /** The error that the attempt ends in, which must be one of ours and have a hint. */
  async function failure(plan?: Partial<IkePlan>) {
    const ending: unknown = await attempt(plan).catch((error: unknown) => error);
    if (ending instanceof PkilabError && ending.hint) return ending;
    throw new Error(`It ended in ${JSON.stringify(ending)}`, { cause: ending });
  }
  return { ...gateway, attempt, failure };
}

/** For a script: changes the body of each payload of one type. */
export function changing(type: number, change: (body: Buffer) => Buffer) {
  return (payloads: Payload[]) =>
    payloads.map((each) => (each.type === type ? { type, body: change(each.body) } : each));
}

export function without(type: number) {
  return (payloads: Payload[]) => payloads.filter((each) => each.type !== type);
}

export function adding(...more: Payload[]) {
  return (payloads: Payload[]) => [...payloads, ...more];
}

export function lastBitFlipped(bytes: Buffer) {
  return Buffer.concat([bytes.subarray(0, -1), Buffer.of(bytes.at(-1)! ^ 1)]);
}
