import type { CertificateView } from '../contract/certificates.js';
import type { RenewalTerms } from '../contract/credentials.js';
import type { RevocationReason } from '../pkix/revocation-reasons.js';
import { onlyRow, type Fragment, type Sql, type Transaction } from './database.js';
import { writeBehind } from './transaction.js';

export type Confirmation = NonNullable<CertificateView['confirmation']>;

/** The widest profile and longest lifetime that an authorization is good for. */
export type Ceiling = Pick<RenewalTerms, 'profile' | 'lifetime'> & {
  /** It comes down from a certificate that was issued elsewhere. */
  isAdopted?: true;
};

export interface NewCertificate {
  authorityId: number;
  serial: Buffer;
  kind: CertificateView['kind'];
  der: Buffer;
  names: string;
  keyHash: Buffer;
  notBefore: Date;
  notAfter: Date;
  issuedAt: Date;
  protocol: CertificateView['protocol'];
  profile: string | null;
  deviceId: number | null;
  replacesId: number | null;
  transactionId: string | null;
  signerId: number | null;
  confirmation: Confirmation | null;
  fault: string | null;
  warnings: string[];
  /** What its renewals may not exceed. Without one they follow the terms of its device. */
  ceiling?: Ceiling | null;
  /** It has its device's names, but another holder than the device's current certificate. */
  isAside?: boolean;
  /** No sound reply has carried it yet: it waits for a poll, or a fault spoiled its reply. */
  isUndelivered?: boolean;
  /** The last fault that spoiled or dropped a reply with it. */
  replyFault?: string | null;
  /** What the exchange that delivered it warned of, besides the certificate's own warnings. */
  exchangeWarnings?: string[];
}

export interface Revocation {
  revokedAt: Date | null;
  reason: RevocationReason | null;
  invalidSince: Date | null;
}

export interface CertificateRow extends Required<NewCertificate>, Revocation {
  id: number;
  /** The device's name. */
  device: string | null;
  deviceDeleted: boolean;
  /** Its device has been reset since it was issued. */
  isBeforeReset: boolean;
  /** When it stopped being undelivered, if it ever was. */
  deliveredAt: Date | null;
  /** It has signed a request for another certificate. */
  hasSigned: boolean;
  /** When a probe first saw its device present it. */
  seenAt: Date | null;
  /** Set if it was issued elsewhere. */
  importedAt: Date | null;
}

export const selectRows = (sql: Sql): Fragment => sql`
  select c.*, (select name from devices where id = c.device_id) as device from certificates c`;

/** Drawn ahead, so that nothing has to wait for the insert. */
export async function nextCertificateId(tx: Transaction): Promise<number> {
  return onlyRow(await tx<{ id: number }[]>`select nextval('certificates_id_seq') as id`).id;
}

export function insertCertificate(tx: Transaction, row: NewCertificate & { id: number }): void {
  const insert = tx`
    insert into certificates (id, authority_id, serial, kind, der, names, key_hash, not_before,
      not_after, issued_at, protocol, profile, device_id, replaces_id, transaction_id, signer_id,
      confirmation, fault, warnings, ceiling, is_aside, is_undelivered, reply_fault,
      exchange_warnings)
    overriding system value
    values (${row.id}, ${row.authorityId}, ${row.serial}, ${row.kind}, ${row.der}, ${row.names},
      ${row.keyHash}, ${row.notBefore}, ${row.notAfter}, ${row.issuedAt}, ${row.protocol},
      ${row.profile}, ${row.deviceId}, ${row.replacesId}, ${row.transactionId}, ${row.signerId},
      ${row.confirmation}, ${row.fault}, ${row.warnings},
      ${row.ceiling ? tx.json(row.ceiling) : null}, ${row.isAside ?? false},
      ${row.isUndelivered ?? false}, ${row.replyFault ?? null}, ${row.exchangeWarnings ?? []})`;
  writeBehind(tx, insert);
}

export async function getCertificate(sql: Sql, id: number): Promise<CertificateRow> {
  return onlyRow(await sql<CertificateRow[]>`${selectRows(sql)} where id = ${id}`);
}

export async function findCertificate(
  sql: Sql,
  authorityId: number,
  serial: Buffer,
): Promise<CertificateRow | undefined> {
  const [row] = await sql<CertificateRow[]>`
    ${selectRows(sql)} where serial = ${serial} and authority_id = ${authorityId}`;
  return row;
}

/** The stored certificate with exactly these bytes, whichever authority issued it. */
export async function findIssued(
  sql: Sql,
  { serial, der }: { serial: Buffer; der: Buffer },
): Promise<CertificateRow | undefined> {
  const [row] = await sql<CertificateRow[]>`
    ${selectRows(sql)} where serial = ${serial} and der = ${der}`;
  return row;
}

/** Reads the certificate and keeps its status from changing until commit. */
export async function lockCertificate(tx: Transaction, id: number): Promise<CertificateRow> {
  return onlyRow(await tx<CertificateRow[]>`${selectRows(tx)} where id = ${id} for no key update`);
}

export async function setRevocation(
  tx: Transaction,
  id: number,
  { revokedAt, reason, invalidSince }: Revocation,
): Promise<void> {
  await tx`
    update certificates
    set revoked_at = ${revokedAt}, reason = ${reason}, invalid_since = ${invalidSince}
    where id = ${id}`;
}

/** What is known of a certificate's way to its device. */
export type Receipt = Pick<
  CertificateRow,
  | 'confirmation'
  | 'isUndelivered'
  | 'deliveredAt'
  | 'replyFault'
  | 'exchangeWarnings'
  | 'hasSigned'
  | 'seenAt'
>;

export function setReceipt(tx: Transaction, id: number, receipt: Partial<Receipt>): void {
  writeBehind(tx, tx`update certificates set ${tx(receipt)} where id = ${id}`);
}

/** The name of a device that holds one of these certificates. */
export async function deviceHolding(sql: Sql, serials: Buffer[]): Promise<string | undefined> {
  const [row] = await sql<{ name: string }[]>`
    select d.name from certificates c join devices d on d.id = c.device_id
    where c.serial in ${sql(serials)} limit 1`;
  return row?.name;
}

/** The latest certificates of a device's present run, newest first. */
export function certificatesOfDevice(
  sql: Sql,
  deviceId: number,
  limit: number,
): Promise<CertificateRow[]> {
  return sql<CertificateRow[]>`
    ${selectRows(sql)} where device_id = ${deviceId} and not is_before_reset
    order by id desc limit ${limit}`;
}

/** Whether its device has been deleted or reset, so that it no longer speaks for the device. */
export function isDisowned({ deviceDeleted, isBeforeReset }: CertificateRow): boolean {
  return deviceDeleted || isBeforeReset;
}

/** Whether its certConf is still missing. One that comes late still counts. */
export function isUnsettled({ confirmation }: Pick<CertificateRow, 'confirmation'>): boolean {
  return confirmation === 'awaiting' || confirmation === 'unconfirmed';
}

/** Its device may not have it: no sound reply has carried it, or no confirmation has come. */
export function isInDoubt(row: Pick<CertificateRow, 'confirmation' | 'isUndelivered'>): boolean {
  return row.isUndelivered || isUnsettled(row);
}

export function certificateStatus(
  row: Pick<CertificateRow, 'reason' | 'notAfter'>,
  now: Date,
): CertificateView['status'] {
  if (row.reason) return row.reason === 'certificateHold' ? 'onHold' : 'revoked';
  return row.notAfter < now ? 'expired' : 'valid';
}
