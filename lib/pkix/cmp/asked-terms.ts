// Whether a certificate is what its request asked for, which tells `accepted` from
// `grantedWithMods` (RFC 4210 §5.2.3). What a request leaves out is the CA's to choose.
import { hash } from 'node:crypto';
import { CLIENT_SKEW } from '../../base/clock-skew.js';
import { formatTime } from '../../base/clock.js';
import { MINUTE } from '../../base/duration.js';
import { canonicalAltNames } from '../alt-names.js';
import type { Certificate } from '../certificate.js';
import {
  extensionName,
  ExtensionOid,
  readExtendedKeyUsage,
  readKeyUsage,
  type Extension,
} from '../extensions.js';
import { canonicalName, isEmptyName } from '../names.js';
import type { Template } from './template.js';

/** A date, or else a digest: terms are stored, and an unknown extension could hold a secret. */
export type AskedTerm = [name: string, value: string];

/** The device dated its request a moment before the CA did, and notBefore is set back. */
const LEEWAY = new Map([
  ['notBefore', CLIENT_SKEW + MINUTE],
  ['notAfter', MINUTE],
]);

/** For extensions that can say the same in more than one way. */
const MEANINGS: Record<string, (extension: Extension) => string[] | undefined> = {
  [ExtensionOid.subjectAltName]: ({ value }) => canonicalAltNames(value),
  [ExtensionOid.keyUsage]: (extension) => readKeyUsage([extension]),
  [ExtensionOid.extendedKeyUsage]: (extension) => readExtendedKeyUsage([extension]),
};

type Terms = Pick<Template, 'subject' | 'notBefore' | 'notAfter' | 'extensions'>;

export function askedTerms({ subject, notBefore, notAfter, extensions = [] }: Terms): AskedTerm[] {
  const terms: AskedTerm[] = [];
  if (subject && !isEmptyName(subject)) {
    terms.push(['subject', digestOfMeaning(subject, () => [canonicalName(subject)])]);
  }
  if (notBefore) terms.push(['notBefore', formatTime(notBefore)]);
  if (notAfter) terms.push(['notAfter', formatTime(notAfter)]);
  for (const extension of extensions) {
    const { oid, value } = extension;
    terms.push([extensionName(oid), digestOfMeaning(value, () => MEANINGS[oid]?.(extension))]);
  }
  return terms;
}

/** The names of the terms that the certificate does not meet. */
export function modifiedTerms(asked: readonly AskedTerm[], certificate: Certificate): string[] {
  const granted = new Map(askedTerms(certificate));
  const isMet = ([name, value]: AskedTerm) => {
    const leeway = LEEWAY.get(name);
    if (leeway === undefined) return granted.get(name) === value;
    return Math.abs(Date.parse(granted.get(name) ?? '') - Date.parse(value)) <= leeway;
  };
  return asked.filter((term) => !isMet(term)).map(([name]) => name);
}

/** What cannot be read is compared byte for byte. Whether it is refused is not decided here. */
function digestOfMeaning(bytes: Buffer, read: () => string[] | undefined): string {
  try {
    const meaning = read();
    return hash('sha256', meaning ? JSON.stringify(meaning.toSorted()) : bytes);
  } catch {
    return hash('sha256', bytes);
  }
}
