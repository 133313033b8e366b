// Specimens, and the throwaway CAs that the catalog leaves out.
import { parseSpecimenCertificate } from '../specimens/certificates.js';
import type { SpecimenKindName } from '../specimens/kinds.js';
import { isThrowawayName } from '../specimens/marks.js';
import { parseAuthority, type AuthorityRow, type Catalog } from './catalog.js';
import type { NewCertificate, Revocation } from './certificates.js';
import { issuerNameOf } from './crl-scope.js';
import { onlyRow, type Fragment, type Sql, type Transaction } from './database.js';
import { certificatesForKeys } from './key-certificates.js';
import { pageById, type Page, type PageRequest } from './pages.js';
import { writeBehind } from './transaction.js';

export interface NewSpecimen {
  kind: SpecimenKindName;
  authorityId: number;
  serial: Buffer;
  subject: Buffer;
  createdAt: Date;
  /** Until then it has its one defect and no other. */
  expiresAt: Date;
  /** When the last of its certificates ends. */
  endsAt: Date;
}

export type SpecimenRow = NewSpecimen & { id: number };

export type NewThrowawayCa = { specimenId: number } & Pick<
  AuthorityRow,
  'name' | 'parentId' | 'subject' | 'sealedKey' | 'certificate' | 'settings' | 'createdAt'
>;

export type NewSpecimenCertificate = Omit<Revocation, 'invalidSince'> &
  Pick<
    NewCertificate,
    'authorityId' | 'serial' | 'der' | 'names' | 'keyHash' | 'notBefore' | 'notAfter' | 'issuedAt'
  > & {
    specimenId: number;
    /** The kind of the specimen, unless that is a valid one. */
    fault: string | null;
    /** OCSP answers as if its serial had never been issued. */
    isDisowned: boolean;
  };

export async function insertSpecimen(tx: Transaction, row: NewSpecimen): Promise<number> {
  return onlyRow(await tx<{ id: number }[]>`insert into specimens ${tx(row)} returning id`).id;
}

export async function insertThrowawayCa(tx: Transaction, ca: NewThrowawayCa): Promise<number> {
  const row = { ...ca, purpose: 'specimen', settings: tx.json(ca.settings) };
  return onlyRow(await tx<{ id: number }[]>`insert into authorities ${tx(row)} returning id`).id;
}

export function insertSpecimenCertificate(tx: Transaction, row: NewSpecimenCertificate): void {
  writeBehind(
    tx,
    tx`insert into certificates ${tx({ ...row, kind: 'specimen', protocol: 'api' })}`,
  );
  if (!row.revokedAt) return;
  // The trigger sees only updates, and a stored CRL of the authority would not be reissued.
  const change = tx`
    insert into status_changes (authority_id, certificate_id)
    values (${row.authorityId}, currval('certificates_id_seq'))`;
  writeBehind(tx, change);
}

export function listSpecimens(sql: Sql, request: PageRequest): Promise<Page<SpecimenRow>> {
  return pageById(
    request,
    (beforeId, limit) => sql<SpecimenRow[]>`
      select * from specimens where id < ${beforeId} order by id desc limit ${limit}`,
  );
}

/**
 * The catalog, with any throwaway CAs that these names or ids stand for, and the others of their
 * specimens. It asks the database nothing about an ordinary authority.
 */
export async function withThrowawayCas(
  sql: Sql,
  catalog: Catalog,
  ...wanted: (string | number | undefined)[]
): Promise<Catalog> {
  const lacking = wanted.filter(
    (each) => !catalog.authorities.some(({ id, name }) => each === id || each === name),
  );
  const ids = lacking.filter((each) => typeof each === 'number');
  const names = lacking.filter((each) => typeof each === 'string').filter(isThrowawayName);
  if (ids.length + names.length === 0) return catalog;

  const rows = await sql<AuthorityRow[]>`
    select * from authorities where specimen_id in (
      select specimen_id from authorities
      where id = any (${ids}::integer[]) or name = any (${names}::text[]))
    order by id`;
  if (rows.length === 0) return catalog;
  const cas = rows.map((row) => parseAuthority(row, parseSpecimenCertificate));
  const keyHashes = cas.flatMap(({ certificate }) => certificate?.publicKey.hash ?? []);
  return catalog.including(cas, await certificatesForKeys(sql, keyHashes));
}

/** The authority, throwaway or not, that issued the specimen's certificate with this serial. */
export async function findSpecimenIssuer(sql: Sql, serial: Buffer): Promise<number | undefined> {
  const [row] = await sql<{ authorityId: number }[]>`
    select authority_id from certificates where serial = ${serial} and kind = 'specimen'`;
  return row?.authorityId;
}

/** Removes up to `limit` specimens that ended before a time, and returns how many that was. */
export function removeEndedSpecimens(
  tx: Transaction,
  before: Date,
  limit: number,
): Promise<number> {
  return removeSpecimens(tx, tx`where ends_at < ${before} limit ${limit} for update skip locked`);
}

/**
 * Removes those that were made for an authority or signed by it, and returns how many that was.
 * An `other-branch` passes to the root that signed it, since devices that trust that still take it.
 */
export async function removeSpecimensOf(tx: Transaction, authorityId: number): Promise<number> {
  await tx`
    update specimens s set authority_id = signer.id
    from certificates c join authorities signer on signer.id = c.authority_id
    where s.authority_id = ${authorityId} and c.specimen_id = s.id
      and signer.specimen_id is null and signer.id <> ${authorityId}`;
  const selection = tx`
    where authority_id = ${authorityId} or id in (
      select specimen_id from certificates
      where specimen_id is not null and authority_id = ${authorityId})
    for update`;
  return removeSpecimens(tx, selection);
}

async function removeSpecimens(tx: Transaction, selection: Fragment): Promise<number> {
  const ids = (await tx<{ id: number }[]>`select id from specimens ${selection}`).map(
    ({ id }) => id,
  );
  if (ids.length === 0) return 0;
  const ofThem = tx`specimen_id in ${tx(ids)}`;
  const cas = await tx<{ id: number; subject: Buffer }[]>`
    select id, subject from authorities where ${ofThem}`;

  await tx`delete from certificates where ${ofThem}`;
  if (cas.length > 0) {
    // A fault may have had one of them certify an OCSP responder.
    await tx`delete from certificates where authority_id in ${tx(cas.map(({ id }) => id))}`;
    await tx`delete from crl_series where issuer_name in ${tx(cas.map(issuerNameOf))}`;
    await tx`delete from authorities where ${ofThem}`;
  }
  await tx`delete from specimens where id in ${tx(ids)}`;
  return ids.length;
}
