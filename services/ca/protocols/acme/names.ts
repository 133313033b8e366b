// An order has only DNS names and addresses, and a device is known by its subject. This is how the
// one leads to the other.
import { canonicalIp, isAddress, parseAddress } from '../../../../lib/base/address.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import {
  canonicalAltNames,
  encodeAltNames,
  encodeGeneralName,
  formatAltName,
  readAltNames,
} from '../../../../lib/pkix/alt-names.js';
import { decode } from '../../../../lib/pkix/der/reader.js';
import { parseNameText } from '../../../../lib/pkix/name-text.js';
import { EMPTY_NAME, readName } from '../../../../lib/pkix/names.js';
import { devicesMentioning, type Identifier, type OrderRow } from '../../../../lib/store/acme.js';
import type { Sql } from '../../../../lib/store/database.js';
import type { DeviceRow } from '../../../../lib/store/devices.js';
import { identityOf, usualDeviceName } from '../../devices/identity.js';
import type { Holder } from './binding.js';
import type { Received } from './types.js';

const LONGEST_COMMON_NAME = 64;

/** In one spelling, and without repeats. */
export function readIdentifiers(asked: readonly { type: string; value: string }[]): Identifier[] {
  const identifiers = asked.map(({ type, value }): Identifier => {
    if (type === 'dns') return { type, value: dnsName(value) };
    if (type === 'ip') return { type, value: ipAddress(value) };
    throw new PkilabError(
      'unsupportedName',
      `An identifier of type ${quoted(type)} is not supported.`,
      {
        hint: 'Order DNS names and IP addresses.',
      },
    );
  });
  return [...new Map(identifiers.map((each) => [formatAltName(each), each])).values()];
}

function dnsName(text: string): string {
  if (canonicalIp(text)) throw badName(text, 'a DNS name', 'Order it as an identifier of type ip.');
  const host = text.replace(/^\*\./, '');
  if (isAddress(host) && /^[\w.-]*\w$/.test(host) && !canonicalIp(host)) return text.toLowerCase();
  throw badName(text, 'a DNS name', 'Write it in ASCII, with no port and no final dot.');
}

function ipAddress(text: string): string {
  const address = text.includes('%') ? undefined : canonicalIp(text);
  // An IPv4 address in IPv6's form would be validated as the one and certified as the other.
  if (address?.includes(':') === text.includes(':')) return address;
  throw badName(text, 'an IP address', 'Write it as 192.0.2.1 or 2001:db8::1.');
}

function badName(text: string, what: string, hint: string): PkilabError {
  return new PkilabError('nameNotAllowed', `${quoted(text)} is not ${what}.`, { hint });
}

function quoted(text: string): string {
  return JSON.stringify(text.slice(0, 100));
}

export function altNamesFor(identifiers: readonly Identifier[]): Buffer {
  return encodeAltNames(identifiers) as Buffer;
}

/** The identifier that a common name repeats, if it repeats one. */
export function identifierIn(
  identifiers: readonly Identifier[],
  commonName: string,
): Identifier | undefined {
  const wanted = canonicalIp(commonName) ?? commonName.toLowerCase();
  return identifiers.find(({ value }) => value === wanted);
}

/** Whether the subject says nothing that the identifiers do not. Validation covers no other. */
export function isPlainSubject(subject: Buffer, identifiers: readonly Identifier[]): boolean {
  const values = identifiers.map(({ value }) => value);
  const attributes = readName(subject).flat();
  return attributes.every(
    ({ label, value }) => label === 'CN' && values.includes(value.toLowerCase()),
  );
}

/** The first of these names that fits into a common name, or else no subject. */
export function usualSubject(identifiers: readonly Identifier[]): Buffer {
  const name = identifiers.find(({ value }) => value.length <= LONGEST_COMMON_NAME);
  return name ? parseNameText(`CN=${name.value}`) : EMPTY_NAME;
}

/** What a device would have that came to be by this order. */
export function usualNames(identifiers: readonly Identifier[]): {
  subject: Buffer;
  altNames: Buffer;
} {
  return { subject: usualSubject(identifiers), altNames: altNamesFor(identifiers) };
}

/** What the order's device is called, or would be called once it has enrolled. */
export function deviceNameOf({ device, authorizations }: OrderRow): string {
  return device ?? usualDeviceName(usualNames(authorizations));
}

/** The authority's devices that may have any of these names, oldest first. */
export function devicesWithAnyOf(
  sql: Sql,
  { catalog, authority }: Received,
  identifiers: readonly Identifier[],
): Promise<DeviceRow[]> {
  const altNames = altNamesFor(identifiers);
  const subjects = [EMPTY_NAME, ...identifiers.map((each) => usualSubject([each]))];
  return devicesMentioning(sql, {
    authorityIds: catalog.lineageIds(authority),
    identities: subjects.map((subject) => identityOf({ subject, altNames })),
    values: identifiers.map((each) => decode(encodeGeneralName(each)).content),
  });
}

/**
 * The devices that an order may be for, the likeliest first: one with these very names, and then one
 * with a secret that has more. As elsewhere, a disabled device goes before a namesake.
 */
export function claimantsAmong(
  devices: readonly DeviceRow[],
  identifiers: readonly Identifier[],
): DeviceRow[] {
  const wanted = canonicalAltNames(altNamesFor(identifiers));
  const surplusOf = ({ altNames }: DeviceRow) => canonicalAltNames(altNames).length - wanted.length;
  return devices
    .filter(({ altNames }) => wanted.every((name) => canonicalAltNames(altNames).includes(name)))
    .filter((device) => device.sealedSecret !== null || surplusOf(device) === 0)
    .sort(
      (a, b) =>
        surplusOf(a) - surplusOf(b) ||
        Number(b.disabled) - Number(a.disabled) ||
        Number(b.madeAhead) - Number(a.madeAhead),
    );
}

/** The device that the order is for, if it exists. Without a secret, its subject must be plain. */
export function chooseDevice(
  claimants: readonly DeviceRow[],
  identifiers: readonly Identifier[],
  holder: Holder,
): DeviceRow | undefined {
  if (holder.device) return holder.device;
  return claimants.find(({ subject }) => holder.credential ?? isPlainSubject(subject, identifiers));
}

/** For a lab with no DNS: the host at which the first device with this name is reached. */
export function standInFor(
  devices: readonly DeviceRow[],
  { type, value }: Identifier,
): string | undefined {
  if (type !== 'dns') return undefined;
  const hasName = ({ altNames }: DeviceRow) =>
    readAltNames(altNames).some((own) => own.type === 'dns' && own.value.toLowerCase() === value);
  const address = devices.find((device) => device.address !== null && hasName(device))?.address;
  return address ? parseAddress(address).host : undefined;
}
