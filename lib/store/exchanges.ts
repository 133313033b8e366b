import { canonicalIp } from '../base/address.js';
import type {
  Budget,
  ExchangeFilter,
  ExchangeMessage,
  ExchangeSummary,
  ExchangeView,
  NewExchange,
} from '../contract/exchanges.js';
import { formatSerial, parseSerial } from '../pkix/serials.js';
import { onlyRow, type Database, type Fragment, type Sql } from './database.js';
import { lockUntilCommit } from './locks.js';
import { pageById, type Page, type PageRequest } from './pages.js';
import { inTransaction, writeBehind } from './transaction.js';

interface SummaryRow {
  id: number;
  facts: Omit<ExchangeSummary, 'id'>;
}

interface WholeRow extends SummaryRow {
  request: ExchangeMessage;
  reply: ExchangeMessage;
  requestBytes: Buffer | null;
  replyBytes: Buffer | null;
}

export interface Retention {
  maxAge: string;
  maxMegabytes: number;
}

/** A budget's watched exchanges, or its others. */
export interface BudgetPart {
  budget: Budget;
  isWatched: boolean;
}

export interface BudgetUse extends BudgetPart {
  count: number;
  usedBytes: number;
}

/** Writers take turns, so that ids commit in order and a stream that follows them skips none. */
export async function appendExchanges(
  database: Database,
  exchanges: readonly NewExchange[],
): Promise<void> {
  if (exchanges.length === 0) return;
  const rows = JSON.stringify(exchanges.map(toRow));
  await inTransaction(database, (tx) => {
    lockUntilCommit(tx, 'exchange ids');
    // One parameter for any number of rows, so that there is one statement to prepare.
    const insert = tx`
      insert into exchanges (budget, is_watched, size, at, protocol, outcome, source, authority,
                             device, asked_by, facts, request, reply, request_bytes, reply_bytes)
      select budget, watched, size, (facts->>'at')::timestamptz, facts->>'protocol',
             facts->>'outcome', facts->>'source', facts->>'authority', facts->>'device',
             facts->>'askedBy', facts, request, reply, decode(sent, 'base64'), decode(answered, 'base64')
      from jsonb_to_recordset(${rows}::text::jsonb) as batch (
        budget text, watched boolean, size integer, facts jsonb, request jsonb, reply jsonb,
        sent text, answered text
      )`;
    writeBehind(tx, insert);
  });
}

function toRow({ budget, isWatched = false, request, reply, ...facts }: NewExchange) {
  const texts = {
    facts,
    request: { ...request, bytes: undefined },
    reply: { ...reply, bytes: undefined },
  };
  const rawSize = (request.bytes?.length ?? 0) + (reply.bytes?.length ?? 0);
  return {
    ...texts,
    budget,
    watched: isWatched,
    size: Buffer.byteLength(JSON.stringify(texts)) + rawSize,
    sent: request.bytes?.toString('base64'),
    answered: reply.bytes?.toString('base64'),
  };
}

const matching = (sql: Sql, filter: ExchangeFilter) => sql`
  true
  ${filter.protocol ? sql`and protocol = ${filter.protocol}` : sql``}
  ${filter.outcome ? sql`and outcome = ${filter.outcome}` : sql``}
  ${filter.authority ? sql`and authority = ${filter.authority}` : sql``}
  ${filter.source ? sql`and source in (${filter.source}, ${canonicalIp(filter.source) ?? null})` : sql``}
  ${filter.askedBy ? sql`and asked_by = ${filter.askedBy}` : sql``}
  ${filter.since ? sql`and at >= ${new Date(filter.since)}` : sql``}
  ${aboutCertificate(sql, filter)}`;

/** A request may ask about several certificates, and what is given must hold for one of them. */
function aboutCertificate(sql: Sql, { device, serial, status }: ExchangeFilter): Fragment {
  const check = {
    device,
    status,
    serial: serial === undefined ? undefined : formatSerial(parseSerial(serial)),
  };
  const hasCheck = sql`facts->'checks' @> ${JSON.stringify([check])}::text::jsonb`;
  if (check.serial || status) return sql`and ${hasCheck}`;
  return device ? sql`and (device = ${device} or ${hasCheck})` : sql``;
}

