// `junos --out DIR`: a file for each device.
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { writePrivateFile } from '../../lib/runtime/private-files.js';
import { fileError } from '../files.js';

/** Returns a function that saves a device's lines there, and gives the path of the file. */
export async function junosFolder(folder: string): Promise<(name: string, text: string) => string> {
  await mkdir(folder, { recursive: true, mode: 0o700 }).catch((error: unknown) => {
    throw fileError('make the folder', folder, error);
  });
  const taken = new Map<string, number>();
  return (name, text) => {
    // A device's name is safe as a file's, but some file systems take GW1 and gw1 for the same.
    const count = (taken.get(name.toLowerCase()) ?? 0) + 1;
    taken.set(name.toLowerCase(), count);
    const path = join(folder, `${name}${count > 1 ? `~${count}` : ''}.txt`);
    try {
      writePrivateFile(path, text);
      return path;
    } catch (error) {
      throw fileError('write', path, error);
    }
  };
}
