import { formatOptionalTime, formatTime } from '../base/clock.js';
import { canonicalNetwork } from '../base/network.js';
import type { FaultQuery } from '../contract/enrollment.js';
import type { Arrival, FaultOptions, FaultView } from '../contract/faults.js';
import { isEnrollmentProtocol, type FaultKind, type Protocol } from '../protocols/index.js';
import { canonicalPath } from '../runtime/url-paths.js';
import type { Catalog } from './catalog.js';
import { onlyRow, type Fragment, type Sql, type Transaction } from './database.js';
import { pageById, type Page, type PageRequest } from './pages.js';

export interface NewFault {
  protocol: Protocol;
  kind: FaultKind;
  authorityId: number | null;
  device: string | null;
  /** A device's name, unless there is a `sourceNetwork`. */
  source: string | null;
  sourceNetwork: string | null;
  /** As `canonicalPath` writes it. */
  path: string | null;
  options: FaultOptions;
  times: number | null;
  expiresAt: Date | null;
  createdAt: Date;
}

export interface FaultRow extends NewFault {
  id: number;
  fired: number;
  lastFiredAt: Date | null;
}

const isActiveAt = (sql: Sql, now: Date) => sql`
  ((times is null or fired < times) and (expires_at is null or expires_at > ${now}))`;

export async function insertFault(tx: Transaction, fault: NewFault): Promise<FaultRow> {
  return onlyRow(await tx<FaultRow[]>`insert into faults ${tx(fault)} returning *`);
}

export async function findFault(sql: Sql, id: number): Promise<FaultRow | undefined> {
  const [row] = await sql<FaultRow[]>`select * from faults where id = ${id}`;
  return row;
}

export function listFaults(
  sql: Sql,
  { active, ...page }: PageRequest & { active?: boolean },
  now: Date,
): Promise<Page<FaultRow>> {
  return pageById(
    page,
    (beforeId, limit) => sql<FaultRow[]>`
      select * from faults where id < ${beforeId}
      ${active === undefined ? sql`` : sql`and ${isActiveAt(sql, now)} = ${active}`}
      order by id desc limit ${limit}`,
  );
}

/** Removes one fault, or all of them, and returns how many that was. */
export async function removeFaults(tx: Transaction, id?: number): Promise<number> {
  const { count } = await tx`delete from faults ${id === undefined ? tx`` : tx`where id = ${id}`}`;
  return count;
}

export interface FaultScope
  extends Arrival, Pick<FaultQuery, 'protocol' | 'authority' | 'serials'> {
  kinds: readonly FaultKind[];
  /** The name of the device that the message is from, where it is known. */
  device?: string;
}

/**
 * Fires the oldest fault that applies. The count moves under a row lock, so `times` holds across
 * replicas.
 */
export async function takeFault(
  sql: Sql,
  catalog: Catalog,
  { protocol, kinds, authority, device, serials = [], source, path }: FaultScope,
  now: Date,
): Promise<FaultView | undefined> {
  if (!catalog.mayHaveFault(protocol, now)) return undefined;
  const authorityIds = authoritiesInScope(catalog, protocol, authority);
  const orHolder = sql`
    or device in (
      select d.name from certificates c join devices d on d.id = c.device_id
      where c.serial in ${sql(serials)})`;
  const [row] = await sql<FaultRow[]>`
    update faults set fired = fired + 1, last_fired_at = ${now} where id = (
      select id from faults
      where protocol = ${protocol} and kind = any(${[...kinds]}::text[]) and ${isActiveAt(sql, now)}
        and (authority_id is null or authority_id = any(${authorityIds}::integer[]))
        and (device is null or device = ${device ?? null} ${serials.length > 0 ? orHolder : sql``})
        and ${isFrom(sql, source)} and ${isAt(sql, path)}
      order by id limit 1 for update
    ) returning *`;
  return row && faultView(row, catalog, now);
}

function isFrom(sql: Sql, source: string | undefined): Fragment {
  const ip = source && canonicalNetwork(source);
  if (!ip) return sql`source is null`;
  return sql`(
    source is null or source_network >>= ${ip}::text::inet
    or (source_network is null and source in (select name from devices where address_ip = ${source})))`;
}

/** The whole path must match, or a fault on `/ocsp` would also fail a second URL, `/ocsp/lab`. */
function isAt(sql: Sql, path: string | undefined): Fragment {
  const canonical = path && canonicalPath(path);
  // Postgres takes no NUL, and no fault's path has one.
  if (!canonical || canonical.includes('\0')) return sql`path is null`;
  return sql`(path is null or path = ${canonical})`;
}

/** Enrollment follows a rollover; each authority keeps its own OCSP and CRL. */
function authoritiesInScope(catalog: Catalog, protocol: Protocol, name?: string): number[] {
  const authority = catalog.authorities.find((each) => each.name === name);
  if (!authority) return [];
  return isEnrollmentProtocol(protocol) ? catalog.lineageIds(authority) : [authority.id];
}

export function faultView(row: FaultRow, catalog: Catalog, now: Date): FaultView {
  const isSpent = row.times !== null && row.fired >= row.times;
  const isOver = row.expiresAt !== null && row.expiresAt <= now;
  return {
    id: String(row.id),
    protocol: row.protocol,
    kind: row.kind,
    authority: row.authorityId === null ? undefined : catalog.authorityById(row.authorityId).name,
    device: row.device ?? undefined,
    source: row.source ?? undefined,
    path: row.path ?? undefined,
    times: row.times ?? undefined,
    ...row.options,
    active: !isSpent && !isOver,
    fired: row.fired,
    expiresAt: formatOptionalTime(row.expiresAt),
    createdAt: formatTime(row.createdAt),
  };
}
