import { systemClock } from '../../lib/base/clock.js';
import { printable } from '../../lib/runtime/log.js';
import { dumpLab, type BackupSink } from '../../lib/store/backup/dump.js';
import { printLines, UsageError, type Output, type Terminal } from '../terminal.js';
import { STANDARD_STREAM, writeBackupFile } from './files.js';
import { exitingOnSignal } from './interruption.js';
import { placeOf, withExistingDatabase, type PlaceFlags } from './place.js';
import { contentsOf, keysInTokensLines, summarize } from './summary.js';

export interface BackupFlags extends PlaceFlags {
  force?: boolean;
  json?: boolean;
}

export async function backUp(
  given: string | undefined,
  flags: BackupFlags,
  terminal: Terminal,
): Promise<void> {
  const now = systemClock.now();
  const file = given ?? `pkilab-${now.toISOString().replace(/[-:]|\.\d+/g, '')}.backup`;
  const isPiped = file === STANDARD_STREAM;
  const dump = (sink: BackupSink) =>
    withExistingDatabase(placeOf(flags, terminal), (database) => dumpLab(database, now, sink));
  const manifest = await exitingOnSignal(() =>
    isPiped ? dump(sinkFor(terminal.stdout)) : writeBackupFile(file, flags, dump),
  );

  const summary = summarize(file, manifest);
  const lines = [
    `Backed up ${contentsOf(summary)} to ${isPiped ? 'standard output' : printable(file)}.`,
    'The master key is not in it. Keep a copy of that too, in another place.',
    ...keysInTokensLines(
      "Nor are these keys, which stay in their PKCS#11 tokens. Back them up by the token's own means:",
      summary.keysInTokens,
    ),
  ];
  printLines(
    isPiped ? terminal.stderr : terminal.stdout,
    flags.json ? [JSON.stringify(summary, undefined, 2)] : lines,
  );
}

function sinkFor(output: Output): BackupSink {
  if (output.isTTY) throw new UsageError('A backup is binary. Send it to a file or a pipe.');
  return async (bytes) => {
    for await (const chunk of bytes) output.write(chunk);
  };
}
