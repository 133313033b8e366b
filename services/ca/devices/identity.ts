import { randomBytes } from 'node:crypto';
import { canonicalAltNames, formatAltName, readAltNames } from '../../../lib/pkix/alt-names.js';
import { digestOf } from '../../../lib/pkix/digests.js';
import {
  canonicalName,
  formatName,
  isEmptyName,
  isSameName,
  nameValues,
  normalized,
} from '../../../lib/pkix/names.js';
import { fitsSubject, withOpenSerialNumber } from '../../../lib/pkix/open-serial-number.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import type { Sql } from '../../../lib/store/database.js';
import { devicesWithIdentity, type DeviceRow } from '../../../lib/store/devices.js';
import { searchableNames } from '../issuance/mint.js';

const LONGEST_BASE_NAME = 100;
const LAST_NUMBERED_NAME = 9;

/** A subject and alternative names, as DER. */
export interface Names {
  subject: Buffer;
  altNames?: Buffer | null;
}

/** The order of a subject's fields counts, as it does in an IKE identity. */
export function identityOf({ subject, altNames }: Names): Buffer {
  return digestOf('sha256', canonicalName(subject) || canonicalAltNames(altNames).join('\n'));
}

/** As the store has them for a certificate. */
export function namesOf({ subject, altNames }: Names): string {
  return searchableNames({ subject, altNames: altNames ?? undefined });
}

/** Those of the devices that may ask for these names. The first may have left its SN open. */
export function identitiesFor(names: Names): Buffer[] {
  const subject = withOpenSerialNumber(names.subject);
  const isOther = subject && !subject.equals(names.subject);
  return isOther ? [identityOf({ subject }), identityOf(names)] : [identityOf(names)];
}

function hasSameAltNames(a: Names, b: Names): boolean {
  return canonicalAltNames(a.altNames).join('\n') === canonicalAltNames(b.altNames).join('\n');
}

export function hasSameNames(a: Names, b: Names): boolean {
  return isSameName(a.subject, b.subject) && hasSameAltNames(a, b);
}

/** A renewal by certificate may leave its names out. */
export function keepsNames({ subject, altNames }: Names, held: Names): boolean {
  const filled = {
    subject: isEmptyName(subject) ? held.subject : subject,
    altNames: altNames ?? held.altNames,
  };
  return hasSameNames(filled, held);
}

/** A device may leave out some of its alternative names, and add none. */
export function coversNames(device: Names, asked: Names): boolean {
  const own = new Set(canonicalAltNames(device.altNames));
  return (
    fitsSubject(device.subject, asked.subject) &&
    canonicalAltNames(asked.altNames).every((name) => own.has(name))
  );
}

/** Of every authority: those that have this very subject, and then those whose open SN it fills. */
export async function namesakesAnywhere(sql: Sql, names: Names): Promise<DeviceRow[]> {
  const found = identitiesFor(names).map((identity) => devicesWithIdentity(sql, identity));
  return (await Promise.all(found)).reverse().flat();
}

/** The authority's devices that have this subject, whatever their alternative names. */
export async function findNamesakes(
  sql: Sql,
  catalog: Catalog,
  authority: Authority,
  names: Names,
): Promise<DeviceRow[]> {
  const authorityIds = catalog.lineageIds(authority);
  const devices = await namesakesAnywhere(sql, names);
  return devices.filter((device) => authorityIds.includes(device.authorityId));
}

/** Which of the namesakes is asking. A disabled device cannot return under other alternative names. */
export function matchDevice(namesakes: readonly DeviceRow[], names: Names): DeviceRow | undefined {
  return (
    namesakes.find((device) => hasSameAltNames(device, names)) ??
    namesakes.find((device) => device.sealedSecret !== null && coversNames(device, names)) ??
    namesakes.find((device) => device.disabled)
  );
}

/** What a device that was not made ahead is called: its CN, or else its first other name. */
export function usualDeviceName({ subject, altNames }: Names): string {
  const sources = [
    ...nameValues(subject, 'CN'),
    // Cisco IOS puts its host name there, and may send nothing else.
    ...nameValues(subject, 'unstructuredName'),
    ...readAltNames(altNames).map((each) => each.value),
  ];
  const names = [...sources, formatName(subject)].map((text) =>
    normalized(text, 'NFKD')
      .replace(/\p{M}/gu, '')
      .replace(/[^A-Za-z0-9._@-]+/g, '-')
      .slice(0, LONGEST_BASE_NAME)
      .replace(/^[^A-Za-z0-9]+|-+$/g, ''),
  );
  return names.find((name) => name !== '') ?? 'device';
}

/** The usual name, and then others for as long as they turn out to be taken. */
export function* deviceNameChoices(names: Names): Generator<string, never> {
  const usual = usualDeviceName(names);
  yield usual;
  for (let number = 2; number <= LAST_NUMBERED_NAME; number++) yield `${usual}-${number}`;
  for (;;) yield `${usual}-${randomBytes(4).toString('hex')}`;
}

/** `"CN=gw1" with dns:gw1.example.net`, for messages. */
export function describeNames({ subject, altNames }: Names): string {
  const others = readAltNames(altNames).map(formatAltName).join(', ');
  return `"${formatName(subject)}" with ${others || 'no alternative name'}`;
}
