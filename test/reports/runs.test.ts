// Stored runs, through the API and the command line.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { RUN_LEASE } from '../../lib/contract/runs.js';
import type { RunReport } from '../../lib/contract/run-report.js';
import { readRunReport } from '../../lib/reports/read.js';
import { LARGEST_REPORT } from '../../lib/reports/storable.js';
import { pruneRuns } from '../../lib/store/runs.js';
import { inTransaction } from '../../lib/store/transaction.js';
import { RUN_RETENTION } from '../../services/ca/records/runs/lifecycle.js';
import { cliFor } from '../support/cli.js';
import { labForFile, uniqueName } from '../support/enrollment.js';
import {
  aCase,
  anExchange,
  aReport,
  fleetCases,
  HOSTILE,
  hostileReport,
  mixedCases,
} from './samples.js';

const lab = labForFile();
const pkilab = cliFor(lab);

const begin = async (claims: string[] = [], api = lab.api) =>
  (await api.beginRun({ suites: ['renewal'], devices: ['gw1', ...claims], claims })).id;
const stateOf = async (id: string) => (await lab.api.getRun({ id })).state;
const storedIds = async () => (await lab.api.listRuns({ pageSize: 1000 })).runs.map(({ id }) => id);

async function store(report: RunReport): Promise<string> {
  return (await lab.api.finishRun({ id: await begin(), report })).id;
}

describe('a claim', () => {
  test('that is exclusive also keeps off a run that only tests the device, and waits for one', async () => {
    const [taken, probed] = [[uniqueName('gw')], [uniqueName('gw')]];
    const alone = (devices) =>
      lab.api.beginRun({ suites: ['rollover'], devices, claims: devices, exclusive: true });
    const probing = (devices) => lab.api.beginRun({ suites: ['chains'], devices, claims: [] });
    await alone(taken);
    await expect(probing(taken)).rejects.toThrow(`is testing ${taken[0]}.`);
    await probing(probed);
    await expect(alone(probed)).rejects.toThrow(`is testing ${probed[0]}.`);
    await expect(begin(probed)).resolves.toMatch(/^\d+$/);
  });

  test('keeps other runs off a device until its run finishes', async () => {
    const [taken, free] = [uniqueName('gw'), uniqueName('gw')];
    const id = await begin([taken]);
    await expect(begin([free, taken])).rejects.toMatchObject({
      code: 'conflict',
      message: expect.stringMatching(new RegExp(`^Run ${id}, .* is testing ${taken}\\.$`)),
    });
    await begin([free]);
    await lab.api.finishRun({ id, report: aReport([aCase()]) });
    expect(await stateOf(await begin([taken]))).toBe('running');
  });

  test('goes to one of many runs that begin at once on two replicas', async () => {
    const replica = await lab.replica();
    const claims = [uniqueName('gw')];
    const attempts = Array.from({ length: 12 }, (_, index) =>
      begin(claims, index % 2 ? lab.api : replica.api).then(
        () => 'begun',
        (error: { code: string }) => error.code,
      ),
    );
    expect((await Promise.all(attempts)).sort()).toEqual(['begun', ...Array(11).fill('conflict')]);
  });

  test('lasts while it is renewed, and is lost for good to a run that begins after it lapsed', async () => {
    const claims = [uniqueName('gw')];
    const id = await begin(claims);
    lab.clock.advance(RUN_LEASE);
    expect(await stateOf(id)).toBe('abandoned');
    await lab.api.renewRun({ id });
    await expect(begin(claims)).rejects.toMatchObject({ code: 'conflict' });

    lab.clock.advance(RUN_LEASE);
    const rival = await begin(claims);
    await lab.api.finishRun({ id: rival, report: aReport([aCase()]) });
    await expect(lab.api.renewRun({ id })).rejects.toThrow(
      `run ${rival} then claimed ${claims[0]}`,
    );
    expect(await stateOf(id)).toBe('abandoned');
  });
});

