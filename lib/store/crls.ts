// The stored CRLs, and the records that tell whether they are up to date.
//
// Each change of status adds a row to status_changes. The next complete CRL of the name claims the
// row by writing its number there. Since numbers rise across the name, a CRL shows exactly those
// changes whose number is not above its own.
import { isFutureDated } from '../base/clock-skew.js';
import { wholeSeconds } from '../base/clock.js';
import { SECOND } from '../base/duration.js';
import type { CertifiedAuthority } from './catalog.js';
import type { CrlKind, CrlScope } from './crl-scope.js';
import { onlyRow, type Sql, type Transaction } from './database.js';

export interface NewCrl {
  authorityId: number;
  kind: CrlKind;
  number: number;
  /** When its list was read. */
  issuedAt: Date;
  thisUpdate: Date;
  nextUpdate: Date;
  reissueAt: Date;
  /** For Last-Modified. */
  modifiedAt: Date;
  /** The settings that it was made under. */
  recipe: string;
  /** Those of its scope. Null for a CRL from a release in which it covered only one key. */
  listRevisions: string | null;
  entries: number;
  digest: Buffer;
  der: Buffer;
}

/** A stored CRL, without its bytes. */
export interface CrlState extends Omit<NewCrl, 'der'> {
  size: number;
  /** A status has changed since it was made. */
  isBehind: boolean;
}

/** The latest CRL of a name, of either kind and from any of its authorities. */
export interface CrlSeries {
  lastNumber: number;
  lastThisUpdate: Date;
}

export async function findCrlState(
  sql: Sql,
  { issuer, authorityIds }: CrlScope,
  kind: CrlKind,
): Promise<CrlState | undefined> {
  // The last test is for a delta, which is reissued after each complete CRL.
  const [state] = await sql<CrlState[]>`
    select authority_id, kind, number, issued_at, this_update, next_update, reissue_at,
      modified_at, recipe, list_revisions, entries, digest, octet_length(der) as size,
      exists (
        select from unnest(${authorityIds}::integer[]) as each_id
        where exists (select from status_changes where authority_id = each_id and crl_number is null)
        or (select max(crl_number) from status_changes where authority_id = each_id) > c.number
      ) or exists (
        select from crls
        where authority_id = c.authority_id and kind = 'complete' and number > c.number
      ) as is_behind
    from crls c where authority_id = ${issuer.id} and kind = ${kind}`;
  return state;
}

/** Changes whenever a setting does that shows in a CRL. */
export function crlRecipe({ settings }: CertifiedAuthority): string {
  const { validity, delta, deltaValidity, minimumNumber } = settings.crl;
  return [settings.signatureHash, validity, delta, deltaValidity, minimumNumber].join(' ');
}

/** Whether the CRL was made while the clock was ahead. */
export function isCrlFutureDated({ issuedAt, thisUpdate }: CrlState, now: Date): boolean {
  return isFutureDated(issuedAt, now) || isFutureDated(thisUpdate, now);
}

/** Whether the CRL lists all that is revoked, and its dates hold. It may be due for reissue. */
export function isCrlAccurate(state: CrlState, scope: CrlScope, now: Date): boolean {
  const isComplete = !state.isBehind && state.listRevisions === scope.listRevisions;
  return isComplete && !isCrlFutureDated(state, now) && now < state.nextUpdate;
}

/** Whether the CRL needs no reissue. */
export function isCrlCurrent(state: CrlState, scope: CrlScope, now: Date): boolean {
  const isDue = now >= state.reissueAt || state.recipe !== crlRecipe(scope.issuer);
  return !isDue && isCrlAccurate(state, scope, now);
}

export async function readCrl(sql: Sql, authorityId: number, kind: CrlKind): Promise<NewCrl> {
  return onlyRow(
    await sql<NewCrl[]>`select * from crls where authority_id = ${authorityId} and kind = ${kind}`,
  );
}

export async function putCrl(tx: Transaction, crl: NewCrl): Promise<void> {
  await tx`delete from crls where authority_id = ${crl.authorityId} and kind = ${crl.kind}`;
  await tx`insert into crls ${tx(crl)}`;
}

/** Has every CRL of the name reissued at its next request. */
export async function outdateCrls(tx: Transaction, { authorityIds }: CrlScope): Promise<void> {
  await tx`update crls set reissue_at = 'epoch' where authority_id in ${tx(authorityIds)}`;
}

/**
 * A name without a series goes on from the CRLs that its authorities numbered separately. After a
 * restore, it may also have had CRLs that the backup knows nothing of.
 */
