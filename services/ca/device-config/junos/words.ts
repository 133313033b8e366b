// Everything that reaches a Junos command line passes through here.
import { createHash } from 'node:crypto';
import { isCiscoShaped } from '../../../../lib/base/cisco.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import { unquoted, type AltName } from '../../../../lib/pkix/alt-names.js';
import {
  formatName,
  isOpenSerialNumber,
  readName,
  type NameAttribute,
} from '../../../../lib/pkix/names.js';

const LONGEST_NAME = 32;
const SUBJECT_LABELS = ['DC', 'CN', 'SN', 'OU', 'O', 'L', 'ST', 'C'];
const NAME_KEYWORDS = ['domain-name', 'email', 'ip-address', 'ipv6-address'];

/** Junos documents no escape inside quotation marks, so nothing that needs one gets through. */
const QUOTABLE = /^[ !#-[\]-~]+$/;
const PLAIN_WORD = /^\w[\w.:/@-]*$/;

/** A profile or certificate name. One that had to change ends in a digest, so that none collide. */
export function junosName(name: string): string {
  const valid = name.replace(/[^\w-]/g, '-');
  if (valid === name && name.length <= LONGEST_NAME) return name;
  const digest = createHash('sha256').update(name).digest('hex');
  const whole = `${valid}-${digest.slice(0, 4)}`;
  if (whole.length <= LONGEST_NAME) return whole;
  return `${valid.slice(0, LONGEST_NAME - 9)}-${digest.slice(0, 8)}`;
}

/** `what` names the value in a refusal, which never shows it: it may be a secret. */
export function quoted(value: string, what: string): string {
  if (QUOTABLE.test(value)) return `"${value}"`;
  throw cannotCarry(
    `${what} has a quotation mark, a backslash or a character that is not printable ASCII`,
    'Choose one without.',
  );
}

/** Quoted only where it must be, since Junos keeps the marks around an email address. */
export function word(value: string, what: string): string {
  return PLAIN_WORD.test(value) ? value : quoted(value, what);
}

export function secretWord(secret: string): string {
  if (/^\$[89]\$/.test(secret)) {
    throw cannotCarry('the secret begins like one that Junos has encrypted', 'Choose another.');
  }
  return quoted(secret, 'the secret');
}

export function subjectWord(subject: Buffer): string {
  const parts = readName(subject);
  const fix = `A Junos subject is made of ${SUBJECT_LABELS.join(', ')}, with no comma in a value.`;
  if (isCiscoShaped(formatName(subject))) {
    throw cannotCarry(
      'the subject has unstructuredName, as Cisco IOS sends it',
      'For its lines, see docs/other-gear.md.',
    );
  }
  if (parts.length === 0) throw cannotCarry('the subject is empty', fix);
  if (parts.some((part) => part.length > 1)) {
    throw cannotCarry('the subject joins two attributes with "+"', fix);
  }
  for (const { label, value } of parts.flat()) {
    if (!SUBJECT_LABELS.includes(label)) throw cannotCarry(`the subject has ${label}`, fix);
    if (value.includes(',')) throw cannotCarry(`the subject's ${label} has a comma`, fix);
  }
  return quoted(spell(parts.flat()), 'the subject');
}

/** As much of a CA's name as Junos can spell: the URL already says which authority is meant. */
export function caSubjectWord(subject: Buffer, fallback: string): string {
  const spellable = readName(subject)
    .flat()
    .filter(({ label }) => SUBJECT_LABELS.includes(label))
    .filter(({ value }) => QUOTABLE.test(value) && !value.includes(','));
  return quoted(spell(spellable) || `CN=${fallback}`, "the CA's subject");
}

function spell(attributes: readonly NameAttribute[]): string {
  return attributes
    .map((each) => (isOpenSerialNumber(each) ? each.label : `${each.label}=${each.value}`))
    .join(',');
}

/** An SRX asks for one each of DNS name, email, IPv4 and IPv6 address: the first of each. */
export function askableNames(names: readonly AltName[]): AltName[] {
  return NAME_KEYWORDS.flatMap(
    (keyword) => names.find((name) => keywordOf(name) === keyword) ?? [],
  );
}

/** Such as `domain-name gw1.example.net`, in the order of the command's syntax. */
export function altNameWords(names: readonly AltName[]): string[] {
  return askableNames(names).map((name) => {
    const keyword = keywordOf(name);
    return `${keyword} ${word(unquoted(name).value, `the ${keyword}`)}`;
  });
}

function keywordOf({ type, value }: AltName): string | undefined {
  if (type === 'dns') return 'domain-name';
  if (type === 'email') return 'email';
  if (type === 'ip') return value.includes(':') ? 'ipv6-address' : 'ip-address';
  return undefined;
}

export function cannotCarry(problem: string, hint: string): PkilabError {
  return new PkilabError('conflict', `This cannot be written for Junos: ${problem}.`, { hint });
}
