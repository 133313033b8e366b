import { expect, test } from 'vitest';
import { FORMATS, readFixture } from './formats.js';
import { migrationDigests } from './migration-digests.js';

test.each(FORMATS)('the migrations of format %i are unchanged, and come first', (format) => {
  const released = readFixture(format, 'migrations').trimEnd().split('\n');
  expect(migrationDigests().slice(0, released.length)).toEqual(released);
});
