// A rotation changes a database and a file, which cannot commit together. So both keys are on disk
// before the database commits, and the database alone says which of them is in force.
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { systemClock } from '../../lib/base/clock.js';
import { messageOf, PkilabError } from '../../lib/base/errors.js';
import { counted, listOf } from '../../lib/base/wording.js';
import { DATA_FILES } from '../../lib/runtime/data-directory.js';
import { isLocked, lockDirectory } from '../../lib/runtime/directory-lock.js';
import { appendAudit } from '../../lib/store/audit.js';
import { listKeysInTokens, type KeyInToken } from '../../lib/store/authorities.js';
import type { Database, Transaction } from '../../lib/store/database.js';
import { lockLab, otherSessions, readMasterKeyCheck } from '../../lib/store/lab.js';
import { applyMigrations, knownMigrations, lockMigrations } from '../../lib/store/migrate.js';
import { inTransaction } from '../../lib/store/transaction.js';
import { resealLab, type Resealed } from '../../services/ca/keys/rotation.js';
import { MASTER_KEY_BYTES, Vault } from '../../services/ca/keys/vault.js';
import { exitingOnSignal } from '../backup/interruption.js';
import { placeOf, withExistingDatabase, type Place, type PlaceFlags } from '../backup/place.js';
import { keysInTokensLines } from '../backup/summary.js';
import { fileError } from '../files.js';
import { jsonLines, show } from '../output/print.js';
import { explainFileError } from '../serve/data-errors.js';
import { KeyFile } from '../serve/key-file.js';
import { storedMasterKey } from '../serve/secrets.js';
import { givenMasterKey } from '../serve/settings.js';
import { UsageError, type Terminal } from '../terminal.js';

const IF_POOLED = 'If a pooler only keeps the connections open';

export interface RotateFlags extends PlaceFlags {
  masterKeyFile?: string;
  newKeyFile?: string;
  force?: boolean;
  json?: boolean;
}

interface Keys {
  old: Buffer;
  fresh: Buffer;
  /** The old key is kept beside it. It is the data directory's, unless a given one is replaced. */
  file: KeyFile;
  /** Where the new key is, if the operator has to give it to the server. Else it goes into `file`. */
  operatorHas: string | undefined;
}

interface Rotation {
  oldKeyFile: string;
  /** Undefined if an earlier run had already committed. */
  resealed: Resealed | undefined;
  /** Absent if there are none. */
  keysInTokens?: KeyInToken[];
}

export async function rotateMasterKey(flags: RotateFlags, terminal: Terminal): Promise<void> {
  const place = placeOf(flags, terminal);
  if (await isLocked(place.dataDir)) {
    throw new PkilabError('conflict', `A pkilab server is using ${place.dataDir}.`, {
      hint: 'Stop it, rotate the key, and start it again.',
    });
  }
  const keys = chooseKeys(flags, place, terminal.env);
  const rotation = await exitingOnSignal(() =>
    withLockedDatabase(place, async (database) => {
      const committed = await inTransaction(database, (tx) => rotate(tx, keys, flags));
      if (!keys.operatorHas) install(keys);
      return committed;
    }),
  );
  const summary = { keyFile: keys.operatorHas ? undefined : keys.file.path, ...rotation };
  show(terminal.stdout, flags.json ? jsonLines(summary, 2) : report(keys, rotation));
}

function chooseKeys(flags: RotateFlags, { dataDir }: Place, env: Terminal['env']): Keys {
  const givenFile = flags.masterKeyFile || env.PKILAB_MASTER_KEY_FILE;
  const given = givenMasterKey(env, givenFile);
  const old = given ?? storedMasterKey(dataDir);
  if (!old) {
    throw new PkilabError('notFound', `There is no master key in ${dataDir}.`, {
      hint: 'Give the --data-dir, --master-key-file or PKILAB_MASTER_KEY that the server has.',
    });
  }

  const newFile = flags.newKeyFile || env.PKILAB_NEW_MASTER_KEY_FILE;
  const supplied = givenMasterKey(env, newFile, 'PKILAB_NEW_MASTER_KEY');
  if (supplied?.equals(old)) throw new UsageError('The new master key is the same as the old one.');
  // A key made here could vanish with a container, and the lab with it.
  if (given && !givenFile && !supplied) {
    throw new UsageError(
      'The master key is in PKILAB_MASTER_KEY, which this command cannot change. Make a new one ' +
        'with "openssl rand -base64 32", store it safely, and give it with --new-key-file or in ' +
        'PKILAB_NEW_MASTER_KEY.',
    );
  }
  const operatorHas = given && supplied ? newFile || 'PKILAB_NEW_MASTER_KEY' : undefined;
  const file = new KeyFile((!operatorHas && givenFile) || join(dataDir, DATA_FILES.masterKey));
  if (!operatorHas && file.isMountedAlone()) {
    throw new UsageError(
      `${file.path} is mounted by itself, so this command cannot replace it. Make a new key with ` +
        '"openssl rand -base64 32", store it safely, and give it with --new-key-file, and the old ' +
        'one with --master-key-file.',
    );
  }
  const unfinished = file.next();
  const isUsable = unfinished && !unfinished.equals(old);
  const fresh = supplied ?? (isUsable ? unfinished : randomBytes(MASTER_KEY_BYTES));
  return { old, fresh, file, operatorHas };
}

