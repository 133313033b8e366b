import { randomBytes } from 'node:crypto';
import { createReadStream, lstatSync, rmSync } from 'node:fs';
import { open, rename } from 'node:fs/promises';
import { dirname } from 'node:path';
import { PkilabError } from '../../lib/base/errors.js';
import { syncDirectory } from '../../lib/runtime/private-files.js';
import type { BackupSink } from '../../lib/store/backup/dump.js';
import { fileError } from '../files.js';

export const STANDARD_STREAM = '-';

/** The file gets its name only once it is complete on disk, so a failure spoils no earlier backup. */
export async function writeBackupFile<Result>(
  path: string,
  { force }: { force?: boolean },
  produce: (sink: BackupSink) => Promise<Result>,
): Promise<Result> {
  const cannotWrite = (error: unknown) => Promise.reject(fileError('write', path, error));
  const draft = `${path}.${randomBytes(4).toString('hex')}.partial`;
  const file = await open(draft, 'wx', 0o600).catch(cannotWrite);
  const discard = () => rmSync(draft, { force: true });
  process.once('exit', discard);
  try {
    requireReplaceable(path, force);
    const result = await produce(async (bytes) => {
      for await (const chunk of bytes) await file.appendFile(chunk).catch(cannotWrite);
    });
    await file.sync().catch(cannotWrite);
    await rename(draft, path).catch(cannotWrite);
    syncDirectory(dirname(path));
    return result;
  } finally {
    await file.close();
    discard();
    process.off('exit', discard);
  }
}

export async function* readBackupFile(path: string): AsyncGenerator<Buffer> {
  try {
    yield* createReadStream(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

function requireReplaceable(path: string, force: boolean | undefined): void {
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (!existing || (force && existing.isFile())) return;
  const hint = existing.isFile()
    ? 'Choose another name, or add --force.'
    : 'It is not a plain file. Name one, or give - for standard output.';
  throw new PkilabError('alreadyExists', `${path} exists.`, { hint });
}
