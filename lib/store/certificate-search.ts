import type { CertificateView } from '../contract/certificates.js';
import { selectRows, type CertificateRow } from './certificates.js';
import type { Database, Fragment, Sql } from './database.js';
import { containing } from './pages.js';
import { inTransaction, writeBehind } from './transaction.js';

/** As pg_trgm divides text. */
const WORD = /[\p{L}\p{N}]+/gu;
const TRIGRAM = 3;
const SAMPLE_SIZE = 24;
const COMMON_SHARE = 1 / 4;

export interface CertificateSearch {
  authorityIds: number[];
  name?: string;
  serial?: Buffer;
  status?: CertificateView['status'];
  usable?: boolean;
  /** For `usable`: the authorities that have no revoked, held or expired CA in their chain. */
  usableAuthorityIds: number[];
  device?: string;
  expiresBefore?: Date;
  expiresAfter?: Date;
}

/** The newest `limit` rows before an id. */
export interface Span {
  beforeId: number;
  limit: number;
}

export function searchCertificates(
  database: Database,
  search: CertificateSearch,
  span: Span,
  now: Date,
): Promise<CertificateRow[]> {
  return inTransaction(database, async (tx) => {
    // A rare name is found fastest by its index, and a common one by reading the newest rows.
    writeBehind(tx, tx`set local plan_cache_mode = force_custom_plan`);
    const text = search.name?.toLowerCase() ?? '';
    const common = wordsOf(text).length > 1 ? await commonWords(tx, text) : [];
    return selectMatches(tx, search, span, text ? namesContain(tx, text, common) : tx``, now);
  });
}

/** The valid certificates of devices, past or present, whose names hold any of these texts. */
export function enrolledCertificatesNaming(
  sql: Sql,
  texts: readonly string[],
  now: Date,
): Promise<Pick<CertificateRow, 'serial' | 'der'>[]> {
  return sql<Pick<CertificateRow, 'serial' | 'der'>[]>`
    select serial, der from certificates
    where kind = 'endEntity' and revoked_at is null and not_after >= ${now}
      and (protocol <> 'api' or device_id is not null)
      and (false ${texts.map((text) => sql`or strpos(names, ${text}) > 0`)})
    order by id`;
}

function wordsOf(text: string): string[] {
  return text.match(WORD) ?? [];
}

/** The words that many certificates have in their names, such as the lab's domain, by a sample. */
async function commonWords(sql: Sql, text: string): Promise<string[]> {
  const sample = await sql<{ names: string }[]>`
    select names from certificates where id = any (array(
      select (select max(id) from certificates) * step / ${SAMPLE_SIZE}
      from generate_series(1, ${SAMPLE_SIZE}::integer) as step))`;
  return wordsOf(text).filter((word) => {
    const holders = sample.filter(({ names }) => names.includes(word));
    return holders.length > sample.length * COMMON_SHARE;
  });
}

/**
 * The index would walk a list as long as the table for each trigram of a common word. So it is
 * asked for the other words only, and the whole text is looked for in the rows that it finds.
 */
function namesContain(sql: Sql, text: string, common: string[]): Fragment {
  const pattern = containing(text);
  const isTelling = (word: string) => word.length >= TRIGRAM && !common.includes(word);
  if (!wordsOf(text).some(isTelling)) return sql`and names like ${pattern}`;
  const looser = pattern.replace(WORD, (word) => (common.includes(word) ? '%' : word));
  return sql`and names like ${looser} and strpos(names, ${text}) > 0`;
}

function selectMatches(
  sql: Sql,
  search: CertificateSearch,
  { beforeId, limit }: Span,
  withName: Fragment,
  now: Date,
): Promise<CertificateRow[]> {
  const { authorityIds, serial, status, usable, device, expiresBefore, expiresAfter } = search;
  const withStatus = {
    valid: sql`and revoked_at is null and not_after >= ${now}`,
    expired: sql`and revoked_at is null and not_after < ${now}`,
    revoked: sql`and revoked_at is not null and reason <> 'certificateHold'`,
    onHold: sql`and revoked_at is not null and reason = 'certificateHold'`,
  };
  const isUsable = sql`
    revoked_at is null and not_before <= ${now} and not_after >= ${now}
    and authority_id = any (${search.usableAuthorityIds}::integer[])`;
  const withUsability = usable ? sql`and ${isUsable}` : sql`and not (${isUsable})`;
  return sql<CertificateRow[]>`
      ${selectRows(sql)} where id < ${beforeId} and authority_id in ${sql(authorityIds)}
      ${withName}
      ${serial ? sql`and serial = ${serial}` : sql`and kind <> 'specimen'`}
      ${status ? withStatus[status] : sql``}
      ${usable === undefined ? sql`` : withUsability}
      ${device ? sql`and device_id = (select id from devices where name = ${device})` : sql``}
      ${expiresBefore ? sql`and not_after <= ${expiresBefore}` : sql``}
      ${expiresAfter ? sql`and not_after >= ${expiresAfter}` : sql``}
      order by id desc limit ${limit}`;
}
