// Whose status checks are all kept: devices that have an address, and whatever a lease names.
import { onlyRow, type Database, type Sql, type Transaction } from './database.js';
import { inSnapshot } from './transaction.js';

export interface WatchLease {
  kind: 'device' | 'source';
  /** A device's name, or an IP address as `canonicalIp` writes it. */
  name: string;
  expiresAt: Date;
}

export interface WatchListRows {
  version: number;
  /** Those that have an address. `addressIp` is null if that is a host name. */
  devices: readonly { name: string; addressIp: string | null }[];
  leases: readonly WatchLease[];
}

export function loadWatchList(database: Database): Promise<WatchListRows> {
  return inSnapshot(database, async (tx) => {
    const [versions, devices, leases] = await tx.batch([
      tx<{ version: number }[]>`select version from watch_list`,
      tx<WatchListRows['devices'][number][]>`
        select name, address_ip from devices where address is not null`,
      tx<WatchLease[]>`select kind, name, expires_at from watch_leases`,
    ]);
    return { version: onlyRow(versions).version, devices, leases };
  });
}

/** A lease is never shortened, since another caller may rely on it. */
export async function extendLeases(
  tx: Transaction,
  kind: WatchLease['kind'],
  names: readonly string[],
  until: Date,
): Promise<void> {
  if (names.length === 0) return;
  await tx`
    insert into watch_leases (kind, name, expires_at)
    select ${kind}, name, ${until} from unnest(${[...new Set(names)]}::text[]) as name
    on conflict (kind, name) do update
      set expires_at = greatest(watch_leases.expires_at, excluded.expires_at)`;
}

export async function deleteExpiredLeases(tx: Transaction, now: Date): Promise<void> {
  await tx`delete from watch_leases where expires_at <= ${now}`;
}

export async function countLeases(sql: Sql): Promise<number> {
  return onlyRow(await sql<{ count: number }[]>`select count(*) from watch_leases`).count;
}

/** The names of the devices that have this IP address. */
export async function devicesAt(sql: Sql, ip: string): Promise<string[]> {
  const rows = await sql<{ name: string }[]>`
    select name from devices where address_ip = ${ip} order by name`;
  return rows.map(({ name }) => name);
}
