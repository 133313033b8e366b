import type { FaultKind, Protocol } from '../contract/faults.js';
import type { Revocation } from './certificates.js';
import type { Sql } from './database.js';

export interface StatusRow extends Revocation {
  authorityId: number;
  /** In hex. */
  serial: string;
  device: string | null;
}

export interface Statuses {
  catalogVersion: number;
  rows: StatusRow[];
}

/** The status of these serials under any authority, and the catalog version, in one snapshot. */
export async function readStatuses(sql: Sql, serials: readonly Buffer[]): Promise<Statuses> {
  const rows = await sql<(StatusRow & { catalogVersion: number })[]>`
    select (select catalog_version from lab), status.*
    from (select) as always_one_row left join (
      select authority_id, encode(serial, 'hex') as serial, revoked_at, reason, invalid_since,
        (select name from devices where id = device_id) as device
      from certificates where serial = any (${serials}::bytea[])
      union all
      select authority_id, encode(serial, 'hex'), revoked_at, reason, invalid_since, null
      from imported_statuses where serial = any (${serials}::bytea[])
    ) as status on true`;
  const catalogVersion = rows[0]?.catalogVersion ?? 0;
  return { catalogVersion, rows: rows.filter(({ serial }) => serial !== null) };
}

/** The devices for which a CRL fault is set, with the names by which to recognize them. */
export function devicesWithCrlFaults(sql: Sql): Promise<{ name: string; altNames: Buffer }[]> {
  return sql<{ name: string; altNames: Buffer }[]>`
    select name, alt_names from devices
    where alt_names is not null and name in (select device from faults where protocol = 'crl')`;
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
