import { follow, type OpenStream } from '../../lib/client/follow.js';
import { jsonLines, show } from '../output/print.js';
import type { Context } from './context.js';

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
