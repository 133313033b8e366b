import { randomBytes, randomInt } from 'node:crypto';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { inject } from 'vitest';
import { connect } from '../../lib/store/database.js';
import { notInUnitTests } from './tiers.js';

/** An empty folder, removed when the run ends. */
export function scratchDirectory() {
  return mkdtempSync(join(inject('scratch'), 'dir-'));
}

let savedFiles: string | undefined;

/** The path of a new file with this content. */
export function save(content: string | Buffer, ending = 'pem') {
  const name = `${randomBytes(6).toString('hex')}.${ending}`;
  const path = join((savedFiles ??= scratchDirectory()), name);
  writeFileSync(path, content);
  return path;
}

function postgresUrl() {
  const url = inject('postgresUrl');
  if (!url) throw notInUnitTests('a database');
  return url;
}

/** The URL of an empty database in the run's Postgres. */
export const scratchDatabase = () => copyOfDatabase('template1');

/** The same with pkilab's tables and no lab in them, which saves running the migrations. */
export const migratedDatabase = () => copyOfDatabase(inject('migratedTemplate'));

async function copyOfDatabase(template: string) {
  const name = `lab_${randomBytes(6).toString('hex')}`;
  await asSuperuser(`create database ${name} template ${template} strategy file_copy`);
  return postgresUrl().replace('/postgres?', `/${name}?`);
}

/** Runs a statement from outside any lab's database. */
export async function asSuperuser(statement: string) {
  const database = connect(postgresUrl(), { max: 1 });
  try {
    return await database.unsafe(statement);
  } finally {
    await database.end();
  }
}

// Each worker draws from ports of its own, since a port stays unbound until its server starts.
const PORTS_PER_WORKER = 500;
const FIRST_PORT = 12_000 + (Number(process.env.VITEST_POOL_ID ?? 0) % 40) * PORTS_PER_WORKER;
let portsDrawn = randomInt(PORTS_PER_WORKER);

/** Below the range that the system hands out, so that it stays free while a server restarts. */
export async function freePort(host = '127.0.0.1'): Promise<number> {
  const port = FIRST_PORT + (portsDrawn++ % PORTS_PER_WORKER);
  const server = createServer();
  const isFree = await new Promise((resolve, reject) => {
    server.once('error', (error: NodeJS.ErrnoException) =>
      error.code === 'EADDRINUSE' ? resolve(false) : reject(error),
    );
    server.listen(port, host, () => server.close(() => resolve(true)));
  });
  return isFree ? port : freePort(host);
}