export async function readCrlSeries(sql: Sql, scope: CrlScope): Promise<CrlSeries> {
  const { issuerName, authorityIds } = scope;
  const { restoredAt, ...series } = onlyRow(
    await sql<(CrlSeries & { restoredAt: Date | null })[]>`
      select
        (select restored_at from lab
         where not exists (select from crl_series where issuer_name = ${issuerName})) as restored_at,
        coalesce(
          (select last_number from crl_series where issuer_name = ${issuerName}),
          (select max(last_number) from crl_numbers where authority_id in ${sql(authorityIds)}),
          0) as last_number,
        coalesce(
          (select last_this_update from crl_series where issuer_name = ${issuerName}),
          (select max(modified_at) from crls where authority_id in ${sql(authorityIds)}),
          'epoch') as last_this_update`,
  );
  const { minimumNumber } = scope.issuer.settings.crl;
  return restoredAt ? seriesAfterRestore(series, minimumNumber, restoredAt) : series;
}

/** Numbers that count the seconds from here fit into 31 bits until 2088. */
const FIRST_SECOND = Date.UTC(2020, 0, 1);

/**
 * Puts a series past every CRL that can have been issued by `restoredAt`, without knowing of any.
 * Each CRL of a name is dated at least a second after the last, so numbers rise no faster than the
 * clock. Counting from a fixed date also passes what followed a restore of any other backup.
 */
export function seriesAfterRestore(
  { lastNumber, lastThisUpdate }: CrlSeries,
  minimumNumber: number,
  restoredAt: Date,
): CrlSeries {
  const secondsSince = (time: number) =>
    Math.max(0, Math.floor((restoredAt.getTime() - Math.max(time, FIRST_SECOND)) / SECOND));
  return {
    lastNumber: Math.max(
      lastNumber + secondsSince(lastThisUpdate.getTime()),
      minimumNumber + secondsSince(FIRST_SECOND),
    ),
    lastThisUpdate: lastThisUpdate > restoredAt ? lastThisUpdate : wholeSeconds(restoredAt),
  };
}

export async function putCrlSeries(
  tx: Transaction,
  { issuerName }: Pick<CrlScope, 'issuerName'>,
  { lastNumber, lastThisUpdate }: CrlSeries,
): Promise<void> {
  await tx`
    insert into crl_series values (${issuerName}, ${lastNumber}, ${lastThisUpdate})
    on conflict (issuer_name) do update
    set last_number = excluded.last_number, last_this_update = excluded.last_this_update`;
}

/** The name's next CRL is dated after one that was issued elsewhere. */
export async function continueCrlSeries(
  tx: Transaction,
  scope: CrlScope,
  thisUpdate: Date,
): Promise<void> {
  const { lastNumber, lastThisUpdate } = await readCrlSeries(tx, scope);
  if (thisUpdate <= lastThisUpdate) return;
  await tx`
    insert into crl_series as old values (${scope.issuerName}, ${lastNumber}, ${thisUpdate})
    on conflict (issuer_name) do update
    set last_this_update = greatest(old.last_this_update, excluded.last_this_update)`;
  await outdateCrls(tx, scope);
}

/** Call this before reading the list, which then holds at least the changes claimed. */
export async function claimStatusChanges(
  tx: Transaction,
  { authorityIds }: CrlScope,
  crlNumber: number,
): Promise<void> {
  await tx`
    update status_changes set crl_number = ${crlNumber}
    where authority_id in ${tx(authorityIds)} and crl_number is null`;
}

/** Counts the revoked certificates that end between two times as changed, so deltas list them. */
export async function relistExpiringBetween(
  tx: Transaction,
  { authorityIds }: CrlScope,
  from: Date,
  until: Date,
): Promise<void> {
  await tx`
    insert into status_changes (authority_id, certificate_id)
    select authority_id, id from certificates
    where authority_id in ${tx(authorityIds)} and revoked_at is not null
    and not_after between ${from} and ${until}`;
}

/** Notes a complete CRL as one that clients hold, and forgets what no CRL of the name needs. */
export async function addCrlBase(tx: Transaction, scope: CrlScope, crl: NewCrl): Promise<void> {
  const { authorityId, number, nextUpdate, issuedAt } = crl;
  const ids = tx(scope.authorityIds);
  await tx.batch([
    tx`insert into crl_bases values (${authorityId}, ${number}, ${nextUpdate})`,
    tx`delete from crl_bases where authority_id = ${authorityId} and next_update < ${issuedAt}`,
    tx`
      delete from status_changes where authority_id in ${ids}
      and crl_number <= (select min(number) from crl_bases where authority_id in ${ids})`,
  ]);
}

/** No delta will build on the authority's complete CRLs that end after this time. */
export async function dropCrlBases(
  tx: Transaction,
  authorityId: number,
  endingAfter = new Date(0),
): Promise<void> {
  await tx`delete from crl_bases where authority_id = ${authorityId} and next_update > ${endingAfter}`;
}

export async function oldestCrlBase(sql: Sql, authorityId: number): Promise<number> {
  const rows = await sql<{ number: number }[]>`
    select number from crl_bases where authority_id = ${authorityId} order by number limit 1`;
  return onlyRow(rows).number;
}
