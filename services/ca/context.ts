import type { Clock } from '../../lib/base/clock.js';
import { isDeadlock } from '../../lib/base/outage.js';
import type { Logger } from '../../lib/runtime/log.js';
import type { Throttle } from '../../lib/runtime/throttle.js';
import { appendAudit } from '../../lib/store/audit.js';
import {
  loadCatalog,
  readCatalogVersion,
  type Catalog,
  type CatalogReader,
} from '../../lib/store/catalog.js';
import type { Database, Transaction } from '../../lib/store/database.js';
import { joinIssuance, lockUntilCommit } from '../../lib/store/locks.js';
import { withThrowawayCas } from '../../lib/store/specimens.js';
import type { Build } from '../../lib/store/embedded/builds.js';
import { inTransaction } from '../../lib/store/transaction.js';
import type { Keys } from './keys/keys.js';
import { withCurrentKey } from './keys/rotation.js';
import type { Vault } from './keys/vault.js';

/** What every part of the CA service works with. */
export interface Ca {
  database: Database;
  /** What runs the database, unless that is external. */
  postgresBuild?: Build;
  /** Not for use inside a change, since it needs a second connection. Read `change.catalog` there. */
  catalog: CatalogReader;
  vault: Vault;
  keys: Keys;
  clock: Clock;
  log: Logger;
  /** Counts wrong enrollment secrets, over all protocols together. */
  secretThrottle: Throttle;
  /** Bounds how many throttled attempts are written down, so that a flood costs few writes. */
  refusalThrottle: Throttle;
  /** Where devices reach this lab, with no trailing slash. */
  publicUrl: string;
  /** The same for HTTPS, or undefined while that is off. */
  tlsUrl: string | undefined;
  address: Listening & {
    /** Certificates up to this one are from before the start, and perhaps from another address. */
    lastEarlierCertificateId: number;
  };
}

/** What the process knows of where devices reach it. */
export interface Listening {
  /** Whether an earlier public URL is known to lead here still. */
  answersAt(publicUrl: string): boolean;
  /** The host names and addresses by which devices know the server. Empty while HTTPS is off. */
  serverNames: readonly string[];
  /** Whether this process has an HTTPS port whose certificate comes from the default authority. */
  certifiesTlsPort: boolean;
  warnings: string[];
}

/** One transaction on somebody's behalf. It has no pool, so all it does commits together. */
export interface Change extends Pick<
  Ca,
  'vault' | 'keys' | 'clock' | 'secretThrottle' | 'publicUrl' | 'tlsUrl' | 'address'
> {
  tx: Transaction;
  catalog: Catalog;
  actor: string;
  now: Date;
}

const ATTEMPTS_AFTER_DEADLOCK = 2;

/**
 * Runs `work` in one transaction, and returns its result once that has committed. After a deadlock,
 * or a wait for a PKCS#11 token, it is run again, so it must change nothing outside the transaction.
 */
export async function change<Result>(
  ca: Ca,
  actor: string,
  work: (change: Change) => Promise<Result> | Result,
): Promise<Result> {
  const { vault, clock, secretThrottle, publicUrl, tlsUrl, address } = ca;
  const shared = { actor, vault, clock, secretThrottle, publicUrl, tlsUrl, address };
  for (let deadlocks = 0; ; deadlocks++) {
    try {
      return await ca.keys.forTransaction(async (keys) => {
        const catalog = await ca.catalog();
        return inTransaction(ca.database, (tx) =>
          withCurrentKey(tx, vault, () => work({ ...shared, keys, tx, catalog, now: clock.now() })),
        );
      });
    } catch (error) {
      if (!isDeadlock(error) || deadlocks === ATTEMPTS_AFTER_DEADLOCK) throw error;
      ca.log.warn('A change ran into a deadlock, and is tried again.', { actor });
    }
  }
}

/** The catalog with these authorities, any of which may be a specimen's throwaway CA. */
export async function catalogWith(
  ca: Ca,
  ...namesOrIds: (string | number | undefined)[]
): Promise<Catalog> {
  return withThrowawayCas(ca.database, await ca.catalog(), ...namesOrIds);
}

/** Lets the rest of a change see the authorities and profiles that it has written. */
export async function reloadCatalog(change: Change): Promise<void> {
  change.catalog = await loadCatalog(change.tx);
}

export function audit(change: Change, action: string, target: string, detail = ''): void {
  appendAudit(change.tx, { at: change.now, actor: change.actor, action, target, detail });
}

/** The fields of a request for the audit trail, without its target's name or any secret. */
export function describeChanges(request: Record<string, unknown>): string {
  return Object.entries(request)
    .filter(([field, value]) => field !== 'name' && value !== undefined)
    .map(([field, value]) => (field === 'secret' ? field : `${field}=${JSON.stringify(value)}`))
    .join(' ');
}

/** Background work. Every replica runs it, so it must be safe to run twice at once. */
export interface Job {
  name: string;
  /** Milliseconds from the end of one run to the start of the next. */
  every: number;
  run(ca: Ca): Promise<void>;
}

/** Makes changes to authorities and profiles take turns, each seeing what the last one left. */
export async function lockCatalog(change: Change): Promise<void> {
  lockUntilCommit(change.tx, 'authorities and profiles');
  await reloadCatalog(change);
}

/** Call it after asking for locks. The catalog and the time may both move on during that wait. */
export async function catchUp(change: Change): Promise<void> {
  const version = await readCatalogVersion(change.tx);
  change.now = change.clock.now();
  if (version !== change.catalog.version) await reloadCatalog(change);
}

/**
 * Call it before signing a certificate, after the locks of its device and key. It brings the
 * catalog up to date, and from here until the commit no authority can be revoked.
 */
export function beginIssuance(change: Change): Promise<void> {
  joinIssuance(change.tx);
  return catchUp(change);
}
