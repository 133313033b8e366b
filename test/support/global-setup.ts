// Runs once for each tier. It makes a folder for whatever the tests write, and starts the one
// Postgres that all server tests share.
import { chmodSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { systemClock } from '../../lib/base/clock.js';
import { createLogger } from '../../lib/runtime/log.js';
import { connect } from '../../lib/store/database.js';
import { EmbeddedPostgres } from '../../lib/store/embedded/postgres.js';
import { migrate } from '../../lib/store/migrate.js';

const MIGRATED_TEMPLATE = 'migrated';

declare module 'vitest' {
  interface ProvidedContext {
    postgresUrl: string | undefined;
    migratedTemplate: string;
    scratch: string;
  }
}

export default async function setup(project: TestProject) {
  const scratch = mkdtempSync(join(tmpdir(), 'pkilab-test-'));
  // Some tests run programs as another user.
  chmodSync(scratch, 0o711);
  const postgres = project.name === 'unit' ? undefined : await startPostgres(scratch);
  if (postgres) {
    await makeTemplate(postgres.url);
    // In watch mode, a migration may have been edited.
    project.onTestsRerun(() => makeTemplate(postgres.url));
  }
  project.provide('postgresUrl', postgres?.url);
  project.provide('migratedTemplate', MIGRATED_TEMPLATE);
  project.provide('scratch', scratch);

  return async () => {
    await postgres?.stop();
    rmSync(scratch, { recursive: true, force: true });
  };
}

function startPostgres(scratch: string) {
  const directory = join(scratch, 'shared');
  mkdirSync(directory, { mode: 0o700 });
  return EmbeddedPostgres.start({
    directory,
    postgresDir: process.env.PKILAB_POSTGRES_DIR,
    log: createLogger({ format: 'text', clock: systemClock, write: console.error }),
    settings: { fsync: 'off', full_page_writes: 'off', autovacuum: 'off', max_connections: '300' },
  });
}

async function makeTemplate(url: string) {
  const admin = connect(url, { max: 1 });
  const template = connect(url.replace('/postgres?', `/${MIGRATED_TEMPLATE}?`), { max: 1 });
  try {
    await admin.unsafe(`drop database if exists ${MIGRATED_TEMPLATE}`);
    await admin.unsafe(`create database ${MIGRATED_TEMPLATE}`);
    await migrate(template);
  } finally {
    await Promise.all([admin.end(), template.end()]);
  }
}
