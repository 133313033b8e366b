// A device's state, and lists and counts of devices.
import { splitLabel } from '../base/labels.js';
import type { DeviceState } from '../contract/devices.js';
import type { Sql } from './database.js';
import { selectDevices, type DeviceRow } from './devices.js';
import { containing, pageByName, type Page, type PageRequest } from './pages.js';

export function deviceState({ current, dueAt, overdueAt }: DeviceRow, now: Date): DeviceState {
  if (!current) return 'unenrolled';
  if (current.reason) return 'revoked';
  if (current.notAfter < now) return 'expired';
  if (overdueAt && overdueAt < now) return 'overdue';
  return dueAt && dueAt <= now ? 'due' : 'current';
}

/** `deviceState` in SQL, to filter and count by. */
const stateAt = (sql: Sql, now: Date) => sql`
  case when c.id is null then 'unenrolled'
       when c.reason is not null then 'revoked'
       when c.not_after < ${now} then 'expired'
       when d.overdue_at < ${now} then 'overdue'
       when d.due_at <= ${now} then 'due'
       else 'current' end`;

export interface DeviceSearch extends PageRequest {
  authorityIds?: number[];
  state?: DeviceState;
  name?: string;
  failing?: boolean;
  /** Each as `KEY=VALUE`. */
  labels?: string[];
}

export function searchDevices(sql: Sql, search: DeviceSearch, now: Date): Promise<Page<DeviceRow>> {
  const { authorityIds, state, name, failing, labels = [] } = search;
  const wanted = labels.map((label) => Object.fromEntries([splitLabel(label)]));
  return pageByName(search, (afterName, limit) =>
    selectDevices(
      sql,
      sql`
        d.name > ${afterName}
        ${authorityIds ? sql`and d.authority_id in ${sql(authorityIds)}` : sql``}
        ${state ? sql`and ${stateAt(sql, now)} = ${state}` : sql``}
        ${name ? sql`and d.name ilike ${containing(name)}` : sql``}
        ${failing === undefined ? sql`` : sql`and (d.failed_attempts > 0) = ${failing}`}
        ${wanted.length > 0 ? sql`and jsonb_build_array(d.labels) @> ${sql.json(wanted)}` : sql``}
        order by d.name limit ${limit}`,
    ),
  );
}

export interface DeviceCount {
  authorityId: number;
  state: DeviceState;
  count: number;
}

export async function countDevices(sql: Sql, now: Date): Promise<DeviceCount[]> {
  return sql<DeviceCount[]>`
    select d.authority_id, ${stateAt(sql, now)} as state, count(*)
    from devices d left join certificates c on c.id = d.certificate_id
    group by 1, 2 order by 1, 2`;
}
