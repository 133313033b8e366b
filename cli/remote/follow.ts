import { setTimeout as sleep } from 'node:timers/promises';
import { PkilabError } from '../../lib/base/errors.js';
import type { CallOptions } from '../../lib/contract/operation.js';
import { jsonLines, show } from '../output/print.js';
import type { Context } from './context.js';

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

/** Prints a stream until Ctrl-C. With `--json` each item is one line. */
export async function tail<Item extends { id: string }>(
  { terminal, flags, note }: Context,
  after: string | undefined,
  open: OpenStream<Item>,
  describe: (item: Item) => string[],
): Promise<void> {
  const items = follow(open, {
    after,
    signal: terminal.signal,
    onLive: (isFirst) => note(isFirst ? 'Watching. Ctrl-C stops.' : 'The server is back.'),
    onLost: () => note('Lost the server. Waiting for it to come back.'),
  });
  for await (const item of items) {
    show(terminal.stdout, flags.json ? jsonLines(item) : describe(item));
  }
}
