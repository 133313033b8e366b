import { PkilabError } from '../base/errors.js';
import type { Labels } from '../base/labels.js';
import type { RenewalTerms } from '../contract/credentials.js';
import type { InUse } from '../contract/devices.js';
import type { JunosChoices } from '../contract/junos-choices.js';
import type { CertificateRow } from './certificates.js';
import { anyOf, type Fragment, type Sql, type Transaction } from './database.js';
import { writeBehind } from './transaction.js';

export interface DeviceSettings {
  subject: Buffer;
  altNames: Buffer | null;
  identity: Buffer;
  sealedSecret: Buffer | null;
  secretDigest: Buffer | null;
  credentialId: number | null;
  /** Its own. Those of its credential fill the gaps. */
  terms: RenewalTerms;
  disabled: boolean;
  address: string | null;
  /** The host of `address`, if that is an IP address. */
  addressIp: string | null;
  labels: Labels;
  junos: JunosChoices;
}

export interface NewDevice extends DeviceSettings {
  name: string;
  authorityId: number;
  /** An administrator added it, as opposed to its first enrollment. */
  madeAhead: boolean;
  createdAt: Date;
}

/** When the current certificate is to be renewed, and when the next event is to be raised. */
export interface Schedule {
  dueAt: Date | null;
  overdueAt: Date | null;
  announceAt: Date | null;
}

/** As much of a certificate as judging its renewal takes. */
export type HeldCertificate = Pick<
  CertificateRow,
  | 'id'
  | 'serial'
  | 'keyHash'
  | 'issuedAt'
  | 'notBefore'
  | 'notAfter'
  | 'reason'
  | 'confirmation'
  | 'isUndelivered'
  | 'ceiling'
>;

export interface DeviceRow extends NewDevice, Schedule {
  id: number;
  failedAttempts: number;
  lastFailure: string | null;
  /** The name of the credential that it last enrolled with. */
  credential: string | null;
  credentialTerms: RenewalTerms | null;
  current: HeldCertificate | undefined;
  inUse: InUse | null;
  /** When its present run began, if it has been reset. */
  resetAt: Date | null;
  /** The authority for which its certificate-id was chosen, if that was while it was enrolled. */
  junosNamedFor: number | null;
  /** The same for its ca-profile. */
  junosProfileFor: number | null;
}

type JoinedRow = Omit<DeviceRow, 'current'> &
  Omit<HeldCertificate, 'id'> & { certificateId: number | null };

const UNENROLLED = {
  current: undefined,
  inUse: null,
  resetAt: null,
  junosNamedFor: null,
  junosProfileFor: null,
  dueAt: null,
  overdueAt: null,
  announceAt: null,
  failedAttempts: 0,
  lastFailure: null,
  credential: null,
  credentialTerms: null,
};

export async function selectDevices(sql: Sql, condition: Fragment): Promise<DeviceRow[]> {
  const rows = await sql<JoinedRow[]>`
    select d.*, k.name as credential, k.terms as credential_terms,
           c.serial, c.key_hash, c.issued_at, c.not_before, c.not_after, c.reason, c.confirmation,
           c.is_undelivered, c.ceiling
    from devices d
    left join credentials k on k.id = d.credential_id
    left join certificates c on c.id = d.certificate_id
    where ${condition}`;
  return rows.map((row) => {
    const { certificateId: id, serial, keyHash, reason, confirmation, ceiling, ...rest } = row;
    const { issuedAt, notBefore, notAfter, isUndelivered, ...device } = rest;
    const held = { serial, keyHash, issuedAt, notBefore, notAfter, reason, confirmation, ceiling };
    return { ...device, current: id === null ? undefined : { id, ...held, isUndelivered } };
  });
}

/** Undefined where the name is taken. */
export async function insertDevice(
  tx: Transaction,
  device: NewDevice,
): Promise<DeviceRow | undefined> {
  const [row] = await tx<{ id: number }[]>`
    insert into devices (name, authority_id, subject, alt_names, identity, sealed_secret,
                         secret_digest, credential_id, terms, disabled, made_ahead, created_at,
                         address, address_ip, labels, junos)
    values (${device.name}, ${device.authorityId}, ${device.subject}, ${device.altNames},
            ${device.identity}, ${device.sealedSecret}, ${device.secretDigest},
            ${device.credentialId}, ${tx.json(device.terms)}, ${device.disabled},
            ${device.madeAhead}, ${device.createdAt}, ${device.address}, ${device.addressIp},
            ${tx.json(device.labels)}, ${tx.json(device.junos)})
    on conflict (name) do nothing returning id`;
  return row && { id: row.id, ...UNENROLLED, ...device };
}

export async function findDevice(sql: Sql, name: string): Promise<DeviceRow | undefined> {
  const [row] = await selectDevices(sql, sql`d.name = ${name}`);
  return row;
}

export async function deviceNamed(sql: Sql, name: string): Promise<DeviceRow> {
  const row = await findDevice(sql, name);
  if (row) return row;
  throw new PkilabError('notFound', `There is no device named "${name}".`, {
    hint: 'List them with: pkilab device list',
  });
}

/** Of every authority, oldest first. */
export function devicesWithIdentity(sql: Sql, identity: Buffer): Promise<DeviceRow[]> {
  return selectDevices(sql, sql`d.identity = ${identity} order by d.id`);
}

export function devicesWithIdentities(
  sql: Sql,
  identities: readonly Buffer[],
): Promise<DeviceRow[]> {
  return selectDevices(sql, sql`d.identity = ${anyOf(sql, identities)}`);
}

