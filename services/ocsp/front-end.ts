import type { FrontEnd, FrontEndContext } from '../../lib/runtime/front-end.js';
import type { Database } from '../../lib/store/database.js';
import { readStatuses } from '../../lib/store/statuses.js';

export function createOcspFrontEnd(context: FrontEndContext & { database: Database }): FrontEnd {
  return {
    handle: () => undefined,
    checkReady: async () => void (await readStatuses(context.database, [])),
  };
}
