import { existsSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../lib/runtime/package-files.js';
import { EmbeddedPostgres } from '../../lib/store/embedded/postgres.js';
import { binary, pkilab, serve } from '../support/process.js';
import { asSuperuser, scratchDatabase } from '../support/scratch.js';
import { UNIT_TESTS } from '../support/tiers.js';

test('the list of unit tests names nothing that has been moved or deleted', () => {
  expect(UNIT_TESTS.filter((path) => !existsSync(packagePath(path)))).toEqual([]);
});

test('no test file has a name or a place that vitest would overlook', () => {
  const folders = [
    'test',
    'cli',
    'services',
    'lib',
    'library',
    'simulator',
    'console',
    'bench',
    'scripts',
  ];
  const overlooked = folders
    .flatMap((folder) =>
      readdirSync(packagePath(folder), { recursive: true }).map((name) => `${folder}/${name}`),
    )
    .filter((path) => /[._-](tests?|spec)\.[cm]?[jt]sx?$/.test(path))
    .filter((path) => !/^test\/.*\.test\.ts$/.test(path));
  expect(overlooked, 'Name them test/FOLDER/NAME.test.ts').toEqual([]);
});

describe('a unit test is told why it cannot have', () => {
  test.each([
    ['a database', scratchDatabase],
    ['a database', () => asSuperuser('select 1')],
    ['an embedded Postgres', () => EmbeddedPostgres.start({})],
    ['the built command', binary],
    ['the built command', () => pkilab(['--version'])],
    ['a server', serve],
  ])('%s', async (what, ask) => {
    await expect(async () => ask()).rejects.toThrow(`needs ${what}, but it is a unit test`);
  });
});
