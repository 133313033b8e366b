// Each restore goes into an empty database, which knows nothing of the CRLs issued since.
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { systemClock } from '../../lib/base/clock.js';
import { DAY, HOUR, SECOND } from '../../lib/base/duration.js';
import { seriesAfterRestore } from '../../lib/store/crls.js';
import { startLabAt } from '../released/lab-clock.js';
import { addCa, crlOf, expectRising, leafOf } from '../revocation/support.js';
import { startCli } from '../support/cli.js';
import type { Lab } from '../support/lab.js';
import { scratchDatabase } from '../support/scratch.js';

const HIGH = 2 ** 40;
const labs: Lab[] = [];
let original: Lab;

async function at<Result>(time: number, work: () => Promise<Result>) {
  const clock = vi.spyOn(systemClock, 'now').mockReturnValue(new Date(time));
  return work().finally(() => clock.mockRestore());
}

async function backUp(lab: Lab) {
  const command = ['backup', '-', '--database-url', lab.databaseUrl];
  return (await at(+lab.clock.now(), () => startCli(command).ended)).bytes;
}

async function restoreAt(time: number, input: Buffer, flags: string[] = []) {
  const databaseUrl = await scratchDatabase();
  const command = ['restore', '-', '--database-url', databaseUrl, ...flags];
  return { databaseUrl, ...(await at(time, () => startCli(command, { input }).ended)) };
}

/** The lab that takes over from the last one, a second after that one's last CRL. */
async function takeOver(input: Buffer) {
  const time = +labs.at(-1)!.clock.now() + SECOND;
  const { databaseUrl } = await restoreAt(time, input);
  labs.push(await startLabAt(time + SECOND, { databaseUrl, masterKey: original.masterKey }));
  return labs.at(-1)!;
}

beforeAll(async () => {
  labs.push((original = await startLabAt(Date.now(), {})));
  await addCa(original, 'plain', { crl: { delta: true } });
  await addCa(original, 'high', { crl: { delta: true, minimumNumber: HIGH } });
});
afterAll(() => Promise.all(labs.map((lab) => lab.stop())));

test('numbers and dates rise through restores of the same, an earlier and a later backup', async () => {
  const seen = { plain: [], high: [], later: [] };
  async function fetchCrls(lab: Lab, rounds: number) {
    for (const name of Object.keys(seen)) {
      await lab.api.getAuthority({ name }).catch(() => addCa(lab, name, { crl: { delta: true } }));
      for (let round = 0; round < rounds; round++) {
        if (round > 0) await lab.api.revokeCertificate((await leafOf(lab, name)).id);
        lab.clock.advance(SECOND);
        const complete = await crlOf(lab, name);
        lab.clock.advance(SECOND);
        const delta = await crlOf(lab, `${name}.delta`);
        // A delta must not claim to bring a CRL of the lost history up to date.
        if (round === 0) expect(delta.baseNumber).toBe(complete.number);
        seen[name].push(complete, delta);
      }
    }
  }

  await crlOf(original, 'plain.delta');
  await crlOf(original, 'high.delta');
  const monday = await backUp(original);
  original.clock.advance(DAY);
  await addCa(original, 'later', { crl: { delta: true } });
  for (const name of ['plain', 'high', 'later']) {
    for (let round = 0; round < 4; round++) {
      await original.api.revokeCertificate((await leafOf(original, name)).id);
      original.clock.advance(2 * SECOND);
      seen[name].push(await crlOf(original, name));
    }
  }
  const tuesday = await backUp(original);
  original.clock.advance(HOUR);

  for (const backup of [monday, monday, tuesday]) await fetchCrls(await takeOver(backup), 2);
  for (const crls of Object.values(seen)) {
    expect(crls).toHaveLength(16);
    expectRising(crls.map(({ number }) => number));
    expectRising(crls.map(({ thisUpdate }) => thisUpdate));
  }
  expect(seen.plain.at(-1).number).toBeLessThan(2n ** 31n);
});

test('a series above its minimum number passes one CRL for each second since its last', () => {
  const lastThisUpdate = new Date('2030-01-01T00:00:00Z');
  const restoredAt = new Date('2030-01-01T01:00:00.700Z');
  expect(seriesAfterRestore({ lastNumber: HIGH, lastThisUpdate }, 1, restoredAt)).toEqual({
    lastNumber: HIGH + 3600,
    lastThisUpdate: new Date('2030-01-01T01:00:00Z'),
  });
});

test('restore says what is lost, and notices a clock that is behind the backup', async () => {
  const backup = await backUp(original);
  const { stdout } = await restoreAt(+original.clock.now(), backup);
  expect(stdout).toContain('Revocations made since the backup are lost');
  expect(stdout).not.toContain('clock');
  const behind = await restoreAt(+original.clock.now() - DAY, backup, ['--json']);
  expect(JSON.parse(behind.stdout).warnings).toEqual([
    expect.stringContaining('are lost'),
    expect.stringContaining('clock is behind'),
  ]);
});
