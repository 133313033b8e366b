// Runs before each unit test file. Without it, these would quietly start a Postgres or a build.
import { vi } from 'vitest';
import { notInUnitTests } from './tiers.js';

const refuse = (what: string) => () => {
  throw notInUnitTests(what);
};

vi.doMock('./process.js', async (original) => ({
  ...(await original()),
  binary: refuse('the built command'),
  pkilab: refuse('the built command'),
  serve: refuse('a server'),
}));

vi.doMock('../../lib/store/embedded/postgres.js', async (original) => ({
  ...(await original()),
  EmbeddedPostgres: { start: refuse('an embedded Postgres') },
}));