/** Those that exist. */
export function devicesNamed(sql: Sql, names: readonly string[]): Promise<DeviceRow[]> {
  return selectDevices(sql, sql`d.name in (select jsonb_array_elements_text(${sql.json(names)}))`);
}

export function allDevices(sql: Sql): Promise<DeviceRow[]> {
  return selectDevices(sql, sql`true order by d.name`);
}

/** One of those that have this secret, of any authority. */
export async function findDeviceWithSecret(
  sql: Sql,
  digest: Buffer,
): Promise<DeviceRow | undefined> {
  const [row] = await selectDevices(sql, sql`d.secret_digest = ${digest} limit 1`);
  return row;
}

/**
 * The disabled devices whose alternative names contain one of these values, in any case. It may find
 * too many, since it looks at bytes and does not decode them.
 */
export function disabledDevicesMentioning(
  sql: Sql,
  authorityIds: number[],
  values: readonly Buffer[],
): Promise<Pick<DeviceRow, 'name' | 'altNames'>[]> {
  const hex = values.map((value) => value.toString('hex')).join();
  return sql<Pick<DeviceRow, 'name' | 'altNames'>[]>`
    select name, alt_names from devices
    where disabled and authority_id = any (${authorityIds}::integer[]) and exists (
      select from string_to_table(${hex}, ',') as value
      where strpos(lower(encode(alt_names, 'escape')), lower(encode(decode(value, 'hex'), 'escape'))) > 0)
    order by id`;
}

/** The devices whose stored choices name this one as their hub. */
export function spokesOf(sql: Sql, hub: string): Promise<DeviceRow[]> {
  return selectDevices(sql, sql`d.junos ->> 'hub' = ${hub} and d.name <> ${hub} order by d.name`);
}

export function devicesOfCredential(sql: Sql, credentialId: number): Promise<DeviceRow[]> {
  return selectDevices(sql, sql`d.credential_id = ${credentialId} order by d.id`);
}

export function devicesToAnnounce(sql: Sql, now: Date, limit: number): Promise<DeviceRow[]> {
  return selectDevices(sql, sql`d.announce_at <= ${now} order by d.announce_at limit ${limit}`);
}

/** Takes the lock of `lockIdentity` for a device that is known by its id. */
export function lockIdentityOf(tx: Transaction, deviceId: number): void {
  const lock = tx`
    select pg_advisory_xact_lock(hashtextextended(encode(identity, 'hex'), 0))
    from devices where id = ${deviceId}`;
  writeBehind(tx, lock);
}

export async function findDeviceById(sql: Sql, id: number): Promise<DeviceRow | undefined> {
  const [row] = await selectDevices(sql, sql`d.id = ${id}`);
  return row;
}

/** Locks the device and reads it. Undefined if it has been deleted. */
export function lockDevice(tx: Transaction, id: number): Promise<DeviceRow | undefined> {
  lockIdentityOf(tx, id);
  return findDeviceById(tx, id);
}

export async function setDeviceSettings(
  tx: Transaction,
  id: number,
  settings: Partial<DeviceSettings>,
): Promise<void> {
  await tx`update devices set ${tx(settings)} where id = ${id}`;
}

export function setCurrentCertificate(
  tx: Transaction,
  id: number,
  certificateId: number,
  { dueAt, overdueAt, announceAt }: Schedule,
): void {
  const update = tx`
    update devices
    set certificate_id = ${certificateId}, failed_attempts = 0, last_failure = null,
        due_at = ${dueAt}, overdue_at = ${overdueAt}, announce_at = ${announceAt}
    where id = ${id}`;
  writeBehind(tx, update);
}

/** Does nothing if the device has renewed since it was read. */
export async function setSchedule(
  tx: Transaction,
  device: DeviceRow,
  schedule: Schedule,
): Promise<void> {
  await tx`
    update devices set ${tx(schedule)}
    where id = ${device.id} and certificate_id = ${device.current?.id ?? null}`;
}

/** True for one caller only, however many replicas read the device at once. */
export async function claimAnnouncement(
  tx: Transaction,
  device: DeviceRow,
  next: Date | null,
): Promise<boolean> {
  const { count } = await tx`
    update devices set announce_at = ${next}
    where id = ${device.id} and announce_at = ${device.announceAt}`;
  return count === 1;
}

export async function countFailure(sql: Sql, name: string, failure: string): Promise<void> {
  await sql`
    update devices set failed_attempts = failed_attempts + 1, last_failure = ${failure}
    where name = ${name}`;
}

/** Says more of a failed attempt that may have been counted already. */
export function describeFailure(tx: Transaction, id: number, failure: string): void {
  const update = tx`
    update devices set failed_attempts = greatest(failed_attempts, 1), last_failure = ${failure}
    where id = ${id}`;
  writeBehind(tx, update);
}

export function setInUse(tx: Transaction, id: number, inUse: InUse): void {
  writeBehind(tx, tx`update devices set in_use = ${tx.json(inUse)} where id = ${id}`);
}

export async function startNewRun(tx: Transaction, id: number, now: Date): Promise<void> {
  await tx`
    update devices
    set reset_at = ${now}, certificate_id = null, in_use = null, failed_attempts = 0,
        last_failure = null, due_at = null, overdue_at = null, announce_at = null,
        junos_named_for = null, junos_profile_for = null
    where id = ${id}`;
}

export async function removeDevice(tx: Transaction, id: number): Promise<void> {
  await tx`delete from devices where id = ${id}`;
}
