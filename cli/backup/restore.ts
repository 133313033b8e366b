import { join } from 'node:path';
import { isFutureDated } from '../../lib/base/clock-skew.js';
import { systemClock } from '../../lib/base/clock.js';
import { PkilabError } from '../../lib/base/errors.js';
import { DATA_FILES } from '../../lib/runtime/data-directory.js';
import { printable } from '../../lib/runtime/log.js';
import type { Manifest } from '../../lib/store/backup/format.js';
import { loadLab } from '../../lib/store/backup/load.js';
import { BackupReader } from '../../lib/store/backup/reader.js';
import { Vault } from '../../services/ca/keys/vault.js';
import { KeyFile } from '../serve/key-file.js';
import { storedMasterKey } from '../serve/secrets.js';
import { givenMasterKey } from '../serve/settings.js';
import { printLines, type Terminal } from '../terminal.js';
import { readBackupFile, STANDARD_STREAM } from './files.js';
import { exitingOnSignal } from './interruption.js';
import { placeOf, withNewDatabase, type PlaceFlags } from './place.js';
import { contentsOf, keysInTokensLines, summarize } from './summary.js';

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
  const givenFile = flags.masterKeyFile ?? env.PKILAB_MASTER_KEY_FILE;
  const givenKey = givenMasterKey(env, givenFile);
  const key = givenKey ?? storedMasterKey(place.dataDir);
  if (key) {
    const origin = givenKey ? 'The master key given' : keyFile;
    requireFit(key, origin, new KeyFile(givenFile || keyFile), backup.manifest);
  }

  const now = systemClock.now();
  const leftOut = await exitingOnSignal(() =>
    withNewDatabase(place, (database) => loadLab(database, backup, now)),
  );

  const warnings = whatIsLost(backup.manifest, now);
  const summary = {
    ...summarize(file, backup.manifest),
    leftOut,
    masterKeyChecked: Boolean(key),
    warnings,
  };
  if (flags.json) return printLines(stdout, [JSON.stringify(summary, undefined, 2)]);
  const lines = [
    `Restored ${contentsOf(summary)}, as they stood at ${summary.createdAt}.`,
    ...leftOut.map((name) => `Left out the table "${name}", which is not pkilab's.`),
    ...warnings,
    ...keysInTokensLines(
      'These keys were not in the backup. The server needs their PKCS#11 tokens, and --pkcs11-module:',
      summary.keysInTokens,
    ),
    key
      ? 'The master key fits. Start pkilab serve with the same options.'
      : `Copy the lab's master key to ${keyFile}, then start pkilab serve with the same options.`,
  ];
  printLines(stdout, lines.map(printable));
}

function whatIsLost({ createdAt }: Manifest, now: Date): string[] {
  const lost =
    'Revocations made since the backup are lost: those certificates and tokens are valid again ' +
    'until you revoke them once more. Certificates issued since then are unknown here.';
  if (!isFutureDated(new Date(createdAt), now)) return [lost];
  return [
    lost,
    "This machine's clock is behind the time of the backup, so CRL numbers may go back. " +
      'Set the clock and restore again, or use: pkilab ca update NAME --crl-minimum-number N',
  ];
}

function requireFit(key: Buffer, origin: string, file: KeyFile, manifest: Manifest): void {
  const check = Buffer.from(manifest.masterKeyCheck, 'base64');
  if (Vault.fits(key, check)) return;
  const other = file.findBeside(check);
  throw new PkilabError('configuration', `${origin} does not open this backup.`, {
    hint: other
      ? `The key has been rotated, and the one in ${other} does. Give that with --master-key-file, here and to serve.`
      : "Give the lab's own key with --master-key-file, or choose another --data-dir. " +
        'A backup from before a rotation needs the old key.',
  });
}
