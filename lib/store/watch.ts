import { SECOND } from '../runtime/duration.js';
import { toPkilabError } from '../runtime/errors.js';
import type { Logger } from '../runtime/log.js';
import { READ_ONLY_STATE } from '../runtime/outage.js';
import { repeat, type Repeater } from '../runtime/repeat.js';
import type { Database } from './database.js';
import { checkWritable } from './lab.js';

/** Logs the start and the end of an outage, and helps the pool out of one. */
export function watchDatabase(database: Database, log: Logger): Repeater {
  let trouble: string | undefined;
  return repeat(SECOND, async () => {
    try {
      await checkWritable(database);
      if (trouble) log.info('The database works again.');
      trouble = undefined;
    } catch (error) {
      const { message } = toPkilabError(error);
      if (message !== trouble) log.error(message);
      trouble = message;
      // A connection stays read-only for life, though new ones may reach a primary again.
      if ((error as { code?: string }).code === READ_ONLY_STATE) void database.close();
    }
  });
}
