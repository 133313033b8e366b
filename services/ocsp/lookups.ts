import { setImmediate } from 'node:timers/promises';
import type { Database } from '../../lib/store/database.js';
import { loadStatusCatalog, readStatuses, type StatusRow } from '../../lib/store/statuses.js';
import { loadWatchList } from '../../lib/store/watch-list.js';
import { Directory } from './directory.js';
import { WatchList } from './watch-list.js';

/** The lab as it stood at one moment after the caller asked. */
export interface Snapshot {
  directory: Directory;
  /** By hex serial. Two authorities may have used the same one. */
  rows: ReadonlyMap<string, readonly StatusRow[]>;
}

interface Batch {
  serials: Set<string>;
  snapshot: Promise<Snapshot>;
}

/**
 * Reads status from Postgres for every request, and never from a cache. Requests share a query, but
 * only one that is sent after they arrived, so each sees every revocation committed before it.
 */
export class Lookups {
  /** For what may be out of date without harm. */
  lastDirectory: Directory | undefined;
  /** As of the latest read, so it holds every lease that was taken before a request arrived. */
  watchList = new WatchList({ version: 0, devices: [], leases: [] });
  private gathering: Batch | undefined;
  private previous: Promise<unknown> = Promise.resolve();

  constructor(private readonly database: Database) {}

  read(serials: readonly string[]): Promise<Snapshot> {
    const batch = (this.gathering ??= this.openBatch());
    for (const serial of serials) batch.serials.add(serial);
    return batch.snapshot;
  }

  async directory(): Promise<Directory> {
    return (await this.read([])).directory;
  }

  private openBatch(): Batch {
    const serials = new Set<string>();
    const snapshot = this.previous.then(async () => {
      // The other sockets that are ready in this turn of the event loop get to join.
      await setImmediate();
      this.gathering = undefined;
      return this.query([...serials]);
    });
    this.previous = snapshot.catch(() => undefined);
    return { serials, snapshot };
  }

  private async query(serials: string[]): Promise<Snapshot> {
    const { catalogVersion, watchListVersion, rows } = await readStatuses(this.database, serials);
    if (this.watchList.version !== watchListVersion) {
      this.watchList = new WatchList(await loadWatchList(this.database));
    }
    if (this.lastDirectory?.catalog.version !== catalogVersion) {
      this.lastDirectory = new Directory(await loadStatusCatalog(this.database));
    }
    const directory = this.lastDirectory;
    // What a missing row means depends on the import, so both must be of one version.
    const isConsistent = directory.catalog.version === catalogVersion || serials.length === 0;
    return isConsistent ? { directory, rows: bySerial(rows) } : this.query(serials);
  }
}

function bySerial(rows: readonly StatusRow[]): Map<string, StatusRow[]> {
  const grouped = new Map<string, StatusRow[]>();
  for (const row of rows) grouped.set(row.serial, [...(grouped.get(row.serial) ?? []), row]);
  return grouped;
}
