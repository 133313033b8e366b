// A run begins, is renewed while it lives, and ends with its report. All of that takes one lock.
import { formatTime } from '../../../../lib/base/clock.js';
import { RUN_LEASE } from '../../../../lib/contract/runs.js';
import { formatDuration } from '../../../../lib/base/duration.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import { when } from '../../../../lib/base/wording.js';
import { storable } from '../../../../lib/exchange-log/storable.js';
import { someOf } from '../../../../lib/reports/wording.js';
import { lockRuns } from '../../../../lib/store/locks.js';
import { parseId } from '../../../../lib/store/pages.js';
import {
  endRun,
  findLaterClaimant,
  findLiveClaimant,
  findRun,
  insertRun,
  markRunRenewed,
  pruneRuns,
  removeRun,
  runState,
  type NewRun,
  type RunEnding,
  type RunRetention,
  type RunNeeds,
  type RunRow,
} from '../../../../lib/store/runs.js';
import { audit, catchUp, type Change } from '../../context.js';

/** Bytes are counted as stored, in gzip. The largest report is far smaller, so the newest stays. */
export const RUN_RETENTION: RunRetention = { runs: 500, bytes: 256 * 1024 * 1024 };

export async function beginRun(
  change: Change,
  {
    suites,
    devices,
    claims,
    exclusive = false,
  }: Pick<NewRun, 'suites' | 'devices' | 'claims'> & { exclusive?: boolean },
): Promise<RunRow> {
  await takeTurn(change);
  const { tx, actor, now } = change;
  const needs = { devices, claims, isExclusive: exclusive };
  const rival = await findLiveClaimant(tx, needs, now);
  if (rival) {
    const origin = `which ${rival.startedBy} began at ${when(formatTime(rival.startedAt))}`;
    throw new PkilabError(
      'conflict',
      `Run ${rival.id}, ${origin}, is testing ${sharedDevices(rival, needs)}.`,
      {
        hint: `Wait for it to end, or test other devices. A run that was killed frees its devices within ${formatDuration(RUN_LEASE)}.`,
      },
    );
  }
  const names = suites.map((suite) => storable(suite));
  const run = await insertRun(tx, {
    suites: names,
    ...needs,
    startedBy: actor,
    startedAt: now,
  });
  await pruneRuns(tx, RUN_RETENTION, now);
  audit(change, 'run.begin', String(run.id), `${someOf(names)} on ${someOf(devices)}`);
  return run;
}

/** A run that lapsed, as in an outage, may go on unless its devices were disturbed meanwhile. */
export async function renewRun(change: Change, id: string): Promise<void> {
  const run = await lockUnfinishedRun(change, id);
  const rival = await findLaterClaimant(change.tx, run);
  if (rival) {
    const devices = sharedDevices(rival, run);
    throw new PkilabError(
      'conflict',
      `Run ${id} lapsed, and run ${rival.id} then claimed ${devices}.`,
      {
        hint: 'The two may have disturbed each other. Run the test again.',
      },
    );
  }
  await markRunRenewed(change.tx, run.id, change.now);
}

export async function finishRun(change: Change, id: string, ending: RunEnding): Promise<RunRow> {
  const run = await lockUnfinishedRun(change, id);
  const ended = await endRun(change.tx, run.id, ending, change.now);
  await pruneRuns(change.tx, RUN_RETENTION, change.now);
  audit(change, 'run.finish', id, ending.conclusion);
  return ended;
}

export async function deleteRun(change: Change, id: string): Promise<void> {
  const run = await lockRun(change, id);
  if (runState(run, change.now) === 'running') {
    throw new PkilabError('conflict', `Run ${id} is still running.`, {
      hint: 'Wait for it to end, or stop it where it was started.',
    });
  }
  await removeRun(change.tx, run.id);
  audit(change, 'run.delete', id);
}

export function noSuchRun(id: string): PkilabError {
  return new PkilabError('notFound', `There is no run ${id}.`, {
    hint: 'List them with: pkilab run list',
  });
}

/** Whether a run is live depends on the time, so that is read again once the lock is held. */
function takeTurn(change: Change): Promise<void> {
  lockRuns(change.tx);
  return catchUp(change);
}

async function lockRun(change: Change, id: string): Promise<RunRow> {
  await takeTurn(change);
  const run = await findRun(change.tx, parseId(id));
  if (!run) throw noSuchRun(id);
  return run;
}

async function lockUnfinishedRun(change: Change, id: string): Promise<RunRow> {
  const run = await lockRun(change, id);
  if (run.conclusion) throw new PkilabError('conflict', `Run ${id} has already finished.`);
  return run;
}

function sharedDevices(one: RunNeeds, other: RunNeeds): string {
  const wanted = new Set([...other.devices, ...other.claims]);
  const claimed = [...one.claims, ...other.claims];
  const own = new Set([...one.devices, ...one.claims]);
  return someOf([...new Set(claimed)].filter((name) => own.has(name) && wanted.has(name)));
}
