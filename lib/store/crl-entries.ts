// The lists of CRLs. Their entries come from three tables: certificates, imported_statuses and
// retained_revocations.
import { inThePast } from '../base/clock-skew.js';
import type { RevokedCertificate } from '../pkix/crl/entries.js';
import type { RevocationReason } from '../pkix/revocation-reasons.js';
import type { CrlScope } from './crl-scope.js';
import type { Fragment, Sql, Transaction } from './database.js';

/** Few enough to encode between two OCSP answers without holding either up. */
const ENTRIES_PER_PIECE = 2000;

/** Times come as seconds, which cost far less to read than timestamps. */
type EntryColumns = [Buffer, number, RevocationReason | null, number | null];

/** A CRL's list, in pieces. */
export type CrlEntries = AsyncGenerator<RevokedCertificate[]>;

const entryColumns = (sql: Sql): Fragment =>
  sql`serial, date_part('epoch', revoked_at), reason, date_part('epoch', invalid_since)`;

/** An imported list may also hold good certificates and lifted holds. */
const isRevoked = (sql: Sql): Fragment =>
  sql`revoked_at is not null and reason is distinct from 'removeFromCRL'`;

/**
 * The list of a complete CRL. An expired certificate is on it once more, and then left out. An
 * imported serial with no certificate stays for good, since a CRL does not tell when that ends.
 */
export async function* completeEntries(tx: Transaction, scope: CrlScope, now: Date): CrlEntries {
  const previous = await previousList(tx, scope, now);
  const queries = scope.authorityIds.map((id) => revokedBy(tx, id, previous));
  const retained = tx`from retained_revocations where issuer_name = ${scope.issuerName}`;
  const [anyRetained] = await tx`select ${retained} limit 1`;
  if (anyRetained) queries.push(tx`select ${entryColumns(tx)} ${retained}`);

  // Two CAs of one name may have used the same serial. The issuer's own entry comes first, and stands.
  const isNew = queries.length > 1 ? firstOfEachSerial() : undefined;
  for (const query of queries) {
    for await (const piece of entriesOf(query, now)) yield isNew ? piece.filter(isNew) : piece;
  }
}

/** The list of a delta CRL. A serial is removed only if no CA of the name has it revoked. */
export function deltaEntries(
  tx: Transaction,
  { issuer, issuerName, authorityIds }: CrlScope,
  baseNumber: number,
  now: Date,
): CrlEntries {
  const ofTheName = tx`authority_id in ${tx(authorityIds)}`;
  const query = tx`
    select distinct on (serial) serial, date_part('epoch', coalesce(revoked_at, ${now})),
      case when revoked_at is null then 'removeFromCRL' else reason end,
      date_part('epoch', invalid_since)
    from (
      select serial, revoked_at, reason, invalid_since, authority_id
      from certificates where ${ofTheName}
      union all
      select serial, revoked_at, reason, invalid_since, authority_id
      from imported_statuses where ${ofTheName} and reason is distinct from 'removeFromCRL'
      union all
      select serial, revoked_at, reason, invalid_since, null
      from retained_revocations where issuer_name = ${issuerName}
    ) as statuses
    where serial = any (array(
      select serial from certificates where id in (${changedAfter(tx, authorityIds, baseNumber)})
      union all
      select serial ${changesAfter(tx, authorityIds, baseNumber)} and serial is not null))
    order by serial, revoked_at is null, authority_id is distinct from ${issuer.id}`;
  return entriesOf(query, now);
}

interface PreviousList {
  number: number;
  /** What had expired by then was listed for the last time. */
  expiredBy: Date;
}

/** The issuer's last complete CRL, or for its first one the oldest among those of the name. */
async function previousList(sql: Sql, scope: CrlScope, now: Date): Promise<PreviousList> {
  // A CRL that was issued while the clock was ahead took valid certificates for expired.
  const [previous] = await sql<PreviousList[]>`
    select number, least(issued_at, ${now}) as expired_by from crls
    where authority_id in ${sql(scope.authorityIds)} and kind = 'complete'
    order by authority_id <> ${scope.issuer.id}, number limit 1`;
  return previous ?? { number: 0, expiredBy: new Date(0) };
}

function revokedBy(sql: Sql, authorityId: number, { number, expiredBy }: PreviousList): Fragment {
  const revoked = sql`
    select ${entryColumns(sql)} from certificates
    where authority_id = ${authorityId} and revoked_at is not null`;
  return sql`
    ${revoked} and not_after >= ${expiredBy}
    union all
    ${revoked} and not_after < ${expiredBy} and id in (${changedAfter(sql, [authorityId], number)})
    union all
    select ${entryColumns(sql)} from imported_statuses
    where authority_id = ${authorityId} and ${isRevoked(sql)}`;
}

function changedAfter(sql: Sql, authorityIds: number[], crlNumber: number): Fragment {
  return sql`select certificate_id ${changesAfter(sql, authorityIds, crlNumber)}`;
}

/** A change has a certificate's id, or a serial that is known only from an import. */
function changesAfter(sql: Sql, authorityIds: number[], crlNumber: number): Fragment {
  return sql`
    from status_changes
    where authority_id in ${sql(authorityIds)} and (crl_number > ${crlNumber} or crl_number is null)`;
}

async function* entriesOf(query: Fragment, now: Date): CrlEntries {
  const nowInSeconds = now.getTime() / 1000;
  const dateOf = (seconds: number) => {
    const date = new Date(seconds * 1000);
    return seconds > nowInSeconds ? inThePast(date, now) : date;
  };
  for await (const rows of query.values().cursor(ENTRIES_PER_PIECE)) {
    yield (rows as EntryColumns[]).map(([serial, revokedAt, reason, invalidSince]) => ({
      serial,
      revokedAt: dateOf(revokedAt),
      reason,
      invalidSince: invalidSince === null ? null : dateOf(invalidSince),
    }));
  }
}

function firstOfEachSerial(): (entry: RevokedCertificate) => boolean {
  const seen = new Set<string>();
  return ({ serial }) => {
    const key = serial.toString('latin1');
    if (seen.has(key)) return false;
    seen.add(key);
    return true;
  };
}
