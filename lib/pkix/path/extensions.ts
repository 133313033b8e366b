// The extensions that only a relying party reads.
import { readTaggedName, type TaggedName } from '../constraints/subtrees.js';
import { decode, malformed, type Element } from '../der/reader.js';
import { primitiveTag } from '../der/tags.js';
import { readInteger, readOid } from '../der/values.js';
import { ExtensionOid, findExtension, type Extension } from '../extensions.js';

export const POLICY_MAPPINGS = '2.5.29.33';
export const INHIBIT_ANY_POLICY = '2.5.29.54';

export interface PolicyMapping {
  issuerPolicy: string;
  subjectPolicy: string;
}

export function decodeExtension(
  extensions: readonly Extension[],
  oid: string,
): Element | undefined {
  const value = findExtension(extensions, oid);
  return value && decode(value);
}

export function readPolicyMappings(extensions: readonly Extension[]): PolicyMapping[] {
  const mappings = decodeExtension(extensions, POLICY_MAPPINGS)?.children() ?? [];
  return mappings.map((mapping) => {
    const fields = mapping.fields('a policy mapping');
    return {
      issuerPolicy: readOid(fields.next("the issuer's policy")),
      subjectPolicy: readOid(fields.next("the subject's policy")),
    };
  });
}

export function readInhibitPolicyMapping(extensions: readonly Extension[]): number | undefined {
  const constraints = decodeExtension(extensions, ExtensionOid.policyConstraints);
  const fields = constraints?.fields('policy constraints');
  readSkipCerts(fields?.optional(primitiveTag(0)));
  const skipCerts = readSkipCerts(fields?.optional(primitiveTag(1)));
  fields?.end();
  return skipCerts;
}

export function readInhibitAnyPolicy(extensions: readonly Extension[]): number | undefined {
  return readSkipCerts(decodeExtension(extensions, INHIBIT_ANY_POLICY));
}

function readSkipCerts(element: Element | undefined): number | undefined {
  const count = element && readInteger(element);
  if (count !== undefined && count < 0) throw malformed('A policy constraint is negative.');
  return count;
}

export function readAuthorityKeyId(extensions: readonly Extension[]): Buffer | undefined {
  const identifier = decodeExtension(extensions, ExtensionOid.authorityKeyIdentifier);
  return identifier?.fields('an authority key identifier').optional(primitiveTag(0))?.content;
}

/** The URLs in the authority information access extension, for one `AccessMethod`. */
export function readAccessUrls(extensions: readonly Extension[], method: string): string[] {
  const entries = decodeExtension(extensions, ExtensionOid.authorityInfoAccess)?.children() ?? [];
  return entries.flatMap((entry) => {
    const fields = entry.fields('an access description');
    if (readOid(fields.next('the method')) !== method) return [];
    return urlsAmong([readTaggedName(fields.next('the location'))]);
  });
}

export function urlsAmong(names: readonly TaggedName[]): string[] {
  return names
    .filter(({ type }) => type === 'uri')
    .map(({ content }) => content.toString('latin1'));
}

export function unknownCritical(
  extensions: readonly Extension[],
  known: readonly string[],
): string | undefined {
  return extensions.find(({ oid, critical }) => critical && !known.includes(oid))?.oid;
}
