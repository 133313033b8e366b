import { PkilabError } from '../../../lib/base/errors.js';
import { readAltNames } from '../../../lib/pkix/alt-names.js';
import { checkNamesCertifiable } from '../../../lib/pkix/certifiable.js';
import {
  altNamesOf,
  hostNamesOf,
  isWithin,
  mayBeWithin,
  subjectNamesOf,
  tidied,
} from '../../../lib/pkix/constraints/matching.js';
import { formatTaggedName, type TaggedName } from '../../../lib/pkix/constraints/subtrees.js';
import {
  isOpenSerialNumber,
  nameValues,
  readName,
  type NameAttribute,
} from '../../../lib/pkix/names.js';
import type { ChainLimits } from './policy-chain.js';

export interface Names {
  subject: Buffer;
  altNames?: Buffer | undefined;
}

const LONGEST_COMMON_NAME = 64;
const DNS_NAME = /^(\*\.)?[\w-]+(\.[\w-]+)*$/;

/** Refuses what a validator would: a name that the constraints of any CA in the chain forbid. */
export function checkNameConstraints(
  chain: ChainLimits,
  { subject, altNames }: Names,
  kind: 'endEntity' | 'authority',
): void {
  const links = chain.links.filter((link) => link.permitted.length + link.excluded.length > 0);
  if (links.length === 0) return;
  const names = [...subjectNamesOf(subject), ...altNamesOf(altNames)];
  // OpenSSL and GnuTLS take an end entity's common name for its DNS name where it has no other.
  if (kind === 'endEntity' && !names.some(({ type }) => type === 'dns')) {
    names.push(...hostNamesOf(subject));
  }
  for (const { subject: ca, permitted, excluded } of links) {
    for (const name of names) {
      const refuse = (hint: string) => notAllowed(name, `the name constraints of "${ca}"`, hint);
      const exclusion = excluded.find((subtree) => mayBeWithin(name, subtree));
      if (exclusion) throw refuse(`They exclude ${formatTaggedName(exclusion)}.`);
      const ofType = permitted.filter(({ tag }) => tag === name.tag);
      if (ofType.length > 0 && !ofType.some((subtree) => isWithin(name, subtree))) {
        throw refuse(`They permit ${listOf(ofType)}.${adviceOn(name)}`);
      }
    }
  }
}

/** OpenSSL passes over a server's common name unless it has a dot, and GnuTLS does not. */
export function serverNameWarnings(chain: ChainLimits, { subject, altNames }: Names): string[] {
  const fence = chain.links.find(({ permitted }) => permitted.some(({ type }) => type === 'dns'));
  if (!fence || altNamesOf(altNames).some(({ type }) => type === 'dns')) return [];
  if (nameValues(subject, 'CN').length === hostNamesOf(subject).length) return [];
  return [
    'With no DNS name, GnuTLS takes the common name for one, ' +
      `and refuses it under the name constraints of "${fence.subject}".`,
  ];
}

/** Every alternative name must be allowed; what the subject holds, where its type is listed. */
export function checkAllowedNames(
  profile: string,
  allowed: readonly TaggedName[],
  { subject, altNames }: Names,
): void {
  if (allowed.length === 0) return;
  const inSubject = [...subjectNamesOf(subject), ...hostNamesOf(subject)].filter((name) =>
    allowed.some(({ tag }) => tag === name.tag),
  );
  for (const name of [...inSubject, ...altNamesOf(altNames)].map(tidied)) {
    if (!allowed.some((subtree) => isWithin(name, subtree))) {
      const hint = `It allows ${listOf(allowed)}.${adviceOn(name)}`;
      throw notAllowed(name, `profile "${profile}"`, hint);
    }
  }
}

function notAllowed(name: TaggedName, by: string, hint: string): PkilabError {
  const message = `The name ${formatTaggedName(name)} is not allowed by ${by}.`;
  return new PkilabError('nameNotAllowed', message, { hint });
}

function listOf(subtrees: readonly TaggedName[]): string {
  return subtrees.map(formatTaggedName).join('; ');
}

function adviceOn({ type, content }: TaggedName): string {
  if (type === 'directory') return ' The subject must begin that way, in that order.';
  if (content.includes('"')) return ' Type the address without quotation marks.';
  return '';
}

/** Refuses a request with no name or an unreadable one, and lists what is untidy about the others. */
export function nameWarnings({ subject, altNames }: Names): string[] {
  const attributes = readName(subject).flat();
  const others = readAltNames(altNames);
  if (attributes.length === 0 && others.length === 0) {
    throw new PkilabError('nameNotAllowed', 'The request has no subject and no other name.', {
      hint: 'Give it a subject, such as CN=gw1.',
    });
  }
  if (attributes.some(isOpenSerialNumber)) {
    throw new PkilabError('nameNotAllowed', 'The subject has no value for its serial number.', {
      hint: "Put the whole subject into the request, with the device's serial number as SN.",
    });
  }
  checkNamesCertifiable(subject, altNames);
  const warnings = attributes.flatMap(attributeWarning);
  if (altNames && others.length === 0)
    warnings.push('The list of alternative names is empty, and is left out.');
  for (const { type, value } of others) {
    if (type === 'email') warnings.push(...emailWarning(value));
    if (type === 'dns' && !DNS_NAME.test(value)) {
      warnings.push(`The DNS name ${shown(value)} is not a valid host name.`);
    }
  }
  return warnings;
}

function attributeWarning({ label, value }: NameAttribute): string[] {
  if (label === 'emailAddress') return emailWarning(value);
  if (label === 'C' && !/^[A-Z]{2}$/.test(value)) {
    return [`The country ${shown(value)} is not a code of two capital letters.`];
  }
  if (label === 'CN' && value.length > LONGEST_COMMON_NAME) {
    return [`The common name is longer than ${LONGEST_COMMON_NAME} characters.`];
  }
  return [];
}

function emailWarning(address: string): string[] {
  if (/^".*"$/s.test(address)) {
    return [`The email address ${shown(address.slice(1, -1))} is inside quotation marks.`];
  }
  return /^[!-~]+@[\w.-]+$/.test(address) ? [] : [`${shown(address)} is not an email address.`];
}

/** Quoted, cut short and with control characters escaped, since warnings are stored and printed. */
function shown(value: string): string {
  return JSON.stringify(value.slice(0, 100)).replace(/\p{Cc}/gu, '?');
}
