import { decode, type Element } from '../der/reader.js';
import { contextTag, primitiveTag } from '../der/tags.js';
import { readInteger } from '../der/values.js';
import * as der from '../der/writer.js';
import {
  basicConstraintsExtension,
  ExtensionOid,
  findExtension,
  policiesExtension,
  readBasicConstraints,
  readPolicies,
  type Extension,
} from '../extensions.js';
import { encodeTaggedName, readTaggedName, type TaggedName } from './subtrees.js';

/** What one CA certificate allows below it. */
export interface Limits {
  pathLength?: number;
  policies?: string[];
  requireExplicitPolicy?: number;
  permitted: TaggedName[];
  excluded: TaggedName[];
}

export function readLimits(extensions: readonly Extension[]): Limits {
  const fieldsOf = (oid: string, what: string) => {
    const value = findExtension(extensions, oid);
    return value && decode(value).fields(what);
  };
  const names = fieldsOf(ExtensionOid.nameConstraints, 'name constraints');
  const policy = fieldsOf(ExtensionOid.policyConstraints, 'policy constraints');
  const skipCerts = policy?.optional(primitiveTag(0));
  return {
    pathLength: readBasicConstraints(extensions).pathLength,
    policies: readPolicies(extensions),
    requireExplicitPolicy: skipCerts && readInteger(skipCerts),
    permitted: readSubtrees(names?.optional(contextTag(0))),
    excluded: readSubtrees(names?.optional(contextTag(1))),
  };
}

function readSubtrees(list: Element | undefined): TaggedName[] {
  const subtrees = list?.children() ?? [];
  return subtrees.map((subtree) => readTaggedName(subtree.fields('a subtree').next('the base')));
}

/** RFC 5280 §4.2.1.9 to §4.2.1.11 want all three kinds of constraint critical. */
export function limitExtensions(limits: Limits): Extension[] {
  const { pathLength, policies = [], requireExplicitPolicy, permitted, excluded } = limits;
  const extensions = [basicConstraintsExtension({ isCa: true, pathLength })];
  if (policies.length > 0) extensions.push(policiesExtension([...new Set(policies)]));
  if (requireExplicitPolicy !== undefined) {
    const value = der.sequence(der.integer(requireExplicitPolicy, primitiveTag(0)));
    extensions.push({ oid: ExtensionOid.policyConstraints, critical: true, value });
  }
  if (permitted.length > 0 || excluded.length > 0) {
    const value = der.sequence(encodeSubtrees(0, permitted), encodeSubtrees(1, excluded));
    extensions.push({ oid: ExtensionOid.nameConstraints, critical: true, value });
  }
  return extensions;
}

function encodeSubtrees(number: number, bases: readonly TaggedName[]): der.Part {
  const subtrees = bases.map((base) => der.sequence(encodeTaggedName(base)));
  return subtrees.length > 0 && der.tagged(number, ...subtrees);
}
