import type { FaultKind, Protocol } from '../protocols/index.js';
import { loadCatalog, type Catalog } from './catalog.js';
import type { Revocation } from './certificates.js';
import type { Database, Sql } from './database.js';
import { listStatusSources, type StatusSource } from './status-imports.js';
import { inSnapshot } from './transaction.js';

export interface StatusRow extends Revocation {
  authorityId: number;
  /** In hex. */
  serial: string;
  device: string | null;
  /** It is a specimen, or the certificate of a specimen's throwaway CA. */
  isSpecimen: boolean;
  /** A specimen that is answered for as if it had never been issued. */
  isDisowned: boolean;
}

/** Of what a responder keeps in memory. */
interface Versions {
  catalogVersion: number;
  watchListVersion: number;
}

export interface Statuses extends Versions {
  rows: StatusRow[];
}

/** The status of these hex serials under any authority, and the versions, in one snapshot. */
export async function readStatuses(sql: Sql, serials: readonly string[]): Promise<Statuses> {
  const rows = await sql<(StatusRow & Versions)[]>`
    with asked as (
      select array(
        select decode(hex, 'hex') from string_to_table(${serials.join()}, ',') as hex
      ) as serials
    )
    select (select catalog_version from lab),
      (select version from watch_list) as watch_list_version, status.*
    from asked left join lateral (
      select authority_id, encode(serial, 'hex') as serial, revoked_at, reason, invalid_since,
        kind = 'specimen' as is_specimen, is_disowned,
        (select name from devices where id = device_id) as device
      from certificates where serial = any (serials)
      union all
      select authority_id, encode(serial, 'hex'), revoked_at, reason, invalid_since, false, false, null
      from imported_statuses where serial = any (serials)
    ) as status on true`;
  const { catalogVersion = 0, watchListVersion = 0 } = rows[0] ?? {};
  return { catalogVersion, watchListVersion, rows: rows.filter(({ serial }) => serial !== null) };
}

/** What a responder keeps until the catalog version moves. */
export interface StatusCatalog {
  catalog: Catalog;
  sources: StatusSource[];
  /** Their serials, in hex. */
  revokedAgents: string[];
}

export function loadStatusCatalog(database: Database): Promise<StatusCatalog> {
  return inSnapshot(database, async (tx) => {
    const catalog = await loadCatalog(tx);
    const sources = await listStatusSources(tx);
    const agents = await tx<{ serial: string }[]>`
      select encode(serial, 'hex') as serial from certificates
      where kind = 'agent' and revoked_at is not null`;
    return { catalog, sources, revokedAgents: agents.map(({ serial }) => serial) };
  });
}

/** The kind of a fault that has fired, so that the CA misbehaves only where an admin asked. */
export async function firedFaultKind(
  sql: Sql,
  protocol: Protocol,
  id: string,
): Promise<FaultKind | undefined> {
  const [fault] = await sql<{ kind: FaultKind }[]>`
    select kind from faults where id::text = ${id} and protocol = ${protocol} and fired > 0`;
  return fault?.kind;
}
