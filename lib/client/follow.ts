import { setTimeout as sleep } from 'node:timers/promises';
import { PkilabError } from '../base/errors.js';
import type { CallOptions } from '../contract/operation.js';

const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 2000;

export type OpenStream<Item> = (
  after: string | undefined,
  options: CallOptions,
) => AsyncIterable<Item>;

export interface FollowOptions {
  after?: string;
  /** The server has answered already, so even a first failure is an outage to wait out. */
  isResuming?: boolean;
  signal?: AbortSignal;
  /** Called each time that nothing more can be missed. */
  onLive?(isFirst: boolean): void;
  /** Called once for each outage. */
  onLost?(): void;
}

/** A stream that resumes after its last item when the server comes back. Only the signal ends it. */
export async function* follow<Item extends { id: string }>(
  open: OpenStream<Item>,
  options: FollowOptions,
): AsyncGenerator<Item> {
  const { signal } = options;
  let { after } = options;
  let hasBeenLive = options.isResuming ?? false;
  let pause = FIRST_PAUSE;
  const onLive = (lastId?: string) => {
    after ??= lastId;
    options.onLive?.(!hasBeenLive);
    hasBeenLive = true;
    pause = FIRST_PAUSE;
  };

  while (!signal?.aborted) {
    try {
      for await (const item of open(after, { signal, onLive })) {
        after = item.id;
        yield item;
      }
    } catch (error) {
      if (!hasBeenLive || !isOutage(error)) throw error;
    }
    if (signal?.aborted) return;
    if (pause === FIRST_PAUSE) options.onLost?.();
    await sleep(pause, undefined, { signal }).catch(() => undefined);
    pause = Math.min(2 * pause, LONGEST_PAUSE);
  }
}

export function isOutage(error: unknown): boolean {
  return error instanceof PkilabError && error.kind === 'unavailable';
}
