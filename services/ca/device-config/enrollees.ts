// Who is to enroll, as the store has it: one device, or anyone who holds a credential.
import { PkilabError } from '../../../lib/base/errors.js';
import type { RenewalTerms } from '../../../lib/contract/credentials.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import * as credentials from '../../../lib/store/credentials.js';
import { deviceNamed, type DeviceRow } from '../../../lib/store/devices.js';
import type { Ca } from '../context.js';
import { enrollingAuthority } from '../devices/references.js';
import { termsOf } from '../devices/terms.js';
import { enrollmentsOf, holdingOf, type Enrollments, type Holding } from './holdings.js';

/** The credential or device whose secret enrolls. Its name is the CMP reference. */
export interface Holder {
  name: string;
  secret: string;
}

export interface Enrollee extends Enrollments {
  /** Authorities are compared as objects, so all that is printed comes from this one. */
  catalog: Catalog;
  authorityId: number;
  terms: RenewalTerms;
  /** Undefined for a device that has neither a secret nor a credential. */
  holder: Holder | undefined;
  /** The request may be held, so the device should poll. */
  polls: boolean;
  device?: DeviceRow;
  holding?: Holding;
  warnings: string[];
}

export type DeviceEnrollee = Enrollee & { device: DeviceRow };

export async function deviceEnrollee(ca: Ca, name: string): Promise<DeviceEnrollee> {
  const device = await deviceNamed(ca.database, name);
  const catalog = await ca.catalog();
  const { holder, warnings } = await secretOf(ca, catalog, device);
  if (device.disabled) warnings.push(`The device is disabled. Run: pkilab device enable ${name}`);
  return {
    catalog,
    authorityId: device.authorityId,
    terms: termsOf(device),
    holder,
    // A pending fault may be set long after this is pasted.
    polls: true,
    device,
    holding: await holdingOf(ca, catalog, device),
    ...(await enrollmentsOf(ca, catalog, device)),
    warnings,
  };
}

async function secretOf(
  ca: Ca,
  catalog: Catalog,
  device: DeviceRow,
): Promise<Pick<Enrollee, 'holder' | 'warnings'>> {
  const { name, sealedSecret, credentialId } = device;
  if (sealedSecret) {
    return { holder: { name, secret: ca.vault.openSecret(sealedSecret) }, warnings: [] };
  }
  if (credentialId === null) return { holder: undefined, warnings: [] };
  return anyoneWith(ca, catalog, await credentials.getCredential(ca.database, credentialId));
}

export function holderOf({ holder, device }: Enrollee): Holder {
  if (holder) return holder;
  throw new PkilabError('conflict', `Device "${device?.name}" has no secret to enroll with.`, {
    hint: `Give it one with: pkilab device update ${device?.name} --secret SECRET`,
  });
}

export async function credentialEnrollee(
  ca: Ca,
  name: string | undefined,
  authorityName: string | undefined,
): Promise<Enrollee> {
  const catalog = await ca.catalog();
  if (name === undefined) {
    const authority = enrollingAuthority(catalog, authorityName);
    return anyoneWith(ca, catalog, await firstUsable(ca, catalog, authority));
  }
  const credential = await credentials.credentialNamed(ca.database, name);
  if (catalog.lineageFilter(authorityName)?.includes(credential.authorityId) === false) {
    const own = catalog.authorityById(credential.authorityId).name;
    throw new PkilabError('conflict', `Credential "${name}" is good for "${own}" only.`, {
      hint: 'Name the credential or the authority, and the other follows.',
    });
  }
  return anyoneWith(ca, catalog, credential);
}

async function firstUsable(
  ca: Ca,
  catalog: Catalog,
  authority: Authority,
): Promise<credentials.CredentialRow> {
  const search = { authorityIds: catalog.lineageIds(authority), pageSize: 1000 };
  const { rows } = await credentials.listCredentials(ca.database, search);
  const [oldest] = rows
    .filter((row) => credentials.credentialState(row, ca.clock.now()) === 'active')
    .sort((a, b) => a.id - b.id);
  if (oldest) return oldest;
  throw new PkilabError('notFound', `Authority "${authority.name}" has no usable credential.`, {
    hint: `Make one with "pkilab credential create NAME --ca ${authority.name}", or add a device.`,
  });
}

function anyoneWith(ca: Ca, catalog: Catalog, credential: credentials.CredentialRow): Enrollee {
  const { name, authorityId, terms } = credential;
  const state = credentials.credentialState(credential, ca.clock.now());
  return {
    catalog,
    authorityId,
    holder: { name, secret: ca.vault.openSecret(credential.sealedSecret) },
    terms,
    polls: credential.approval === 'manual',
    enrollments: [],
    protocols: new Map(),
    warnings:
      state === 'active' ? [] : [`Credential ${name} is ${state}, and enrolls nothing new.`],
  };
}
