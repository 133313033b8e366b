import ipaddr from 'ipaddr.js';
import { PkilabError } from '../base/errors.js';
import { decode, malformed, type Element } from './der/reader.js';
import { contextTag, primitiveTag, Tag } from './der/tags.js';
import * as der from './der/writer.js';
import { parseNameText } from './name-text.js';
import { formatName } from './names.js';

/** A GeneralName (RFC 5280 §4.2.1.6). The kinds we do not interpret are `other`, in hex. */
export interface AltName {
  type: 'dns' | 'email' | 'ip' | 'uri' | 'directory' | 'other';
  value: string;
}

const MAX_ALT_NAMES = 1000;

export const GENERAL_NAME_TAGS = {
  email: primitiveTag(1),
  dns: primitiveTag(2),
  directory: contextTag(4),
  uri: primitiveTag(6),
  ip: primitiveTag(7),
};
const OTHER_TAGS = new Set([contextTag(0), contextTag(3), contextTag(5), primitiveTag(8)]);

export function readGeneralName(element: Element): AltName {
  const { tag, content } = element;
  if (tag === GENERAL_NAME_TAGS.email) return { type: 'email', value: content.toString('latin1') };
  if (tag === GENERAL_NAME_TAGS.dns) return { type: 'dns', value: content.toString('latin1') };
  if (tag === GENERAL_NAME_TAGS.uri) return { type: 'uri', value: content.toString('latin1') };
  if (tag === GENERAL_NAME_TAGS.directory)
    return { type: 'directory', value: formatName(element.inner().bytes) };
  if (tag === GENERAL_NAME_TAGS.ip && (content.length === 4 || content.length === 16)) {
    return { type: 'ip', value: ipaddr.fromByteArray([...content]).toString() };
  }
  if (OTHER_TAGS.has(tag)) return { type: 'other', value: element.bytes.toString('hex') };
  throw malformed(`The alternative name at byte ${element.start} is damaged.`);
}

/** Reads the value of a subjectAltName extension. */
export function readAltNames(names: Buffer | null | undefined): AltName[] {
  if (!names) return [];
  const list = decode(names).expect(Tag.sequence, 'alternative names');
  return list.children(MAX_ALT_NAMES, 'alternative names').map(readGeneralName);
}

export function encodeGeneralName({ type, value }: AltName): Buffer {
  if (type === 'other') return Buffer.from(value, 'hex');
  if (type === 'directory') return der.element(GENERAL_NAME_TAGS.directory, [parseNameText(value)]);
  if (type === 'ip') {
    // A certificate has no room for a zone, as in fe80::1%eth0.
    const isIpv6 = ipaddr.IPv6.isValid(value) && !value.includes('%');
    if (!isIpv6 && !ipaddr.IPv4.isValidFourPartDecimal(value)) {
      throw new PkilabError('invalidArgument', `"${value}" is not an IP address.`);
    }
    return der.element(GENERAL_NAME_TAGS.ip, [Buffer.from(ipaddr.parse(value).toByteArray())]);
  }
  if (!/^[!-~]+$/.test(value)) {
    throw new PkilabError('invalidArgument', `"${value}" cannot be a ${type} name.`, {
      hint: 'Use ASCII with no spaces; write an international domain in its xn-- form.',
    });
  }
  return der.text(value, GENERAL_NAME_TAGS[type]);
}

/** The value of a subjectAltName extension, or undefined for no names. */
export function encodeAltNames(names: readonly AltName[]): Buffer | undefined {
  return names.length > 0 ? der.sequence(...names.map(encodeGeneralName)) : undefined;
}

/** Names as the API lists them. */
export interface AltNameLists {
  dns?: string[];
  email?: string[];
  ip?: string[];
}

export function altNamesFromLists(lists: AltNameLists): AltName[] {
  const types = ['dns', 'email', 'ip'] as const;
  return types.flatMap((type) => (lists[type] ?? []).map((value) => ({ type, value })));
}

export function altNameLists(names: readonly AltName[]): Required<AltNameLists> {
  const of = (type: AltName['type']) =>
    names.filter((name) => name.type === type).map((name) => name.value);
  return { dns: of('dns'), email: of('email'), ip: of('ip') };
}

/** `dns:gw1.example.net`. Control characters become hex, so the text is safe to store and print. */
export function formatAltName({ type, value }: AltName): string {
  const escape = (character: string) => `\\${Buffer.from(character, 'latin1').toString('hex')}`;
  return `${type}:${value.replace(/\p{Cc}/gu, escape)}`;
}

/** Without the quotation marks that Junos leaves around an email address typed with them. */
export function unquoted(name: AltName): AltName {
  return name.type === 'email' ? { ...name, value: name.value.replace(/^"(.*)"$/s, '$1') } : name;
}

/** Equal for two lists that differ only in order, case or quotation marks. */
export function canonicalAltNames(names: Buffer | null | undefined): string[] {
  const folded = readAltNames(names).map((name) => formatAltName(unquoted(name)).toLowerCase());
  return [...new Set(folded)].sort();
}