describe('a report', () => {
  test('comes back as it was, but for a secret, whatever its text', async () => {
    const report = hostileReport();
    const { id } = await lab.api.beginRun({ suites: [HOSTILE], devices: [], claims: [] });
    await lab.api.finishRun({ id, report });
    const devices = report.devices.map((device) => ({ ...device, secret: undefined }));
    expect((await lab.api.getRun({ id })).report).toEqual({ ...report, id, devices });
  });

  test('is judged by its cases, and cannot be replaced', async () => {
    const id = await store(aReport(mixedCases(), { passed: true }));
    await expect(lab.api.finishRun({ id, report: aReport([aCase()]) })).rejects.toThrow(
      'already finished',
    );
    expect((await lab.api.listRuns({ pageSize: 1 })).runs).toMatchObject([
      { id, state: 'failed', counts: { passed: 1, failed: 1, observed: 1, knownDeviation: 1 } },
    ]);
  });

  test('of fifty devices in all suites is stored whole', async () => {
    const cases = fleetCases(50, {
      steps: Array(4).fill('A control with a sound certificate was accepted, over IKE.'),
      exchanges: Array(3).fill(anExchange()),
    });
    const { report } = await lab.api.getRun({ id: await store(aReport(cases)) });
    expect(report?.cases.flatMap(({ exchanges }) => exchanges)).toHaveLength(4500 * 3);
  });

  test('that is too large is refused, with its size', async () => {
    const report = aReport([aCase({ seen: 'x'.repeat(LARGEST_REPORT) })]);
    await expect(store(report)).rejects.toMatchObject({
      code: 'tooLarge',
      message: 'The report takes 33 MiB, and the lab stores none larger than 32 MiB.',
    });
  });

  test('is served as an attachment in which no script could run', async () => {
    const id = await store(aReport([aCase()]));
    const { headers } = await fetch(`${lab.adminUrl}/api/v1/runs/${id}/export?download`, {
      headers: { authorization: `Bearer ${lab.token}` },
    });
    expect(headers.get('content-disposition')).toBe(`attachment; filename="pkilab-run-${id}.html"`);
    expect(headers.get('content-security-policy')).toContain("default-src 'none'");
    expect(headers.get('x-content-type-options')).toBe('nosniff');
  });
});

test('the commands list, show, export and delete a run', async () => {
  const report = aReport(mixedCases());
  const id = await store(report);
  expect(await pkilab.ok('run list --device gw1 --limit 1')).toMatch(
    /failed +renewal +gw1 +1 failed, 1 inconclusive/,
  );
  expect(await pkilab.json('run list --device other')).toMatchObject({ runs: [] });
  expect(await pkilab.ok(`run show ${id}`)).toContain('It accepted the revoked peer.');
  expect(await pkilab.ok(`run export ${id}`)).toContain('<h1>Failed</h1>');
  expect(readRunReport(await pkilab.ok(`run export ${id} --json`), '-')).toEqual({ ...report, id });
  const file = join(lab.dir, 'junit.xml');
  await pkilab.ok(`run export ${id} --out ${file}`);
  expect(readFileSync(file, 'utf8')).toContain('<testsuites');

  await pkilab.ok(`run delete ${id}`);
  expect((await pkilab.run(`run show ${id}`)).stderr).toContain(`There is no run ${id}.`);
  const live = await begin();
  expect((await pkilab.run(`run delete ${live}`)).stderr).toContain('still running');
  expect((await pkilab.run(`run export ${live}`)).stderr).toContain('has no report');
});

test('a harness of its own begins, renews and finishes a run by commands', async () => {
  const begun = await pkilab.ok('run begin --suites tunnels --devices gw1,gw2');
  const [, id] = /^Run +(\d+)/.exec(begun) ?? [];
  await pkilab.ok(`run renew ${id}`);
  const input = JSON.stringify(aReport([aCase()]));
  expect(await pkilab.ok(`run finish ${id} -`, { input })).toMatch(/State +passed/);
});

describe('retention', () => {
  test('keeps the newest runs by count', async () => {
    lab.clock.advance(RUN_LEASE);
    await lab.database`
      insert into runs (suites, devices, claims, started_by, started_at, renewed_at)
      select '{}', '{}', '{}', 'admin', 'epoch', 'epoch' from generate_series(1, ${RUN_RETENTION.runs})`;
    const id = await store(aReport([aCase()]));
    const ids = await storedIds();
    expect(ids).toHaveLength(RUN_RETENTION.runs);
    expect(ids).toContain(id);
  });

  test('keeps the newest by bytes, and every live run', async () => {
    const live = await begin();
    const report = aReport([aCase()]);
    const [, second, third] = [await store(report), await store(report), await store(report)];
    const [{ bytes }] =
      await lab.database`select 2 * octet_length(report) as bytes from runs where id = ${third}`;
    await lab.api.renewRun({ id: live });
    await inTransaction(lab.database, (tx) => pruneRuns(tx, { runs: 100, bytes }, lab.clock.now()));
    expect(await storedIds()).toEqual([third, second, live]);
  });
});
