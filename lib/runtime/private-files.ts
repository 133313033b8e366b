import {
  closeSync,
  fsyncSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';

const UTF_16_MARKS = new Map([
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
]);

/** Writes a file that only its owner can read. After a crash it is there whole, or not at all. */
export function writePrivateFile(path: string, content: string): void {
  const draft = `${path}.new`;
  rmSync(draft, { force: true });
  writeFileSync(draft, content, { mode: 0o600, flag: 'wx', flush: true });
  renameSync(draft, path);
  syncDirectory(dirname(path));
}

export function syncDirectory(path: string): void {
  const directory = openSync(path, 'r');
  try {
    fsyncSync(directory);
  } finally {
    closeSync(directory);
  }
}

/** Reads text in whichever encoding an editor saved it, and drops the byte order mark. */
export function readText(path: string): string {
  const bytes = readFileSync(path);
  const encoding = UTF_16_MARKS.get(bytes.toString('hex', 0, 2)) ?? 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

/** The file's text without surrounding white space, or undefined if there is no such file. */
export function readTextIfThere(path: string): string | undefined {
  try {
    return readText(path).trim();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}
