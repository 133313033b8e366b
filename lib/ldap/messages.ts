// The messages of LDAP version 3 (RFC 4511) and version 2 (RFC 1777) that a read-only server needs.
import { decode, malformed, type Element } from '../pkix/der/reader.js';
import { contextTag, primitiveTag, Tag } from '../pkix/der/tags.js';
import { readBoolean, readInteger, readOctets } from '../pkix/der/values.js';
import * as der from '../pkix/der/writer.js';
import { readFilter, type Filter } from './filter.js';

export const RESULT_CODES = {
  success: 0,
  protocolError: 2,
  sizeLimitExceeded: 4,
  authMethodNotSupported: 7,
  adminLimitExceeded: 11,
  unavailableCriticalExtension: 12,
  noSuchObject: 32,
  invalidDNSyntax: 34,
  busy: 51,
  unavailable: 52,
  unwillingToPerform: 53,
  other: 80,
} as const;
export type ResultName = keyof typeof RESULT_CODES;

/** The tags of each request and of its result. Unbind and abandon get no result. */
const OPERATIONS = {
  bind: [0x60, 0x61],
  unbind: [0x42],
  search: [0x63, 0x65],
  modify: [0x66, 0x67],
  add: [0x68, 0x69],
  delete: [0x4a, 0x6b],
  rename: [0x6c, 0x6d],
  compare: [0x6e, 0x6f],
  abandon: [0x50],
  extended: [0x77, 0x78],
} as const;
type Operation = keyof typeof OPERATIONS;

const SEARCH_ENTRY = 0x64;
const SCOPES = ['base', 'one', 'sub', 'children'] as const;
/** Java sends it with every search. It concerns referrals, of which there are none here. */
const MANAGE_DSA_IT = '2.16.840.1.113730.3.4.2';
const NOTICE_OF_DISCONNECTION = '1.3.6.1.4.1.1466.20036';
const HIGHEST_ID = 2 ** 31 - 1;
const MOST_ATTRIBUTES = 100;

/** It has neither the name nor the password, so that nothing further on can record them. */
export interface Bind {
  operation: 'bind';
  version: number;
  method: 'anonymous' | 'simple' | 'other';
}

export interface Search {
  operation: 'search';
  base: string;
  scope: (typeof SCOPES)[number];
  /** 0 for none. */
  sizeLimit: number;
  typesOnly: boolean;
  filter: Filter;
  attributes: string[];
}

type Body = Bind | Search | { operation: Exclude<Operation, 'bind' | 'search'> };
export type LdapRequest = Body & { id: number; hasCriticalControl: boolean };

export interface LdapEntry {
  dn: string;
  attributes: { description: string; values: Buffer[] }[];
}

/** The size of the message that these bytes begin, or undefined until enough have come to tell. */
export function messageSize(bytes: Buffer): number | undefined {
  const [tag = Tag.sequence, first] = bytes;
  if (tag !== Tag.sequence) throw malformed('Expected a SEQUENCE.');
  if (first === undefined) return undefined;
  if (first < 0x80) return 2 + first;
  const lengthSize = first & 0x7f;
  if (lengthSize === 0 || lengthSize > 6) throw malformed('Expected a definite length.');
  if (bytes.length < 2 + lengthSize) return undefined;
  return 2 + lengthSize + bytes.readUIntBE(2, lengthSize);
}

export function readRequest(bytes: Buffer): LdapRequest {
  const fields = decode(bytes).fields('an LDAP message');
  const id = readInteger(fields.next('the message ID', Tag.integer));
  if (id < 0 || id > HIGHEST_ID) throw malformed('The message ID is out of range.');
  const body = readBody(fields.next('the operation'));
  const controls = fields.optional(contextTag(0))?.children() ?? [];
  return { ...body, id, hasCriticalControl: controls.some(isCritical) };
}

function readBody(element: Element): Body {
  const names = Object.keys(OPERATIONS) as Operation[];
  const operation = names.find((name) => OPERATIONS[name][0] === element.tag);
  if (!operation) throw malformed('The operation is unknown.');
  if (operation === 'bind') return readBind(element);
  return operation === 'search' ? readSearch(element) : { operation };
}

function readBind(element: Element): Bind {
  const fields = element.fields('a bind', element.tag);
  const version = readInteger(fields.next('the version', Tag.integer));
  const name = fields.next('the name', Tag.octetString);
  const { tag, content } = fields.next('the authentication');
  const simple = name.content.length + content.length === 0 ? 'anonymous' : 'simple';
  return { operation: 'bind', version, method: tag === primitiveTag(0) ? simple : 'other' };
}

function readSearch(element: Element): Search {
  const fields = element.fields('a search', element.tag);
  const base = readOctets(fields.next('the base')).toString();
  const scope = SCOPES[readInteger(fields.next('the scope', Tag.enumerated))];
  if (!scope) throw malformed('The scope is unknown.');
  fields.next('derefAliases', Tag.enumerated);
  const sizeLimit = Math.max(0, readInteger(fields.next('the size limit', Tag.integer)));
  fields.next('the time limit', Tag.integer);
  const typesOnly = readBoolean(fields.next('typesOnly'));
  const filter = readFilter(fields.next('the filter'));
  const attributes = fields
    .next('the attributes', Tag.sequence)
    .children(MOST_ATTRIBUTES)
    .map((each) => readOctets(each).toString());
  return { operation: 'search', base, scope, sizeLimit, typesOnly, filter, attributes };
}

function isCritical(control: Element): boolean {
  const fields = control.fields('a control');
  const type = readOctets(fields.next('the type')).toString();
  const criticality = fields.optional(Tag.boolean);
  return type !== MANAGE_DSA_IT && criticality !== undefined && readBoolean(criticality);
}

const string = (text: string) => der.text(text, Tag.octetString);

/** The values are not copied, so any number of slow clients hold one CRL's megabytes only once. */
export function encodeEntry(id: number, { dn, attributes }: LdapEntry): Buffer[] {
  const list = attributes.flatMap(({ description, values }) => {
    const members = values.flatMap((value) => der.inPieces(Tag.octetString, [value]));
    return der.inPieces(Tag.sequence, [string(description), ...der.inPieces(Tag.set, members)]);
  });
  const entry = der.inPieces(SEARCH_ENTRY, [string(dn), ...der.inPieces(Tag.sequence, list)]);
  return der.inPieces(Tag.sequence, [der.integer(id), ...entry]);
}

/** The result of a request. With none, it is the notice that the server is about to disconnect. */
export function encodeResult(
  request: LdapRequest | undefined,
  result: ResultName,
  message = '',
): Buffer {
  const tag = (request && OPERATIONS[request.operation][1]) ?? OPERATIONS.extended[1];
  const body = der.element(tag, [
    der.integer(RESULT_CODES[result], Tag.enumerated),
    string(''),
    string(message),
    !request && der.text(NOTICE_OF_DISCONNECTION, primitiveTag(10)),
  ]);
  return der.sequence(der.integer(request?.id ?? 0), body);
}
