// The table of protocols, and every list that follows from it. No other code compares their names.
import { ACME } from './acme.js';
import { CMP } from './cmp.js';
import { CRL } from './crl.js';
import type { ProtocolDescriptor } from './descriptor.js';
import { EST } from './est.js';
import { OCSP } from './ocsp.js';
import { SCEP } from './scep.js';

const TABLE = { scep: SCEP, cmp: CMP, acme: ACME, est: EST, ocsp: OCSP, crl: CRL };

/** The table with each descriptor's exact values, for types that are derived from them. */
export type ProtocolTable = typeof TABLE;
export type Protocol = keyof ProtocolTable;
export type EnrollmentProtocol = {
  [Name in Protocol]: ProtocolTable[Name]['kind'] extends 'enrollment' ? Name : never;
}[Protocol];
export type FrontEndName = ProtocolTable[Protocol]['frontEnd'];
export type FaultKind = ProtocolTable[Protocol]['faultKinds'][number];

export const PROTOCOLS: Record<Protocol, ProtocolDescriptor> = TABLE;
export const PROTOCOL_NAMES = Object.keys(TABLE) as Protocol[];
export const ENROLLMENT_PROTOCOLS = PROTOCOL_NAMES.filter(isEnrollmentProtocol);
export const FRONT_END_NAMES = distinct((descriptor) => [descriptor.frontEnd]);
export const ENROLLMENT_FRONT_ENDS = ENROLLMENT_PROTOCOLS.map(frontEndOf);
export const FAULT_KINDS = distinct<FaultKind>((descriptor) => descriptor.faultKinds);
export const FAIL_INFOS = distinct<ProtocolTable[Protocol]['failInfos'][number]>(
  (descriptor) => descriptor.failInfos,
);

/** In the exchange log, `http` stands for a request that no protocol claimed. */
export type ExchangeProtocol = Protocol | 'http';
export const EXCHANGE_PROTOCOLS: Record<
  ExchangeProtocol,
  Pick<ProtocolDescriptor, 'label' | 'device' | 'hasSensitiveBytes'> & Partial<ProtocolDescriptor>
> = { ...TABLE, http: { label: 'HTTP', device: 'unknown', hasSensitiveBytes: true } };
export const EXCHANGE_PROTOCOL_NAMES = Object.keys(EXCHANGE_PROTOCOLS) as ExchangeProtocol[];

export function isEnrollmentProtocol(name: string): name is EnrollmentProtocol {
  return Object.hasOwn(TABLE, name) && TABLE[name as Protocol].kind === 'enrollment';
}

export function frontEndOf(protocol: Protocol): FrontEndName {
  return TABLE[protocol].frontEnd;
}

export function protocolsOf(frontEnd: FrontEndName): Protocol[] {
  return PROTOCOL_NAMES.filter((protocol) => frontEndOf(protocol) === frontEnd);
}

/** An object with one entry for each protocol. */
export function byProtocol<Value>(
  valueOf: (descriptor: ProtocolDescriptor, name: Protocol) => Value,
): Record<Protocol, Value> {
  const entries = PROTOCOL_NAMES.map((name) => [name, valueOf(TABLE[name], name)]);
  return Object.fromEntries(entries) as Record<Protocol, Value>;
}

/** An authority's URLs as people read them, each after its label. */
export function labelledUrls(urls: Record<Protocol, string>): [label: string, url: string][] {
  const served = PROTOCOL_NAMES.filter((name) => urls[name]);
  return served.map((name) => [PROTOCOLS[name].urlLabel ?? TABLE[name].label, urls[name]]);
}

function distinct<Item>(itemsOf: (descriptor: ProtocolTable[Protocol]) => readonly Item[]): Item[] {
  return [...new Set(Object.values(TABLE).flatMap(itemsOf))];
}
