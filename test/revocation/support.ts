// Quick ways to make authorities and certificates, and to read what a CRL lists.
import { expect } from 'vitest';
import { crlEntries, parseCrl, type Crl } from '../../lib/pkix/crl/reader.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { uniqueName } from '../support/enrollment.js';
import type { Lab } from '../support/lab.js';
import { requestPem } from '../support/requests.js';
import { send } from './clients.js';

export function addCa(lab: Lab, name: string, more = {}) {
  return lab.api.createAuthority({ name, subject: `O=Test,CN=${name}`, key: 'ec-p256', ...more });
}

/** `id` names the certificate in a call. */
export async function leafOf(lab: Lab, authority: string, more = {}) {
  const csr = await requestPem(`CN=${uniqueName('gw')}`);
  const issued = await lab.api.issueCertificate({ authority, csr, ...more });
  return { ...issued, csr, id: { authority: issued.authority, serial: issued.serial } };
}

/** `name` is that of an authority, with `.delta` after it for the delta CRL. */
export async function crlOf({ url }: Pick<Lab, 'url'>, name: string) {
  const { status, body, headers } = await send(url, `/crl/${name}.crl`);
  expect(status, body.toString()).toBe(200);
  return { ...parseCrl(body), lastModified: new Date(headers['last-modified']!) };
}

/** Each entry as "serial reason", sorted. */
export function entriesOf(crl: Crl) {
  const describe = ({ serial, reason = 'unspecified' }) => `${formatSerial(serial)} ${reason}`;
  return [...crlEntries(crl)].map(describe).sort();
}

export const listedBy = async (lab: Pick<Lab, 'url'>, name: string) =>
  entriesOf(await crlOf(lab, name));

export function expectRising(values: (bigint | Date | undefined)[]) {
  const numbers = values.map(Number);
  expect(numbers).toEqual([...new Set(numbers)].sort((a, b) => a - b));
}

/** Takes the database back to before CRLs covered names, lets `write` add state, and upgrades it. */
export function upgradeFrom(lab: Lab, write: () => Promise<unknown>) {
  return lab.restart({}, async () => {
    await lab.database.unsafe(`
      drop table crl_series, retained_revocations;
      drop index certificates_by_key;
      drop trigger catalog_when_added on certificates;
      drop trigger catalog on cmp_links;
      alter table authorities drop column list_revision;
      alter table crls drop column list_revisions;
      delete from migrations where name = '011_revocation.sql'`);
    await write();
  });
}

/** Revokes this certificate and no other, without the server. */
export function revokeInStore(lab: Lab, serial: string, reason: string) {
  return lab.database`
    update certificates set revoked_at = date_trunc('second', now()), reason = ${reason}
    where serial = ${Buffer.from(serial, 'hex')}`;
}
