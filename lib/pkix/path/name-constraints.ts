// RFC 5280 §6.1.3 (b) and (c). The trusted CA's own constraints count too (RFC 5937).
import { altNamesOf, isWithin, mayBeWithin, subjectNamesOf } from '../constraints/matching.js';
import { formatTaggedName, type TaggedName } from '../constraints/subtrees.js';
import { contextTag } from '../der/tags.js';
import { ExtensionOid } from '../extensions.js';
import { decodeExtension } from './extensions.js';
import { blame, type Failure, type Fault } from './findings.js';
import type { Chain, PathCertificate } from './path-certificate.js';

const URI_WITH_HOST_NAME = /^[a-z][a-z0-9+.-]*:\/\/(?:[^/?#]*@)?[\w.-]*[a-z][\w-]*(?:[:/?#]|$)/i;

export function checkNameConstraints(chain: Chain): Failure[] {
  const unreadable = chain.slice(1).flatMap((ca) => blame(ca, [checkPlainSubtrees(ca)]));
  const outside = chain.flatMap((certificate, index) => {
    if (index > 0 && certificate.isSelfIssued) return [];
    const names = [...subjectNamesOf(certificate.subject), ...altNamesOf(certificate.altNames)];
    const faults = chain.slice(index + 1).flatMap((ca) => names.map((name) => checkName(name, ca)));
    return blame(certificate, faults);
  });
  return [...unreadable, ...outside];
}

function checkName(name: TaggedName, ca: PathCertificate): Fault | undefined {
  const permitted = ca.permitted.filter(({ tag }) => tag === name.tag);
  const excluded = ca.excluded.filter(({ tag }) => tag === name.tag);
  if (permitted.length === 0 && excluded.length === 0) return undefined;

  const shown = formatTaggedName(name);
  if (!canBeCompared(name)) {
    return {
      rule: 'unsupported',
      problem: `"${ca.label}" constrains names such as ${shown}, which cannot be compared here.`,
      fix: 'Have it issued without that name.',
    };
  }
  const outside = (problem: string): Fault => ({
    rule: 'nameConstraints',
    problem,
    fix: 'Enroll with names that this CA may certify, or with another CA.',
  });
  const barredBy = excluded.find((subtree) => mayBeWithin(name, subtree));
  if (barredBy) {
    return outside(`${shown} lies in ${formatTaggedName(barredBy)}, which "${ca.label}" excludes.`);
  }
  if (permitted.length === 0 || permitted.some((subtree) => isWithin(name, subtree))) return;
  const allowed = permitted.map(formatTaggedName).join('; ');
  return outside(`${shown} is outside what "${ca.label}" permits: ${allowed}.`);
}

/** RFC 5280 §4.2.1.10: a constrained URI with no host name is refused. */
function canBeCompared({ type, content }: TaggedName): boolean {
  if (type === 'uri') return URI_WITH_HOST_NAME.test(content.toString('latin1'));
  return type !== 'other';
}

/** X.509 lets a subtree have a least and a greatest depth, and RFC 5280 does not. */
function checkPlainSubtrees({ extensions }: PathCertificate): Fault | undefined {
  const constraints = decodeExtension(extensions, ExtensionOid.nameConstraints);
  const fields = constraints?.fields('name constraints');
  const lists = [fields?.optional(contextTag(0)), fields?.optional(contextTag(1))];
  const subtrees = lists.flatMap((list) => list?.children() ?? []);
  if (!fields?.optional() && subtrees.every((subtree) => subtree.children().length === 1)) return;
  return {
    rule: 'unsupported',
    problem: 'Its name constraints have a minimum, a maximum or another field beyond RFC 5280.',
    fix: 'Have it issued with plain permitted and excluded subtrees.',
  };
}
