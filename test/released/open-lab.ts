// Opens, with today's code, a lab that a released pkilab made.
import { vi } from 'vitest';
import { systemClock } from '../../lib/base/clock.js';
import { connect } from '../../lib/store/database.js';
import { startCli } from '../support/cli.js';
import type { LabOptions } from '../support/lab.js';
import { scratchDatabase } from '../support/scratch.js';
import { factsOf, fixturePath, readFixture } from './formats.js';
import { MINUTE, startLabAt } from './lab-clock.js';

/** `backup` goes through `pkilab restore`. `dump` leaves the upgrade to the server's start. */
export const WAYS = ['backup', 'dump'] as const;

/** Past the window in which a request counts as a retry, and before anything falls due. */
const OPENED_AFTER = 2 * MINUTE;

export type ReleasedLab = Awaited<ReturnType<typeof openReleasedLab>>;

/** A lab as `startLab` gives it, with its lab.json as `released`. The caller stops it. */
export async function openReleasedLab(
  how: (typeof WAYS)[number],
  { format = 1, ...options }: LabOptions & { format?: number } = {},
) {
  const released = factsOf(format);
  const databaseUrl = await scratchDatabase();
  await (how === 'backup' ? restoreBackup : loadDump)(format, databaseUrl);
  const lab = await startLabAt(Date.parse(released.madeAt) + OPENED_AFTER, {
    databaseUrl,
    publicUrl: released.publicUrl,
    masterKey: Buffer.from(released.masterKey, 'base64'),
    adminToken: released.configuredTokens.admin,
    serviceToken: released.configuredTokens.service,
    ...options,
  });
  return Object.assign(lab, { released });
}

async function restoreBackup(format: number, databaseUrl: string) {
  const command = ['restore', fixturePath(format, 'backup'), '--database-url', databaseUrl];
  const env = { PKILAB_MASTER_KEY: factsOf(format).masterKey };
  // The next CRL is dated after the restore, which must therefore lie in the lab's past.
  const clock = vi
    .spyOn(systemClock, 'now')
    .mockReturnValue(new Date(Date.parse(factsOf(format).madeAt) + MINUTE));
  const { status, stderr } = await startCli(command, { env }).ended;
  clock.mockRestore();
  if (status !== 0) throw new Error(`The backup of format ${format} was refused: ${stderr}`);
}

async function loadDump(format: number, databaseUrl: string) {
  const database = connect(databaseUrl, { max: 1 });
  try {
    // pg_dump 17 turns off a setting that older versions do not have.
    await database.unsafe(readFixture(format, 'dump').replace('SET transaction_timeout = 0;', ''));
  } finally {
    await database.end();
  }
}
