// The fixtures of each stored format that has been released, in the folders format-N.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

export const REPOSITORY = join(import.meta.dirname, '..', '..');

export const FORMATS = readdirSync(import.meta.dirname)
  .flatMap((name) => /^format-(\d+)$/.exec(name)?.[1] ?? [])
  .map(Number);

export const FIXTURE_FILES = {
  // Git ignores names that end in .backup.
  backup: 'backup.gz',
  dump: 'database.sql',
  facts: 'lab.json',
  answers: 'answers.json.gz',
  migrations: 'migrations.sha256',
};

export const folderOf = (format: number) => join(import.meta.dirname, `format-${format}`);

type Fixture = keyof typeof FIXTURE_FILES;

export function fixturePath(format: number, fixture: Fixture) {
  return join(folderOf(format), FIXTURE_FILES[fixture]);
}

export function readFixture(format: number, fixture: Fixture) {
  return readFileSync(fixturePath(format, fixture), 'utf8');
}

/** The lab's keys, tokens, secrets and devices. All were made for these tests alone. */
export const factsOf = (format: number) => JSON.parse(readFixture(format, 'facts'));

/** What the released API answered, by path. */
export function answersOf(format: number) {
  return JSON.parse(String(gunzipSync(readFileSync(fixturePath(format, 'answers')))));
}
