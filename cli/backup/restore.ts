import { join } from 'node:path';
import { systemClock } from '../../lib/base/clock.js';
import { PkilabError } from '../../lib/base/errors.js';
import { DATA_FILES } from '../../lib/runtime/data-directory.js';
import { printable } from '../../lib/runtime/log.js';
import type { Manifest } from '../../lib/store/backup/format.js';
import { loadLab } from '../../lib/store/backup/load.js';
import { BackupReader } from '../../lib/store/backup/reader.js';
import { Vault } from '../../services/ca/keys/vault.js';
import { storedMasterKey } from '../serve/secrets.js';
import { givenMasterKey } from '../serve/settings.js';
import { printLines, type Terminal } from '../terminal.js';
import { readBackupFile, STANDARD_STREAM } from './files.js';
import { exitingOnSignal } from './interruption.js';
import { placeOf, withNewDatabase, type PlaceFlags } from './place.js';
import { contentsOf, summarize } from './summary.js';

export interface RestoreFlags extends PlaceFlags {
  masterKeyFile?: string;
  json?: boolean;
}

export async function restore(
  file: string,
  flags: RestoreFlags,
  terminal: Terminal,
): Promise<void> {
  const { env, stdin, stdout } = terminal;
  const place = placeOf(flags, terminal);
  const backup = await BackupReader.open(file === STANDARD_STREAM ? stdin : readBackupFile(file));

  const keyFile = join(place.dataDir, DATA_FILES.masterKey);
  const givenKey = givenMasterKey(env, flags.masterKeyFile ?? env.PKILAB_MASTER_KEY_FILE);
  const key = givenKey ?? storedMasterKey(place.dataDir);
  if (key) requireFit(key, givenKey ? 'The master key given' : keyFile, backup.manifest);

  const leftOut = await exitingOnSignal(() =>
    withNewDatabase(place, (database) => loadLab(database, backup, systemClock.now())),
  );

  const summary = { ...summarize(file, backup.manifest), leftOut, masterKeyChecked: Boolean(key) };
  if (flags.json) return printLines(stdout, [JSON.stringify(summary, undefined, 2)]);
  const lines = [
    `Restored ${contentsOf(summary)}, as they stood at ${summary.createdAt}.`,
    ...leftOut.map((name) => `Left out the table "${name}", which is not pkilab's.`),
    key
      ? 'The master key fits. Start pkilab serve with the same options.'
      : `Copy the lab's master key to ${keyFile}, then start pkilab serve with the same options.`,
  ];
  printLines(stdout, lines.map(printable));
}

function requireFit(key: Buffer, origin: string, { masterKeyCheck }: Manifest): void {
  try {
    new Vault(key).open('check', Buffer.from(masterKeyCheck, 'base64'));
  } catch {
    throw new PkilabError('configuration', `${origin} does not open this backup.`, {
      hint: "Give the lab's own key with --master-key-file, or choose another --data-dir.",
    });
  }
}
