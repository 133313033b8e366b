import { encodeGeneralName } from './alt-names.js';
import { decode, malformed, type Element } from './der/reader.js';
import { primitiveTag, Tag } from './der/tags.js';
import { readBoolean, readInteger, readNamedBits, readOctets, readOid } from './der/values.js';
import * as der from './der/writer.js';

export const ExtensionOid = {
  subjectKeyIdentifier: '2.5.29.14',
  keyUsage: '2.5.29.15',
  subjectAltName: '2.5.29.17',
  basicConstraints: '2.5.29.19',
  nameConstraints: '2.5.29.30',
  crlDistributionPoints: '2.5.29.31',
  certificatePolicies: '2.5.29.32',
  authorityKeyIdentifier: '2.5.29.35',
  policyConstraints: '2.5.29.36',
  extendedKeyUsage: '2.5.29.37',
  authorityInfoAccess: '1.3.6.1.5.5.7.1.1',
  ocspNoCheck: '1.3.6.1.5.5.7.48.1.5',
} as const;

/** Such as `keyUsage`, or the OID itself for one that has no name here. */
export function extensionName(oid: string): string {
  return Object.entries(ExtensionOid).find(([, known]) => known === oid)?.[0] ?? oid;
}

export const AccessMethod = {
  ocsp: '1.3.6.1.5.5.7.48.1',
  caIssuers: '1.3.6.1.5.5.7.48.2',
} as const;

export const ANY_POLICY = '2.5.29.32.0';

/** In bit order (RFC 5280 §4.2.1.3). */
const KEY_USAGES = [
  'digitalSignature',
  'nonRepudiation',
  'keyEncipherment',
  'dataEncipherment',
  'keyAgreement',
  'keyCertSign',
  'cRLSign',
] as const;
export type KeyUsage = (typeof KEY_USAGES)[number];

export const EXTENDED_KEY_USAGES = {
  serverAuth: '1.3.6.1.5.5.7.3.1',
  clientAuth: '1.3.6.1.5.5.7.3.2',
  codeSigning: '1.3.6.1.5.5.7.3.3',
  emailProtection: '1.3.6.1.5.5.7.3.4',
  timeStamping: '1.3.6.1.5.5.7.3.8',
  ocspSigning: '1.3.6.1.5.5.7.3.9',
  ipsecIke: '1.3.6.1.5.5.7.3.17',
  ikeIntermediate: '1.3.6.1.5.5.8.2.2',
  cmcCa: '1.3.6.1.5.5.7.3.27',
  cmcRa: '1.3.6.1.5.5.7.3.28',
  enrollmentAgent: '1.3.6.1.4.1.311.20.2.1',
} as const;

export interface Extension {
  oid: string;
  critical: boolean;
  /** The DER inside the OCTET STRING. */
  value: Buffer;
}

/** Reads a list of extensions under any tag. */
export function readExtensions(list: Element | undefined): Extension[] {
  const extensions = (list?.children() ?? []).map((element) => {
    const fields = element.fields('an extension');
    const oid = readOid(fields.next('the extension type'));
    const flag = fields.optional(Tag.boolean);
    const value = readOctets(fields.next('the extension value'));
    return { oid, critical: flag !== undefined && readBoolean(flag), value };
  });
  if (new Set(extensions.map(({ oid }) => oid)).size < extensions.length) {
    throw malformed('An extension appears twice.');
  }
  return extensions;
}

export function encodeExtensions(extensions: readonly Extension[]): Buffer {
  const encode = ({ oid, critical, value }: Extension) =>
    der.sequence(der.oid(oid), critical && der.TRUE, der.octetString(value));
  return der.sequence(...extensions.map(encode));
}

export function findExtension(extensions: readonly Extension[], oid: string): Buffer | undefined {
  return extensions.find((extension) => extension.oid === oid)?.value;
}

export interface BasicConstraints {
  isCa: boolean;
  pathLength?: number;
}

export function basicConstraintsExtension({ isCa, pathLength }: BasicConstraints): Extension {
  const value = der.sequence(isCa && der.TRUE, pathLength !== undefined && der.integer(pathLength));
  return { oid: ExtensionOid.basicConstraints, critical: true, value };
}

export function readBasicConstraints(extensions: readonly Extension[]): BasicConstraints {
  const value = findExtension(extensions, ExtensionOid.basicConstraints);
  const fields = value && decode(value).fields('basic constraints');
  const flag = fields?.optional(Tag.boolean);
  const limit = fields?.optional(Tag.integer);
  return { isCa: flag !== undefined && readBoolean(flag), pathLength: limit && readInteger(limit) };
}

export function keyUsageExtension(usages: readonly KeyUsage[]): Extension {
  return { oid: ExtensionOid.keyUsage, critical: true, value: der.namedBits(usages, KEY_USAGES) };
}

/** Undefined where the extension is absent, which allows every usage. */
export function readKeyUsage(extensions: readonly Extension[]): KeyUsage[] | undefined {
  const value = findExtension(extensions, ExtensionOid.keyUsage);
  return value && readNamedBits(decode(value), KEY_USAGES);
}

export function extendedKeyUsageExtension(oids: readonly string[]): Extension {
  const value = der.sequence(...oids.map(der.oid));
  return { oid: ExtensionOid.extendedKeyUsage, critical: false, value };
}

export function readExtendedKeyUsage(extensions: readonly Extension[]): string[] | undefined {
  const value = findExtension(extensions, ExtensionOid.extendedKeyUsage);
  const usages = value && decode(value).children();
  return usages?.map((usage) => readOid(usage));
}

export function subjectKeyIdentifierExtension(identifier: Buffer): Extension {
  const value = der.octetString(identifier);
  return { oid: ExtensionOid.subjectKeyIdentifier, critical: false, value };
}

export function readSubjectKeyIdentifier(extensions: readonly Extension[]): Buffer | undefined {
  const value = findExtension(extensions, ExtensionOid.subjectKeyIdentifier);
  return value && readOctets(decode(value));
}

export function authorityKeyIdentifierExtension(identifier: Buffer): Extension {
  const value = der.sequence(der.element(primitiveTag(0), [identifier]));
  return { oid: ExtensionOid.authorityKeyIdentifier, critical: false, value };
}

export function policiesExtension(oids: readonly string[]): Extension {
  const value = der.sequence(...oids.map((oid) => der.sequence(der.oid(oid))));
  return { oid: ExtensionOid.certificatePolicies, critical: false, value };
}

export function readPolicies(extensions: readonly Extension[]): string[] | undefined {
  const value = findExtension(extensions, ExtensionOid.certificatePolicies);
  const policies = value && decode(value).children();
  return policies?.map((policy) => readOid(policy.fields('a policy').next('the identifier')));
}

export function crlDistributionPointsExtension(urls: readonly string[]): Extension {
  const point = (url: string) => der.sequence(der.tagged(0, der.tagged(0, uri(url))));
  const value = der.sequence(...urls.map(point));
  return { oid: ExtensionOid.crlDistributionPoints, critical: false, value };
}

export function authorityInfoAccessExtension(
  ocspUrls: readonly string[],
  issuerUrls: readonly string[],
): Extension {
  const value = der.sequence(
    ...ocspUrls.map((url) => der.sequence(der.oid(AccessMethod.ocsp), uri(url))),
    ...issuerUrls.map((url) => der.sequence(der.oid(AccessMethod.caIssuers), uri(url))),
  );
  return { oid: ExtensionOid.authorityInfoAccess, critical: false, value };
}

function uri(url: string): Buffer {
  return encodeGeneralName({ type: 'uri', value: url });
}
