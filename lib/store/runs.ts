import { addTime, formatTime } from '../base/clock.js';
import {
  RUN_LEASE,
  type CaseCounts,
  type Conclusion,
  type RunState,
  type RunSummary,
} from '../contract/runs.js';
import { onlyRow, type Sql, type Transaction } from './database.js';
import { pageById, type Page, type PageRequest } from './pages.js';

export interface NewRun {
  suites: string[];
  devices: string[];
  claims: string[];
  isExclusive: boolean;
  startedBy: string;
  startedAt: Date;
}

export interface RunRow extends NewRun {
  id: number;
  renewedAt: Date;
  conclusion: Conclusion | null;
  counts: CaseCounts | null;
}

export interface RunEnding {
  conclusion: Conclusion;
  counts: CaseCounts;
  report: Buffer;
}

export interface RunRetention {
  runs: number;
  bytes: number;
}

const allButReport = (sql: Sql) => sql`
  id, suites, devices, claims, is_exclusive, started_by, started_at, renewed_at, conclusion, counts`;

const isLiveAt = (sql: Sql, now: Date) => sql`
  (conclusion is null and renewed_at > ${addTime(now, -RUN_LEASE)})`;

export async function insertRun(tx: Transaction, run: NewRun): Promise<RunRow> {
  const { suites, devices, claims, isExclusive, startedBy, startedAt } = run;
  return onlyRow(
    await tx<RunRow[]>`
      insert into runs (suites, devices, claims, is_exclusive, started_by, started_at, renewed_at)
      values (${suites}::text[], ${devices}::text[], ${claims}::text[], ${isExclusive},
              ${startedBy}, ${startedAt}, ${startedAt})
      returning ${allButReport(tx)}`,
  );
}

export async function findRun(sql: Sql, id: number): Promise<RunRow | undefined> {
  const [row] = await sql<RunRow[]>`select ${allButReport(sql)} from runs where id = ${id}`;
  return row;
}

export async function findRunWithReport(
  sql: Sql,
  id: number,
): Promise<(RunRow & { report: Buffer | null }) | undefined> {
  const [row] = await sql<
    (RunRow & { report: Buffer | null })[]
  >`select * from runs where id = ${id}`;
  return row;
}

/** What decides whether two runs get in each other's way. */
export type RunNeeds = Pick<NewRun, 'devices' | 'claims' | 'isExclusive'>;

const clashesWith = (sql: Sql, { devices, claims, isExclusive }: RunNeeds) => sql`
  (claims && ${claims}::text[]
   or (is_exclusive and claims && ${devices}::text[])
   or (${isExclusive} and devices && ${claims}::text[]))`;

export async function findLiveClaimant(
  sql: Sql,
  needs: RunNeeds,
  now: Date,
): Promise<RunRow | undefined> {
  const [row] = await sql<RunRow[]>`
    select ${allButReport(sql)} from runs
    where ${clashesWith(sql, needs)} and ${isLiveAt(sql, now)} order by id limit 1`;
  return row;
}

/** A later run that claims one of the same devices, as it can only have done while this one lapsed. */
export async function findLaterClaimant(sql: Sql, run: RunRow): Promise<RunRow | undefined> {
  const [row] = await sql<RunRow[]>`
    select ${allButReport(sql)} from runs
    where ${clashesWith(sql, run)} and id > ${run.id} order by id limit 1`;
  return row;
}

export function listRuns(
  sql: Sql,
  { device, ...page }: PageRequest & { device?: string },
): Promise<Page<RunRow>> {
  return pageById(
    page,
    (beforeId, limit) => sql<RunRow[]>`
      select ${allButReport(sql)} from runs where id < ${beforeId}
      ${device === undefined ? sql`` : sql`and ${device} = any(devices)`}
      order by id desc limit ${limit}`,
  );
}

export async function markRunRenewed(tx: Transaction, id: number, now: Date): Promise<void> {
  await tx`update runs set renewed_at = ${now} where id = ${id}`;
}

export async function endRun(
  tx: Transaction,
  id: number,
  { conclusion, counts, report }: RunEnding,
  now: Date,
): Promise<RunRow> {
  return onlyRow(
    await tx<RunRow[]>`
      update runs
      set conclusion = ${conclusion}, counts = ${tx.json(counts)}, report = ${report}, renewed_at = ${now}
      where id = ${id} returning ${allButReport(tx)}`,
  );
}

export async function removeRun(tx: Transaction, id: number): Promise<void> {
  await tx`delete from runs where id = ${id}`;
}

/** Removes the runs that ended longest ago, until the rest fit. A live run stays. */
export async function pruneRuns(tx: Transaction, most: RunRetention, now: Date): Promise<void> {
  await tx`
    delete from runs where id in (
      select id from (
        select id, count(*) over newer as runs, sum(octet_length(report)) over newer as bytes
        from runs where not ${isLiveAt(tx, now)}
        window newer as (order by renewed_at desc, id desc)
      ) totals
      where runs > ${most.runs} or bytes > ${most.bytes})`;
}

export function runState({ conclusion, renewedAt }: RunRow, now: Date): RunState {
  return conclusion ?? (addTime(renewedAt, RUN_LEASE) > now ? 'running' : 'abandoned');
}

export function runSummary(row: RunRow, now: Date): RunSummary {
  const state = runState(row, now);
  return {
    id: String(row.id),
    state,
    suites: row.suites,
    devices: row.devices,
    claims: row.claims,
    startedBy: row.startedBy,
    startedAt: formatTime(row.startedAt),
    endedAt: state === 'running' ? undefined : formatTime(row.renewedAt),
    counts: row.counts ?? undefined,
  };
}
