import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { REPOSITORY } from './formats.js';

/** A line for each migration, in order, as `sha256sum` prints it. */
export function migrationDigests() {
  const folder = join(REPOSITORY, 'migrations');
  const digestOf = (name: string) =>
    createHash('sha256')
      .update(readFileSync(join(folder, name)))
      .digest('hex');
  return readdirSync(folder)
    .filter((name) => name.endsWith('.sql'))
    .sort()
    .map((name) => `${digestOf(name)}  ${name}`);
}
