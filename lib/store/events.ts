import type { RenewalView } from '../contract/devices.js';
import type { EventView } from '../contract/events.js';
import { onlyRow, type Database, type Sql, type Transaction } from './database.js';
import { lockUntilCommit } from './locks.js';
import { pageById, type Page, type PageRequest } from './pages.js';
import type { StoredRenewal } from './renewals.js';
import { inTransaction, writeBehind } from './transaction.js';

export interface NewEvent {
  at: Date;
  type: EventView['type'];
  authority: string;
  device?: string | null;
  serial?: string | null;
  message: string;
  renewal?: RenewalView | null;
}

/** Its id is its position in commit order. */
export type EventRow = Omit<NewEvent, 'renewal'> & {
  id: number;
  /** One from before renewals had evidence has none. */
  renewal: (StoredRenewal & Partial<RenewalView>) | null;
};

export type EventFilter = Partial<Pick<EventView, 'authority' | 'device' | 'type'>>;

export function appendEvent(tx: Transaction, event: NewEvent): void {
  const { at, type, authority, device = null, serial = null, message, renewal } = event;
  const insert = tx`
    insert into events (at, type, authority, device, serial, message, renewal)
    values (${at}, ${type}, ${authority}, ${device}, ${serial}, ${message},
            ${renewal ? tx.json(renewal) : null})`;
  writeBehind(tx, insert);
}

/** Gives committed events their positions, and returns the last position. */
export async function placeEvents(database: Database): Promise<number> {
  const [unplaced] = await database`select from events where position is null limit 1`;
  if (unplaced) {
    await inTransaction(database, async (tx) => {
      lockUntilCommit(tx, 'event positions');
      await tx`
        with placed as (
          select id, nextval('event_positions') as position
          from (select id from events where position is null order by id) as waiting
        )
        update events set position = placed.position from placed where events.id = placed.id`;
    });
  }
  const rows = await database<{ last: number }[]>`
    select coalesce(max(position), 0) as last from events`;
  return onlyRow(rows).last;
}

const selectMatching = (sql: Sql, { authority, device, type }: EventFilter) => sql`
  select position as id, at, type, authority, device, serial, message, renewal
  from events where position is not null
  ${authority ? sql`and authority = ${authority}` : sql``}
  ${device ? sql`and device = ${device}` : sql``}
  ${type ? sql`and type = ${type}` : sql``}`;

export function listEvents(sql: Sql, request: EventFilter & PageRequest): Promise<Page<EventRow>> {
  return pageById(
    request,
    (beforeId, limit) => sql<EventRow[]>`
      ${selectMatching(sql, request)} and position < ${beforeId}
      order by position desc limit ${limit}`,
  );
}

export function eventsBetween(
  sql: Sql,
  filter: EventFilter,
  after: number,
  through: number,
): Promise<EventRow[]> {
  return sql<EventRow[]>`
    ${selectMatching(sql, filter)} and position > ${after} and position <= ${through}
    order by position`;
}

export async function keepLastEvents(sql: Sql, count: number): Promise<void> {
  await sql`delete from events where position <= (select max(position) from events) - ${count}`;
}
