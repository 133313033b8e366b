import { setTimeout as sleep } from 'node:timers/promises';
import { formatTime } from '../../../../lib/base/clock.js';
import { coalesce } from '../../../../lib/base/coalesce.js';
import type { eventsApi, EventView } from '../../../../lib/contract/events.js';
import type { Handlers } from '../../../../lib/contract/operation.js';
import { listAudit } from '../../../../lib/store/audit.js';
import {
  eventsBetween,
  listEvents,
  placeEvents,
  type EventRow,
} from '../../../../lib/store/events.js';
import type { Ca } from '../../context.js';

const POLL_INTERVAL = 200;
const MOST_AT_ONCE = 1000;

export function eventsHandlers({ database }: Ca): Handlers<typeof eventsApi> {
  const lastPosition = coalesce(() => placeEvents(database));

  return {
    async listEvents(request) {
      await lastPosition();
      const { rows, nextPageToken } = await listEvents(database, request);
      return { events: rows.map(eventView), nextPageToken };
    },

    // It follows the table rather than this process, so that it sees what every replica does.
    async *watchEvents({ after, ...filter }, { signal, onLive }) {
      // An id beyond the last is from before a restore, and waiting for it would skip events.
      let position = Math.min(Number(after ?? Infinity), await lastPosition());
      onLive?.(String(position));
      while (!signal?.aborted) {
        const through = Math.min(await lastPosition(), position + MOST_AT_ONCE);
        if (through <= position) {
          await sleep(POLL_INTERVAL);
          continue;
        }
        yield* (await eventsBetween(database, filter, position, through)).map(eventView);
        position = through;
      }
    },

    async listAuditEntries(request) {
      const { rows, nextPageToken } = await listAudit(database, request);
      const entries = rows.map((row) => ({ ...row, id: String(row.id), at: formatTime(row.at) }));
      return { entries, nextPageToken };
    },
  };
}

function eventView({ id, at, type, authority, message, ...row }: EventRow): EventView {
  return {
    id: String(id),
    at: formatTime(at),
    type,
    authority,
    device: row.device ?? undefined,
    serial: row.serial ?? undefined,
    message,
    renewal: row.renewal ? { evidence: 'issuedOnly', warnings: [], ...row.renewal } : undefined,
  };
}
