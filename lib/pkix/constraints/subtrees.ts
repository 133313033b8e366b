// Ranges of names, as name constraints state them (RFC 5280 §4.2.1.10).
import ipaddr from 'ipaddr.js';
import { PkilabError } from '../../base/errors.js';
import { formatAltName, GENERAL_NAME_TAGS, type AltName } from '../alt-names.js';
import type { Element } from '../der/reader.js';
import * as der from '../der/writer.js';
import { parseNameText } from '../name-text.js';
import { formatName } from '../names.js';

/** A GeneralName as encoded: one name, or the base of a subtree. */
export interface TaggedName {
  type: AltName['type'];
  tag: number;
  /** For an IP subtree, the address and then the mask. */
  content: Buffer;
}

type KnownType = keyof typeof GENERAL_NAME_TAGS;
const KNOWN_TYPES = Object.keys(GENERAL_NAME_TAGS) as KnownType[];

const DOMAIN = /^\.?[\w-]+(\.[\w-]+)*$/;

export function taggedName(type: KnownType, content: Buffer): TaggedName {
  return { type, tag: GENERAL_NAME_TAGS[type], content };
}

export function readTaggedName({ tag, content }: Element): TaggedName {
  return {
    type: KNOWN_TYPES.find((type) => GENERAL_NAME_TAGS[type] === tag) ?? 'other',
    tag,
    content,
  };
}

export function encodeTaggedName({ tag, content }: TaggedName): Buffer {
  return der.element(tag, [content]);
}

/** Reads `dns:example.net`, `ip:10.0.0.0/8` and the like. `dns:*` is every DNS name. */
export function parseSubtrees(texts: readonly string[]): TaggedName[] {
  return texts.flatMap((text) => {
    const [, prefix = '', rest = ''] = /^\s*(\w+)\s*:\s*(.+)$/s.exec(text) ?? [];
    const value = rest.trim();
    const type = KNOWN_TYPES.find((each) => each === prefix.toLowerCase());
    if (!type) throw badSubtree(text);
    if (type === 'directory') {
      return [taggedName(type, value === '*' ? der.sequence() : parseNameText(rest))];
    }
    if (type !== 'ip') return [taggedName(type, parseDomain(type, value, text))];
    const networks = value === '*' ? ['0.0.0.0/0', '::/0'] : [value];
    return networks.map((network) => taggedName(type, parseNetwork(network, text)));
  });
}

function parseDomain(type: KnownType, value: string, whole: string): Buffer {
  if (value === '*') return Buffer.alloc(0);
  // People write *.example.net and @example.net for what RFC 5280 spells without the * and the @.
  const base = value.replace(type === 'email' ? /^\*?@\*?|^\*(?=\.)/ : /^\*(?=\.)/, '');
  const domain = type === 'email' ? base.replace(/^[!-~]+@(?!\.)/, '') : base;
  if (!DOMAIN.test(domain)) throw badSubtree(whole);
  return Buffer.from(base);
}

function parseNetwork(value: string, whole: string): Buffer {
  const [, address = '', length] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(value) ?? [];
  if (!ipaddr.IPv4.isValidFourPartDecimal(address) && !ipaddr.IPv6.isValid(address)) {
    throw badSubtree(whole);
  }
  const bytes = ipaddr.parse(address).toByteArray();
  const prefixLength = length === undefined ? bytes.length * 8 : Number(length);
  if (prefixLength > bytes.length * 8) throw badSubtree(whole);
  const family = bytes.length === 4 ? ipaddr.IPv4 : ipaddr.IPv6;
  const mask = family.subnetMaskFromPrefixLength(prefixLength).toByteArray();
  return Buffer.from([...bytes.map((byte, index) => byte & (mask[index] ?? 0)), ...mask]);
}

function badSubtree(text: string): PkilabError {
  return new PkilabError('invalidArgument', `"${text}" is not a range of names.`, {
    hint:
      'Write dns:example.net, email:example.net, ip:10.0.0.0/8, uri:.example.net ' +
      'or directory:C=US,O=Example.',
  });
}

/** A name or a subtree as text, which for a subtree `parseSubtrees` reads back. */
export function formatTaggedName(name: TaggedName): string {
  const { type, content } = name;
  if (type === 'directory') return `directory:${formatName(content) || '*'}`;
  if (type === 'ip') return `ip:${formatAddress(content)}`;
  if (type === 'other') return `other:${encodeTaggedName(name).toString('hex')}`;
  return formatAltName({ type, value: content.toString('latin1') || '*' });
}

function formatAddress(content: Buffer): string {
  const address = (bytes: Buffer) => ipaddr.fromByteArray([...bytes]);
  if (content.length === 4 || content.length === 16) return address(content).toString();
  if (content.length !== 8 && content.length !== 32) return content.toString('hex');
  const mask = address(content.subarray(content.length / 2));
  const network = address(content.subarray(0, content.length / 2)).toString();
  return `${network}/${mask.prefixLengthFromSubnetMask() ?? mask.toString()}`;
}
