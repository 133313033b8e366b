import type { StoredSettings } from '../contract/authority-settings.js';
import type { Coverage } from '../pkix/path/crl-coverage.js';
import type { AuthorityRow } from './catalog.js';
import { onlyRow, type Sql, type Transaction } from './database.js';

export type NewAuthority = Pick<AuthorityRow, 'name' | 'purpose' | 'subject' | 'createdAt'> &
  Partial<Pick<AuthorityRow, 'sealedKey' | 'pkcs11Key'> & Certification>;

/** An authority's certificate and where it came from. */
export type Certification = Pick<
  AuthorityRow,
  'certificate' | 'certificateId' | 'parentId' | 'outsideChain' | 'request'
>;

export type Succession = Pick<AuthorityRow, 'successorId' | 'switchAt' | 'retiredAt'>;

export async function insertAuthority(tx: Transaction, row: NewAuthority): Promise<number> {
  const { name, purpose, subject, createdAt, sealedKey = null, pkcs11Key } = row;
  const { certificate = null, certificateId = null, parentId = null, request = null } = row;
  const rows = await tx<{ id: number }[]>`
    insert into authorities (name, purpose, subject, created_at, sealed_key, pkcs11_key,
                             certificate, certificate_id, parent_id, outside_chain, request)
    values (${name}, ${purpose}, ${subject}, ${createdAt}, ${sealedKey},
            ${pkcs11Key ? tx.json(pkcs11Key) : null}, ${certificate},
            ${certificateId}, ${parentId}, ${byteaArray(tx, row.outsideChain ?? [])}, ${request})
    returning id`;
  return onlyRow(rows).id;
}

export interface KeyInToken {
  authority: string;
  keyUri: string;
}

export async function listKeysInTokens(sql: Sql): Promise<KeyInToken[]> {
  const rows = await sql<KeyInToken[]>`
    select name as authority, pkcs11_key ->> 'uri' as key_uri
    from authorities where pkcs11_key is not null order by id`;
  return [...rows];
}

export async function setCertification(
  tx: Transaction,
  id: number,
  subject: Buffer,
  { certificate, certificateId, parentId, outsideChain, request }: Certification,
): Promise<void> {
  await tx`
    update authorities
    set subject = ${subject}, certificate = ${certificate}, certificate_id = ${certificateId},
        parent_id = ${parentId}, outside_chain = ${byteaArray(tx, outsideChain)},
        request = ${request}
    where id = ${id}`;
}

/** The driver would take a list of Buffers for a single bytea. */
function byteaArray(sql: Sql, values: readonly Buffer[]) {
  const hex = values.map((value) => value.toString('hex')).join(',');
  return sql`array(select decode(each, 'hex') from unnest(string_to_array(${hex}, ',')) as each)`;
}

export async function setSettings(
  tx: Transaction,
  id: number,
  settings: StoredSettings,
): Promise<void> {
  await tx`update authorities set settings = ${tx.json(settings)} where id = ${id}`;
}

export async function setImportedCoverage(
  tx: Transaction,
  id: number,
  coverage: Coverage[],
): Promise<void> {
  await tx`update authorities set imported_coverage = ${tx.json(coverage)} where id = ${id}`;
}

export async function setDefaultAuthority(tx: Transaction, id: number): Promise<void> {
  await tx`update authorities set is_default = false where is_default`;
  await tx`update authorities set is_default = true where id = ${id}`;
}

export async function setSuccession(
  tx: Transaction,
  id: number,
  { successorId, switchAt, retiredAt }: Succession,
): Promise<void> {
  await tx`
    update authorities
    set successor_id = ${successorId}, switch_at = ${switchAt}, retired_at = ${retiredAt}
    where id = ${id}`;
}

/** Has the CRLs of these authorities' names reissued, after a change that is not in status_changes. */
export async function bumpListRevision(tx: Transaction, ids: number[]): Promise<void> {
  await tx`update authorities set list_revision = list_revision + 1 where id in ${tx(ids)}`;
}

export type Dependants = Record<'certificates' | 'credentials' | 'devices', number>;

/** Counts what depends on an authority, and keeps more from being added until commit. */
export async function lockDependants(tx: Transaction, id: number): Promise<Dependants> {
  await tx`select from authorities where id = ${id} for update`;
  const rows = await tx<Dependants[]>`
    select
      (select count(*) from certificates where authority_id = ${id}
        and kind not in ('agent', 'specimen')) as certificates,
      (select count(*) from credentials where authority_id = ${id}) as credentials,
      (select count(*) from devices where authority_id = ${id}) as devices`;
  return onlyRow(rows);
}

/** Its agents and their certificates go with it. */
export async function removeAuthority(tx: Transaction, id: number): Promise<void> {
  await tx`delete from agents where authority_id = ${id}`;
  await tx`delete from certificates where authority_id = ${id} and kind = 'agent'`;
  await tx`delete from authorities where id = ${id}`;
}
