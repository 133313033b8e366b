import { PkilabError } from '../base/errors.js';
import type { RevokedCertificate } from '../pkix/crl/entries.js';
import type { RevocationReason } from '../pkix/revocation-reasons.js';
import type { Authority, CertifiedAuthority } from './catalog.js';
import { onlyRow, type Sql, type Transaction } from './database.js';

/** Few enough to encode between two OCSP answers without holding either up. */
const ENTRIES_PER_PIECE = 4000;

export type CrlKind = 'complete' | 'delta';

export interface NewCrl {
  authorityId: number;
  kind: CrlKind;
  number: number;
  issuedAt: Date;
  thisUpdate: Date;
  nextUpdate: Date;
  reissueAt: Date;
  modifiedAt: Date;
  recipe: string;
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

/** The authority, if it has such a CRL. One that is retired, revoked or expired still does. */
export function crlIssuer(authority: Authority, kind: CrlKind): CertifiedAuthority {
  const { name, purpose, certificate, settings } = authority;
  const none = (reason: string, hint: string) =>
    new PkilabError('notFound', `Authority "${name}" ${reason}.`, { hint });
  if (purpose !== 'issuing') {
    throw none('is here for OCSP only, and has no CRL', 'Fetch the CRL from the CA itself.');
  }
  if (!certificate) {
    throw none('has no certificate yet', `Install it with: pkilab ca install ${name}`);
  }
  if (kind === 'delta' && !settings.crl.delta) {
    throw none('issues no delta CRLs', 'Turn its setting crl.delta on.');
  }
  return authority as CertifiedAuthority;
}

export async function findCrlState(
  sql: Sql,
  authorityId: number,
  kind: CrlKind,
): Promise<CrlState | undefined> {
  // A delta follows the complete CRL, which is the one that claims changes.
  const [state] = await sql<CrlState[]>`
    select authority_id, kind, number, issued_at, this_update, next_update, reissue_at,
      modified_at, recipe, entries, digest, octet_length(der) as size,
      exists (select from status_changes where authority_id = c.authority_id and crl_number is null)
      or exists (
        select from crls
        where authority_id = c.authority_id and kind = 'complete' and number > c.number
      ) as is_behind
    from crls c where authority_id = ${authorityId} and kind = ${kind}`;
  return state;
}

/** Changes whenever a CRL should be reissued for its settings' sake. */
export function crlRecipe({ settings }: CertifiedAuthority): string {
  const { validity, delta, deltaValidity, minimumNumber } = settings.crl;
  return [settings.signatureHash, validity, delta, deltaValidity, minimumNumber].join(' ');
}

/** Whether the CRL may be served as it is. */
export function isCrlCurrent(state: CrlState, authority: CertifiedAuthority, now: Date): boolean {
  return !state.isBehind && now < state.reissueAt && state.recipe === crlRecipe(authority);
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

/** Has both of an authority's CRLs reissued at the next request. */
export async function outdateCrls(tx: Transaction, authorityId: number): Promise<void> {
  await tx`update crls set reissue_at = 'epoch' where authority_id = ${authorityId}`;
}

export async function drawCrlNumber(
  tx: Transaction,
  authorityId: number,
  minimum: number,
): Promise<number> {
  const rows = await tx<{ lastNumber: number }[]>`
    insert into crl_numbers as n values (${authorityId}, ${minimum})
    on conflict (authority_id)
    do update set last_number = greatest(n.last_number + 1, excluded.last_number)
    returning last_number`;
  return onlyRow(rows).lastNumber;
}

/** Call this before reading the list, which then holds at least the changes claimed. */
export async function claimStatusChanges(
  tx: Transaction,
  authorityId: number,
  crlNumber: number,
): Promise<void> {
  await tx`
    update status_changes set crl_number = ${crlNumber}
    where authority_id = ${authorityId} and crl_number is null`;
}

/** Notes a complete CRL as one that clients hold, and forgets what no delta needs any more. */
export async function addCrlBase(tx: Transaction, crl: NewCrl): Promise<void> {
  const { authorityId, number, nextUpdate, issuedAt } = crl;
  await tx.batch([
    tx`insert into crl_bases values (${authorityId}, ${number}, ${nextUpdate})`,
    tx`delete from crl_bases where authority_id = ${authorityId} and next_update < ${issuedAt}`,
    tx`
      delete from status_changes where authority_id = ${authorityId}
      and crl_number <= (select min(number) from crl_bases where authority_id = ${authorityId})`,
  ]);
}

export async function oldestCrlBase(sql: Sql, authorityId: number): Promise<number> {
  const rows = await sql<{ number: number }[]>`
    select number from crl_bases where authority_id = ${authorityId} order by number limit 1`;
  return onlyRow(rows).number;
}

/** Times come as seconds, which cost far less to read than timestamps. */
type EntryColumns = [Buffer, number, RevocationReason | null, number | null];

/**
 * The list of a complete CRL, in pieces. It keeps a certificate that had not expired when the CRL
 * before was issued, or whose status has changed since, so that each is listed once past its end.
 * What an imported CA revoked elsewhere stays for good, since a CRL does not tell when it ends.
 */
export async function* revokedCertificates(
  tx: Transaction,
  authorityId: number,
  previous: Pick<CrlState, 'issuedAt' | 'number'> | undefined,
): AsyncGenerator<RevokedCertificate[]> {
  const since = previous?.issuedAt ?? new Date(0);
  const revoked = tx`
    select serial, date_part('epoch', revoked_at), reason, date_part('epoch', invalid_since)
    from certificates where authority_id = ${authorityId} and revoked_at is not null`;
  const query = tx`
    ${revoked} and not_after >= ${since}
    union all
    ${revoked} and not_after < ${since}
    and id in (${changedAfter(tx, authorityId, previous?.number ?? 0)})
    union all
    select serial, date_part('epoch', revoked_at), reason, date_part('epoch', invalid_since)
    from imported_statuses where authority_id = ${authorityId} and revoked_at is not null`;
  for await (const rows of query.values().cursor(ENTRIES_PER_PIECE)) {
    yield (rows as EntryColumns[]).map(toEntry);
  }
}

/** The list of a delta CRL, in pieces. A lifted hold is a removeFromCRL. */
export async function* changedCertificates(
  tx: Transaction,
  authorityId: number,
  baseNumber: number,
  now: Date,
): AsyncGenerator<RevokedCertificate[]> {
  const query = tx`
    select serial, date_part('epoch', coalesce(revoked_at, ${now})),
      coalesce(reason, 'removeFromCRL'), date_part('epoch', invalid_since)
    from certificates where id in (${changedAfter(tx, authorityId, baseNumber)})`;
  for await (const rows of query.values().cursor(ENTRIES_PER_PIECE)) {
    yield (rows as EntryColumns[]).map(toEntry);
  }
}

function changedAfter(sql: Sql, authorityId: number, crlNumber: number) {
  return sql`
    select certificate_id from status_changes
    where authority_id = ${authorityId} and (crl_number > ${crlNumber} or crl_number is null)`;
}

function toEntry([serial, revokedAt, reason, invalidSince]: EntryColumns): RevokedCertificate {
  return {
    serial,
    revokedAt: new Date(revokedAt * 1000),
    reason,
    invalidSince: invalidSince === null ? null : new Date(invalidSince * 1000),
  };
}
