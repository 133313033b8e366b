// Fills a store by SQL, since a million enrollments take too long.
import { createHash } from 'node:crypto';
import { connect } from '../../lib/store/database.js';
import { issueOne, type Pkilab } from './pkilab.js';

/** As if each device had renewed nine times. */
export const CERTIFICATES_PER_DEVICE = 10;

/** The serial of filled certificate `number`, which counts from 1. They are spread as real ones. */
export function filledSerial(number: number): Buffer {
  return Buffer.from(`4${createHash('md5').update(String(number)).digest('hex').slice(1)}`, 'hex');
}

/** The name of the device that holds it. */
export function filledName(number: number): string {
  return `gw${Math.ceil(number / CERTIFICATES_PER_DEVICE)}.example.net`;
}

/** Each row has a serial, names and a key hash of its own, and the bytes of one real certificate. */
export async function fillStore(
  lab: Pkilab,
  count: number,
  status: 'good' | 'revoked',
): Promise<void> {
  const model = await issueOne(lab);
  const revocation = status === 'revoked' ? 'superseded' : null;
  const sql = connect(lab.databaseUrl, { max: 1 });
  try {
    await sql`set work_mem = '256MB'`;
    await sql`
      insert into devices (name, authority_id, subject, identity, terms, created_at)
      select 'gw' || n || '.example.net', authority_id, ${model.subject}, sha256(n::text::bytea),
        '{}', issued_at
      from certificates, generate_series(1, ${count / CERTIFICATES_PER_DEVICE}::integer) as n
      where serial = ${model.serial}`;
    await sql`
      insert into certificates (authority_id, serial, kind, der, names, key_hash, not_before,
        not_after, issued_at, protocol, profile, device_id, revoked_at, reason)
      select model.authority_id, decode('4' || substr(md5(n::text), 2), 'hex'), kind, der,
        'o=example,cn=' || name || e'\\ndns:' || name, sha256(n::text::bytea), not_before,
        not_after + n * interval '1 second', issued_at, 'scep', profile, devices.id,
        case when ${revocation}::text is not null then issued_at - n * interval '1 second' end,
        ${revocation}
      from generate_series(1, ${count}::integer) as n
      join devices on name = 'gw' || ceil(n / ${CERTIFICATES_PER_DEVICE}::numeric) || '.example.net'
      join certificates as model on model.serial = ${model.serial}`;
    // What Postgres would have done by itself while a store grew so large.
    await sql`vacuum analyze`;
    await sql`checkpoint`;
  } finally {
    await sql.end();
  }
}
