// Writes test/released/format-N with the code at hand. PG_DUMP names a pg_dump 17, if the one on
// the path is another:
//   FORMAT=2 npx vitest run --config test/released/make/vitest.config.js lab.make
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, inject, onTestFinished, test, vi } from 'vitest';
import { cliFor } from '../../support/cli.js';
import type { Lab } from '../../support/lab.js';
import { clusterFacts } from '../cluster-facts.js';
import { fixturePath, folderOf } from '../formats.js';
import { DAY, HOUR, startLabAt } from '../lab-clock.js';
import { migrationDigests } from '../migration-digests.js';
import {
  addAuthorities,
  addImports,
  addRevocations,
  announceRollover,
  crlNumbers,
} from './authorities.js';
import { addDevices, addFaults, addOldCmpDevice, addRequests, addSettings } from './enrollments.js';
import { addFlawedStates } from './flawed-states.js';
import { recordAnswers } from './record-answers.js';
import { emptyTables, sqlDump } from './sql-dump.js';

/** A name that never resolves, and the same in each run, so that URLs can be compared. */
const PUBLIC_URL = 'http://pkilab.invalid';
const LARGEST_TOTAL = 450_000;

test('make the lab of a stored format', async () => {
  const format = Number(process.env.FORMAT);
  expect(format, 'Set FORMAT to the number of the new format.').toBeGreaterThan(0);
  expect(existsSync(folderOf(format)), 'A released format is never made again.').toBe(false);

  // It starts in the past, since some rows appear only when others have aged.
  const lab = await startLabAt(Date.now() - 32 * DAY - HOUR, { publicUrl: PUBLIC_URL });
  onTestFinished(() => lab.stop());
  const contents = await populate(lab, format);
  await lab.flushExchanges();
  await lab.runJobs();
  const answers = await recordAnswers(lab);
  expect(await emptyTables(lab), 'Give these tables a row.').toEqual([]);

  const facts = {
    madeAt: lab.clock.now().toISOString(),
    publicUrl: PUBLIC_URL,
    postgres: await clusterFacts(inject('postgresUrl')),
    masterKey: lab.masterKey.toString('base64'),
    configuredTokens: { admin: lab.token, service: lab.serviceToken },
    crlNumbers: await crlNumbers(lab),
    ...contents,
  };
  const backup = await cliFor(lab).run(['backup', '-', '--database-url', lab.databaseUrl]);
  expect(backup.status, backup.stderr).toBe(0);
  const files = {
    backup: backup.bytes,
    dump: await sqlDump(lab),
    facts: `${JSON.stringify(facts, undefined, 2)}\n`,
    answers: gzipSync(JSON.stringify(answers, undefined, 2)),
    migrations: `${migrationDigests().join('\n')}\n`,
  };
  const total = Object.values(files).reduce((sum, content) => sum + content.length, 0);
  expect(total).toBeLessThan(LARGEST_TOTAL);

  mkdirSync(folderOf(format));
  for (const [fixture, content] of Object.entries(files)) {
    writeFileSync(fixturePath(format, fixture as keyof typeof files), content);
  }
}, 300_000);

async function populate(lab: Lab, format: number) {
  const serverCa = await addInternalAuthority(lab);
  await addAuthorities(lab);
  const { tokens, secrets } = await addSettings(lab);
  const oldCmpDevice = await addOldCmpDevice(lab);
  lab.clock.advance(32 * DAY);
  await lab.runJobs();

  // Later code refuses or mends these, so only the first format has them.
  const flawedStates = format === 1 ? await addFlawedStates(lab) : {};
  await announceRollover(lab, secrets);
  const requests = await addRequests(lab, secrets);
  await addFaults(lab);
  const devices = await addDevices(lab, secrets, oldCmpDevice, () => anHourLater(lab));
  const revoked = [...(await addRevocations(lab)), ...(await addImports(lab))];
  return { tokens, secrets, serverCa, ...devices, ...requests, revoked, ...flawedStates };
}

/** Exchanges are the largest rows, so those made so far are left to age out. */
async function anHourLater(lab: Lab) {
  await lab.flushExchanges();
  await lab.api.updateExchangeRetention({ maxAge: '30m' });
  lab.clock.advance(HOUR);
  await lab.runJobs();
  await lab.api.updateExchangeRetention({ maxAge: '90d', maxMegabytes: 50 });
}

async function addInternalAuthority(lab: Lab) {
  // The audit trail would hold the name of whoever's machine made the fixture.
  const hostname = vi.spyOn(os, 'hostname').mockReturnValue('ca.example.net');
  syncBuiltinESMExports();
  await lab.restart({ tls: { force: true } });
  hostname.mockRestore();
  syncBuiltinESMExports();

  const serverCa = readFileSync(join(lab.dataDir, 'server-ca.pem'), 'utf8');
  await lab.restart({ tls: undefined });
  return serverCa;
}
