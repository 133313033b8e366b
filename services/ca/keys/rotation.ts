// Putting a lab under a new master key, and keeping servers with the old one from writing to it.
import { PkilabError } from '../../../lib/base/errors.js';
import type { Logger } from '../../../lib/runtime/log.js';
import {
  bumpCatalogVersion,
  type Catalog,
  type CatalogReader,
} from '../../../lib/store/catalog.js';
import type { Database, Sql, Transaction } from '../../../lib/store/database.js';
import { hasMasterKeyCheck, writeMasterKeyCheck } from '../../../lib/store/lab.js';
import {
  rewriteColumn,
  SEALED_COLUMNS,
  type SealedColumn,
} from '../../../lib/store/sealed-columns.js';
import type { Vault } from './vault.js';

/** How many values of each kind were rewritten. */
export type Resealed = Record<SealedColumn['holds'], number>;

/** The caller has called `lockLab`. */
export async function resealLab(tx: Transaction, old: Vault, masterKey: Buffer): Promise<Resealed> {
  const fresh = old.rotatedTo(masterKey);
  const resealed = { key: 0, secret: 0, digest: 0 };
  for (const sealed of SEALED_COLUMNS) {
    resealed[sealed.holds] += await rewriteColumn(tx, sealed, (value) =>
      sealed.holds === 'digest'
        ? fresh.carryDigestOver(value)
        : fresh.seal(sealed.holds, openValue(old, sealed, sealed.holds, value)),
    );
  }
  await writeMasterKeyCheck(tx, fresh.check);
  await bumpCatalogVersion(tx);
  return resealed;
}

function openValue(
  vault: Vault,
  { table, column }: SealedColumn,
  kind: 'key' | 'secret',
  value: Buffer,
): Buffer {
  try {
    return vault.open(kind, value);
  } catch {
    throw new PkilabError('malformed', `A value in ${table}.${column} is damaged.`, {
      hint: 'Nothing was changed. Delete what it belongs to, or restore a backup.',
    });
  }
}

/**
 * Throws if the master key has been rotated since the vault was opened. In a transaction, no
 * rotation can then begin until the commit.
 */
export async function requireCurrentKey(sql: Sql, vault: Vault): Promise<void> {
  if (await hasMasterKeyCheck(sql, vault.check)) return;
  throw new PkilabError('unavailable', 'The master key was rotated while this server ran.', {
    hint: 'Start the server again, with the new key.',
  });
}

/**
 * Nothing commits under a key that has been replaced. The check is answered along with the first
 * statement of `work`, and so costs no round trip.
 */
export async function withCurrentKey<Result>(
  tx: Transaction,
  vault: Vault,
  work: () => Promise<Result> | Result,
): Promise<Result> {
  const check = requireCurrentKey(tx, vault);
  // It is awaited only later, and must not count as unhandled meanwhile.
  check.catch(() => undefined);
  try {
    return await work();
  } finally {
    await check;
  }
}

/** A catalog that is sealed under a later key is refused, with the reason, and logged once. */
export function underCurrentKey(
  read: CatalogReader,
  { database, vault, log }: { database: Database; vault: Vault; log: Logger },
): CatalogReader {
  let checked: Catalog | undefined;
  let refused: Catalog | undefined;
  return async () => {
    const catalog = await read();
    if (catalog === checked) return catalog;
    try {
      await requireCurrentKey(database, vault);
    } catch (error) {
      if (error instanceof PkilabError && catalog !== refused) {
        log.error(`${error.message} ${error.hint}`);
        refused = catalog;
      }
      throw error;
    }
    return (checked = catalog);
  };
}
