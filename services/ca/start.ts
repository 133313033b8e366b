import type { Clock } from '../../lib/base/clock.js';
import { explain, toPkilabError } from '../../lib/base/errors.js';
import type { Logger } from '../../lib/runtime/log.js';
import { repeat, type Repeater } from '../../lib/runtime/repeat.js';
import { Throttle } from '../../lib/runtime/throttle.js';
import { lastCertificateId } from '../../lib/store/addresses.js';
import { catalogReader, loadCatalog } from '../../lib/store/catalog.js';
import type { Database } from '../../lib/store/database.js';
import { readMasterKeyCheck, writeMasterKeyCheck } from '../../lib/store/lab.js';
import { lockUntilCommit } from '../../lib/store/locks.js';
import { migrate } from '../../lib/store/migrate.js';
import { inTransaction } from '../../lib/store/transaction.js';
import { applyLab } from './admin/lab-files/apply.js';
import { prepareKeys } from './admin/lab-files/authorities.js';
import { EMPTY_LAB, withUsualEntry, type LabFile } from './admin/lab-files/entries.js';
import { systemWarnings } from './admin/system.js';
import { outdateMovedCrls } from './authorities/old-addresses.js';
import type { Ca, Change, Job, Listening } from './context.js';
import { installShippedProfiles } from './issuance/profiles/shipped.js';
import { CA_JOBS } from './jobs.js';
import { Keys } from './keys/keys.js';
import { withNewKeys } from './keys/new-keys.js';
import { Pkcs11KeyStore, type Tokens } from './keys/pkcs11/store.js';
import { underCurrentKey } from './keys/rotation.js';
import { SoftwareKeyStore } from './keys/software-key-store.js';
import { Vault } from './keys/vault.js';

const FIRST_AUTHORITY = 'lab';
const FIRST_CREDENTIAL = 'default';
export const STARTUP_ACTOR = 'startup';

export interface CaOptions {
  database: Database;
  /** Connections with no time limit: a migration, or the wait for a replica's, may be long. */
  setupDatabase: Database;
  /** Asked once. Only a new lab has no check. It may make a key then, and must store it safely. */
  masterKey(check: Buffer | undefined): Buffer;
  clock: Clock;
  log: Logger;
  publicUrl: string;
  tlsUrl?: string;
  listening: Listening;
  /** On the first start it is applied along with what every lab has, which it may redefine. */
  labFile?: LabFile;
  postgresBuild?: Ca['postgresBuild'];
  /** The caller closes them. */
  tokens: Tokens;
}

/** Brings the database up to date, and on the first start makes a lab in it. */
export async function openCa(options: CaOptions): Promise<{ ca: Ca; firstStart: boolean }> {
  const { database, setupDatabase, clock, log, publicUrl } = options;

  // A wrong key must be noticed before a migration has changed anything.
  const check = await readMasterKeyCheck(setupDatabase);
  const existing = check && openVault(options, check);
  const applied = await migrate(setupDatabase);
  if (existing && applied.length > 0) log.info(`Upgraded the database: ${applied.join(', ')}.`);

  const { vault, firstStart } = existing
    ? { vault: existing, firstStart: false }
    : await foundLab(options);
  const secretThrottle = new Throttle('secrets', clock);
  const refusalThrottle = new Throttle('requests', clock);
  const catalog = underCurrentKey(catalogReader(database), { database, vault, log });
  const keys = keysUnder(vault, options);
  const ca = {
    database,
    catalog,
    vault,
    keys,
    clock,
    log,
    secretThrottle,
    refusalThrottle,
    postgresBuild: options.postgresBuild,
    publicUrl,
    tlsUrl: options.tlsUrl,
    address: { ...options.listening, lastEarlierCertificateId: await lastCertificateId(database) },
  };
  await outdateMovedCrls(ca);
  return { ca, firstStart };
}

function keysUnder(vault: Vault, { tokens }: CaOptions): Keys {
  return new Keys(new SoftwareKeyStore(vault), new Pkcs11KeyStore(tokens, vault));
}

function openVault(options: CaOptions, check: Buffer): Vault {
  return Vault.open(options.masterKey(check), check);
}

/** Of replicas that start together on an empty database, one makes the lab and the rest join it. */
function foundLab(options: CaOptions): Promise<{ vault: Vault; firstStart: boolean }> {
  return inTransaction(options.setupDatabase, async (tx) => {
    lockUntilCommit(tx, 'first start');
    const check = await readMasterKeyCheck(tx);
    if (check) return { vault: openVault(options, check), firstStart: false };

    const vault = new Vault(options.masterKey(undefined));
    await writeMasterKeyCheck(tx, vault.check);
    const { publicUrl, clock } = options;
    const catalog = await loadCatalog(tx);
    const change = {
      tx,
      catalog,
      vault,
      keys: keysUnder(vault, options),
      clock,
      secretThrottle: new Throttle('secrets', clock),
      publicUrl,
      tlsUrl: options.tlsUrl,
      address: { ...options.listening, lastEarlierCertificateId: 0 },
      actor: STARTUP_ACTOR,
      now: clock.now(),
    };
    await createFirstEntries(change, options);
    return { vault, firstStart: true };
  });
}

async function createFirstEntries(
  change: Change,
  { labFile = EMPTY_LAB, log }: CaOptions,
): Promise<void> {
  const authority = { name: FIRST_AUTHORITY, subject: 'CN=Lab Root CA,O=pkilab' };
  const credential = { name: FIRST_CREDENTIAL, authority: FIRST_AUTHORITY };
  await installShippedProfiles(change);
  const lab = {
    ...labFile,
    authorities: withUsualEntry(labFile.authorities, authority),
    credentials: withUsualEntry(labFile.credentials, credential),
  };
  // If the file is refused, the authorities that it had made so far go with the transaction.
  let kept = change.catalog;
  const catalog = () => Promise.resolve(kept);
  await withNewKeys({ keys: change.keys, catalog, log }, async (obtain) => {
    await applyLab(change, lab, await prepareKeys(change.catalog, lab, obtain));
    kept = await loadCatalog(change.tx);
  });
}

/** The check takes seconds in a large lab, so neither the start nor a stop waits for it. */
export function logWarningsLater(ca: Ca): { cancel(): void } {
  let isWanted = true;
  void systemWarnings(ca)
    .catch((error: unknown) => [
      `CAs and addresses were not checked. ${toPkilabError(error).message}`,
    ])
    .then((warnings) => {
      if (isWanted) for (const warning of warnings) ca.log.warn(warning);
    });
  return { cancel: () => void (isWanted = false) };
}

export function startJobs(ca: Ca): Repeater {
  const repeaters = CA_JOBS.map((job) => repeat(job.every, () => runJob(ca, job)));
  return {
    async stop() {
      await Promise.all(repeaters.map((repeater) => repeater.stop()));
    },
  };
}

async function runJob(ca: Ca, job: Job): Promise<void> {
  try {
    await job.run(ca);
  } catch (thrown) {
    const error = toPkilabError(thrown);
    // An outage is logged once, by what watches the database, and not by every job.
    if (error.kind !== 'unavailable') ca.log.error(`${job.name} failed: ${explain(error)}`);
  }
}
