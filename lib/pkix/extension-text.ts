// Extensions as people read them.
import { formatAltName, readAltNames, readGeneralName } from './alt-names.js';
import { readLimits } from './constraints/limits.js';
import { formatTaggedName } from './constraints/subtrees.js';
import { decode, type Element } from './der/reader.js';
import { contextTag, primitiveTag } from './der/tags.js';
import { readOid } from './der/values.js';
import {
  AccessMethod,
  EXTENDED_KEY_USAGES,
  ExtensionOid,
  readBasicConstraints,
  readExtendedKeyUsage,
  readKeyUsage,
  readPolicies,
  readSubjectKeyIdentifier,
  type Extension,
} from './extensions.js';

type Describer = (extension: Extension) => readonly (string | undefined)[] | undefined;

const DESCRIBERS: Partial<Record<keyof typeof ExtensionOid, Describer>> = {
  subjectKeyIdentifier: (each) => [readSubjectKeyIdentifier([each])?.toString('hex')],
  authorityKeyIdentifier: ({ value }) => [
    decode(value).fields('a key identifier').optional(primitiveTag(0))?.content.toString('hex'),
  ],
  keyUsage: (each) => readKeyUsage([each]),
  extendedKeyUsage: (each) =>
    readExtendedKeyUsage([each])?.map((oid) => nameIn(EXTENDED_KEY_USAGES, oid) ?? oid),
  subjectAltName: ({ value }) => readAltNames(value).map(formatAltName),
  basicConstraints: describeBasicConstraints,
  nameConstraints: describeNameConstraints,
  certificatePolicies: (each) => readPolicies([each]),
  policyConstraints: (each) => {
    const skipped = readLimits([each]).requireExplicitPolicy;
    return skipped === undefined ? undefined : [`requireExplicitPolicy ${skipped}`];
  },
  crlDistributionPoints: ({ value }) => decode(value).children().flatMap(describePoint),
  authorityInfoAccess: ({ value }) => decode(value).children().map(describeAccess),
  ocspNoCheck: () => ['present'],
};

/** An extension that is not known is shown by its OID, and its value in hex. */
export function describeExtension(extension: Extension): {
  name: string;
  critical: boolean;
  value: string;
} {
  const name = nameIn(ExtensionOid, extension.oid);
  const parts = name && DESCRIBERS[name]?.(extension);
  const value = parts?.join(', ') ?? extension.value.toString('hex');
  return { name: name ?? extension.oid, critical: extension.critical, value };
}

function nameIn<Name extends string>(oids: Record<Name, string>, oid: string): Name | undefined {
  return (Object.keys(oids) as Name[]).find((name) => oids[name] === oid);
}

function describeBasicConstraints(extension: Extension): string[] {
  const { isCa, pathLength } = readBasicConstraints([extension]);
  if (!isCa) return ['not a CA'];
  return pathLength === undefined ? ['CA'] : ['CA', `path length ${pathLength}`];
}

function describeNameConstraints(extension: Extension): string[] {
  const { permitted, excluded } = readLimits([extension]);
  return [
    ...permitted.map((name) => `permits ${formatTaggedName(name)}`),
    ...excluded.map((name) => `excludes ${formatTaggedName(name)}`),
  ];
}

function describePoint(point: Element): string[] {
  const name = point.fields('a distribution point').optional(contextTag(0))?.inner();
  return name?.tag === contextTag(0) ? name.children().map(describeLocation) : [];
}

function describeAccess(description: Element): string {
  const fields = description.fields('an access description');
  const method = readOid(fields.next('the method'));
  return `${nameIn(AccessMethod, method) ?? method} ${describeLocation(fields.next('the location'))}`;
}

function describeLocation(name: Element): string {
  return formatAltName(readGeneralName(name)).replace(/^uri:/, '');
}
