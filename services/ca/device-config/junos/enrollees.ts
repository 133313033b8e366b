import { PkilabError } from '../../../../lib/base/errors.js';
import type { RenewalTerms } from '../../../../lib/contract/credentials.js';
import { JUNOS_KEYS, type JunosChoices } from '../../../../lib/contract/junos.js';
import { readAltNames } from '../../../../lib/pkix/alt-names.js';
import { parseCertificate } from '../../../../lib/pkix/certificate.js';
import type { Authority, Catalog } from '../../../../lib/store/catalog.js';
import { getCertificate } from '../../../../lib/store/certificates.js';
import * as credentials from '../../../../lib/store/credentials.js';
import { deviceNamed, type DeviceRow } from '../../../../lib/store/devices.js';
import type { Ca } from '../../context.js';
import { enrollingAuthority } from '../../devices/references.js';
import { termsOf } from '../../devices/terms.js';
import type { JunosInput } from './setup.js';

/** Who is to enroll, as the store has it: one device, or anyone who holds a credential. */
export interface Enrollee extends Pick<JunosInput, 'holder' | 'device' | 'polls'> {
  authorityId: number;
  terms: RenewalTerms;
  /** What it enrolled with last. */
  habits?: Pick<JunosChoices, 'protocol' | 'key'>;
  warnings: string[];
}

export async function deviceEnrollee(ca: Ca, name: string): Promise<Enrollee> {
  const device = await deviceNamed(ca.database, name);
  const { holder, warnings } = await secretOf(ca, device);
  if (device.disabled) warnings.push(`The device is disabled. Run: pkilab device enable ${name}`);
  return {
    authorityId: device.authorityId,
    holder,
    device: { name, subject: device.subject, altNames: readAltNames(device.altNames) },
    terms: termsOf(device),
    // A pending fault may be set long after this is pasted.
    polls: true,
    habits: await habitsOf(ca, device),
    warnings,
  };
}

async function secretOf(ca: Ca, device: DeviceRow): Promise<Pick<Enrollee, 'holder' | 'warnings'>> {
  const { name, sealedSecret, credentialId } = device;
  if (sealedSecret) {
    return { holder: { name, secret: ca.vault.openSecret(sealedSecret) }, warnings: [] };
  }
  if (credentialId === null) {
    throw new PkilabError('conflict', `Device "${name}" has no secret to enroll with.`, {
      hint: `Give it one with: pkilab device update ${name} --secret SECRET`,
    });
  }
  return holding(ca, await credentials.getCredential(ca.database, credentialId));
}

async function habitsOf(ca: Ca, { current }: DeviceRow): Promise<Enrollee['habits']> {
  if (!current) return undefined;
  const { protocol, der } = await getCertificate(ca.database, current.id);
  const { label } = parseCertificate(der).publicKey;
  return {
    protocol: protocol === 'cmp' ? 'cmpv2' : undefined,
    key: JUNOS_KEYS.find((key) => key === label),
  };
}

export async function credentialEnrollee(
  ca: Ca,
  name: string | undefined,
  authorityName: string | undefined,
): Promise<Enrollee> {
  const catalog = await ca.catalog();
  if (name === undefined) {
    const authority = enrollingAuthority(catalog, authorityName);
    return holding(ca, await firstUsable(ca, catalog, authority));
  }
  const credential = await credentials.credentialNamed(ca.database, name);
  if (catalog.lineageFilter(authorityName)?.includes(credential.authorityId) === false) {
    const own = catalog.authorityById(credential.authorityId).name;
    throw new PkilabError('conflict', `Credential "${name}" is good for "${own}" only.`, {
      hint: 'Name the credential or the authority, and the other follows.',
    });
  }
  return holding(ca, credential);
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

function holding(ca: Ca, credential: credentials.CredentialRow): Enrollee {
  const { name, authorityId, terms } = credential;
  const state = credentials.credentialState(credential, ca.clock.now());
  return {
    authorityId,
    holder: { name, secret: ca.vault.openSecret(credential.sealedSecret) },
    terms,
    polls: credential.approval === 'manual',
    warnings:
      state === 'active' ? [] : [`Credential ${name} is ${state}, and enrolls nothing new.`],
  };
}