/** No server can start on the data directory meanwhile. Opening an embedded Postgres locks it too. */
async function withLockedDatabase<Result>(
  place: Place,
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  if (!place.databaseUrl) return withExistingDatabase(place, work);
  const unlock = await lockDirectory(place.dataDir).catch((error: unknown) => {
    throw explainFileError(error);
  });
  return withExistingDatabase(place, work).finally(unlock);
}

async function rotate(tx: Transaction, keys: Keys, { force }: RotateFlags): Promise<Rotation> {
  await lockMigrations(tx);
  const check = await lockedCheck(tx, force);
  if (Vault.fits(keys.fresh, check)) return { oldKeyFile: saveKeys(keys), resealed: undefined };

  const vault = Vault.open(keys.old, check);
  const upgrades = await applyMigrations(tx, knownMigrations());
  // A server of an earlier version would go on writing under the old key.
  if (upgrades.length > 0) {
    const hint = `Stop them first. ${IF_POOLED}, start and stop this version once, and add --force.`;
    await requireNoServers(tx, hint);
  }
  const resealed = await resealLab(tx, vault, keys.fresh);
  appendAudit(tx, {
    at: systemClock.now(),
    actor: 'system',
    action: 'masterKey.rotate',
    target: 'lab',
    detail: contentsOf(resealed),
  });
  const listed = await listKeysInTokens(tx);
  const keysInTokens = listed.length > 0 ? listed : undefined;
  return { oldKeyFile: saveKeys(keys), resealed, keysInTokens };
}

async function lockedCheck(tx: Transaction, force: boolean | undefined): Promise<Buffer> {
  if (!(await readMasterKeyCheck(tx))) {
    throw new PkilabError('notFound', 'The database holds no lab.', {
      hint: 'Give the --data-dir or the --database-url that the server was started with.',
    });
  }
  if (!force) await requireNoServers(tx, `Stop them first. ${IF_POOLED}, add --force.`);
  return lockLab(tx);
}

async function requireNoServers(tx: Transaction, hint: string): Promise<void> {
  const sources = await otherSessions(tx);
  if (sources.length === 0) return;
  const message = `Other pkilab processes are using the database, from ${listOf(sources)}.`;
  throw new PkilabError('conflict', message, { hint });
}

/** Returns the file of the old key. */
function saveKeys({ old, fresh, file, operatorHas }: Keys): string {
  try {
    const oldKeyFile = file.keepOld(old);
    if (!operatorHas) file.writeNext(fresh);
    return oldKeyFile;
  } catch (error) {
    throw fileError('write beside', file.path, error).with({
      hint: 'The database is as it was. Make the folder writable, and run this again.',
    });
  }
}

function install({ file, fresh }: Keys): void {
  try {
    file.replaceWithNext(fresh);
  } catch (error) {
    const message = `The lab is under the new key, but ${file.path} cannot be replaced: ${messageOf(error)}.`;
    throw new PkilabError('configuration', message, {
      hint: `The new key is in ${file.nextPath}. Put it in the place of the old one.`,
    });
  }
}

function contentsOf({ key, secret }: Resealed): string {
  return `${counted(key, 'private key')} and ${counted(secret, 'secret')}`;
}

function report({ file, operatorHas }: Keys, rotation: Rotation): string[] {
  const { oldKeyFile, resealed, keysInTokens } = rotation;
  return [
    resealed
      ? `Encrypted ${contentsOf(resealed)} under a new master key. Tokens and secrets go on working.`
      : 'An earlier run had already put the lab under the new master key.',
    operatorHas
      ? `Before you start the server, give it and every replica the key from ${operatorHas}.`
      : `The new key is in ${file.path}. Keep a copy in another place, and give it to any replica.`,
    `The old key is in ${oldKeyFile}. Earlier backups need it, so keep it as long as you keep them.`,
    ...keysInTokensLines(
      'These keys are in PKCS#11 tokens, and not under any master key:',
      keysInTokens,
    ),
  ];
}
