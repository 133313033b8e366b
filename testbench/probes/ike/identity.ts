// IKE identities (RFC 7296 §3.5), and how they match a certificate (RFC 4945 §3.1).
import ipaddr from 'ipaddr.js';
import { canonicalIp } from '../../../lib/base/address.js';
import { PkilabError } from '../../../lib/base/errors.js';
import { formatAltName, readAltNames, unquoted } from '../../../lib/pkix/alt-names.js';
import type { AltName } from '../../../lib/pkix/alt-names.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import { parseNameText } from '../../../lib/pkix/name-text.js';
import { formatName, isSameName } from '../../../lib/pkix/names.js';
import { malformedReply } from './octets.js';
import { encodeKindAndData, readKindAndData } from './payloads.js';

/** A `directory` is a DN, which belongs in a subject. The others belong among alternative names. */
export interface IkeIdentity extends AltName {
  type: 'directory' | 'dns' | 'email' | 'ip';
}

const IdType = { ipv4: 1, dns: 2, email: 3, ipv6: 5, directory: 9 } as const;

const HOST_NAME = /^[\w*-]+(?:\.[\w-]+)*\.?$/;
const EMAIL = /^[!-?A-~]+@[\w-]+(?:\.[\w-]+)*$/;

/** Tells a DN, an IP address, an email address and a host name apart by their looks. */
export function parseIkeIdentity(text: string): IkeIdentity {
  if (text.includes('=')) return { type: 'directory', value: formatName(parseNameText(text)) };
  const ip = canonicalIp(text);
  if (ip && !ip.includes('%')) return { type: 'ip', value: ip };
  if (EMAIL.test(text)) return { type: 'email', value: text };
  if (HOST_NAME.test(text)) return { type: 'dns', value: text };
  throw new PkilabError('invalidArgument', `"${text}" is not an IKE identity.`, {
    hint: 'Give a DN such as CN=gw1,O=Example, a host name, an email address or an IP address.',
  });
}

export function ipBytes(ip: string): Buffer {
  return Buffer.from(ipaddr.parse(ip).toByteArray());
}

/** The body of an ID payload. */
export function encodeIdentity({ type, value }: IkeIdentity): Buffer {
  if (type === 'directory') return encodeKindAndData(IdType.directory, parseNameText(value));
  if (type !== 'ip') return encodeKindAndData(IdType[type], Buffer.from(value));
  const address = ipBytes(value);
  return encodeKindAndData(address.length === 4 ? IdType.ipv4 : IdType.ipv6, address);
}

/** A DN that spells the subject goes as the subject's bytes, since a gateway may compare those. */
export function encodeOwnIdentity(identity: IkeIdentity | undefined, subject: Buffer): Buffer {
  const isSubject =
    !identity || (identity.type === 'directory' && identity.value === formatName(subject));
  return isSubject ? encodeKindAndData(IdType.directory, subject) : encodeIdentity(identity);
}

/** A kind that no certificate can hold, such as a key ID, is `other`. */
export function readIdentity(body: Buffer): AltName {
  const { kind, data } = readKindAndData(body, 'the ID payload');
  switch (kind) {
    case IdType.dns:
      return { type: 'dns', value: data.toString('latin1') };
    case IdType.email:
      return { type: 'email', value: data.toString('latin1') };
    case IdType.ipv4:
    case IdType.ipv6:
      if (data.length !== (kind === IdType.ipv4 ? 4 : 16)) {
        throw malformedReply('its identity is an IP address of the wrong length');
      }
      return { type: 'ip', value: ipaddr.fromByteArray([...data]).toString() };
    case IdType.directory:
      try {
        return { type: 'directory', value: formatName(data) };
      } catch {
        throw malformedReply('its identity is a DN that cannot be read');
      }
    default:
      return { type: 'other', value: data.toString('hex') };
  }
}

/** As `parseIkeIdentity` takes it, and safe to print. */
export function formatIdentity(identity: AltName): string {
  return formatAltName(identity).slice(`${identity.type}:`.length);
}

export function isSameIdentity(one: AltName, other: AltName): boolean {
  return one.type === other.type && one.value.toLowerCase() === other.value.toLowerCase();
}

/** Whether the body of an ID payload is the certificate's subject or an alternative name of it. */
export function isNamedBy(body: Buffer, certificate: Certificate): boolean {
  const { kind, data } = readKindAndData(body, 'the ID payload');
  if (kind === IdType.directory && isSameName(data, certificate.subject)) return true;
  const identity = readIdentity(body);
  return readAltNames(certificate.altNames).some((name) =>
    isSameIdentity(unquoted(name), identity),
  );
}