function toSummary({ id, facts }: SummaryRow): ExchangeSummary {
  return { id: String(id), ...facts };
}

function toWhole(row: WholeRow): ExchangeView {
  return {
    ...toSummary(row),
    request: { ...row.request, bytes: row.requestBytes ?? undefined },
    reply: { ...row.reply, bytes: row.replyBytes ?? undefined },
  };
}

export async function listExchanges(
  sql: Sql,
  request: ExchangeFilter & PageRequest,
): Promise<Page<ExchangeSummary>> {
  const { rows, nextPageToken } = await pageById(
    request,
    (beforeId, limit) => sql<SummaryRow[]>`
      select id, facts from exchanges where ${matching(sql, request)} and id < ${beforeId}
      order by id desc limit ${limit}`,
  );
  return { rows: rows.map(toSummary), nextPageToken };
}

export async function lastExchangeId(sql: Sql): Promise<number> {
  const rows = await sql<{ last: number }[]>`select coalesce(max(id), 0) as last from exchanges`;
  return onlyRow(rows).last;
}

/** Oldest first. */
export async function exchangesBetween(
  sql: Sql,
  filter: ExchangeFilter,
  { after, through, limit }: { after: number; through: number; limit: number },
): Promise<ExchangeSummary[]> {
  const rows = await sql<SummaryRow[]>`
    select id, facts from exchanges
    where ${matching(sql, filter)} and id > ${after} and id <= ${through}
    order by id limit ${limit}`;
  return rows.map(toSummary);
}

export async function findExchange(sql: Sql, id: number): Promise<ExchangeView | undefined> {
  const [row] = await sql<WholeRow[]>`select * from exchanges where id = ${id}`;
  return row && toWhole(row);
}

/** The newest that match, as many as fit in both limits, oldest first. */
export async function newestWholeExchanges(
  sql: Sql,
  filter: ExchangeFilter,
  limits: { count: number; bytes: number },
): Promise<ExchangeView[]> {
  const rows = await sql<WholeRow[]>`
    select exchanges.* from exchanges join (
      select id, sum(size) over (order by id desc) as total from exchanges
      where ${matching(sql, filter)} order by id desc limit ${limits.count}
    ) as newest using (id)
    where total <= ${limits.bytes} order by id`;
  return rows.map(toWhole);
}

export async function readRetention(sql: Sql): Promise<Retention> {
  return onlyRow(await sql<Retention[]>`select max_age, max_megabytes from exchange_retention`);
}

export async function writeRetention(sql: Sql, changes: Partial<Retention>): Promise<void> {
  await sql`
    update exchange_retention set
      max_age = coalesce(${changes.maxAge ?? null}, max_age),
      max_megabytes = coalesce(${changes.maxMegabytes ?? null}, max_megabytes)`;
}

export function measureBudgets(sql: Sql): Promise<BudgetUse[]> {
  return sql<BudgetUse[]>`
    select budget, is_watched, count(*) as count, sum(size) as used_bytes from exchanges
    group by budget, is_watched`;
}

export async function deleteExchangesBefore(sql: Sql, time: Date): Promise<void> {
  await sql`delete from exchanges where at < ${time}`;
}

/** Deletes the oldest of a budget's part until the rest fit. */
export async function trimBudget(sql: Sql, part: BudgetPart, maxBytes: number): Promise<void> {
  const isInPart = sql`budget = ${part.budget} and is_watched = ${part.isWatched}`;
  await sql`
    delete from exchanges where ${isInPart} and id <= (
      select max(id) from (
        select id, sum(size) over (order by id desc) as total from exchanges where ${isInPart}
      ) as running
      where total > ${maxBytes}::bigint
    )`;
}
