// The words of a command line, and the kinds of value that they may be.
import { isIP } from 'node:net';

/** What the device refuses. Any other error is a fault in the model, and is not caught. */
export class Refusal extends Error {}

export function refuse(message: string): never {
  throw new Refusal(message);
}

const PLAIN_WORD = /^[\w.:/@=,+%*~-]+$|^[[\]|]$/;

/** How Junos reads a backslash or a letter outside ASCII is not documented, so both are refused. */
export function splitWords(line: string): string[] {
  if (/[^ -~]|\\/.test(line)) refuse('only printable ASCII without a backslash may be typed');
  return [...line.matchAll(/"([^"]*)"(?= |$)|\S+/g)].map(([word, quoted]) => {
    if (quoted === '') refuse('a value is empty');
    if (quoted === undefined && !PLAIN_WORD.test(word)) refuse(`bad quoting at ${word}`);
    return quoted ?? word;
  });
}

export function joinWords(words: string[]) {
  return words.map((word) => (PLAIN_WORD.test(word) ? word : `"${word}"`)).join(' ');
}

/** `22.4R1` as a number that can be compared. */
export function releaseNumber(release: string) {
  const [, year, quarter] = /^(\d+)\.(\d)/.exec(release) ?? [];
  if (!year) throw new Error(`"${release}" is not a Junos release.`);
  return Number(year) * 10 + Number(quarter);
}

export function needRelease(what: string, since: string | undefined, release: string) {
  if (since && releaseNumber(release) < releaseNumber(since)) {
    refuse(`${what} needs Junos ${since}, and this is ${release}`);
  }
}

/** Refuses a word that is not a value of its kind. */
export type Kind = (word: string, release: string) => void;

const PLACEHOLDER_WORDS =
  /(^|[-_./])(INTERFACE|UNIT|ZONE|ADDRESS|NAME|SECRET|PASSWORD|PREFIX|FILE|URL)($|[-_./])/;

function isPlaceholder(word: string) {
  return /^<.*>$/.test(word) || (!/[a-z]/.test(word) && PLACEHOLDER_WORDS.test(word));
}

function kind(what: string, fits: (word: string) => boolean): Kind {
  return (word) => {
    if (isPlaceholder(word)) refuse(`${word} is a placeholder`);
    if (!fits(word)) refuse(`${word} is not ${what}`);
  };
}

export function range(least: number, most: number) {
  const fits = (word) => /^\d+$/.test(word) && Number(word) >= least && Number(word) <= most;
  return kind(`a number from ${least} to ${most}`, fits);
}

/** `later` gives the first release of each value that older ones lack. */
export function oneOf(always: string, later: Record<string, string> = {}): Kind {
  const values = [...always.split(' '), ...Object.keys(later)];
  return (word, release) => {
    if (!values.includes(word)) refuse(`${word} is not one of ${values.join(', ')}`);
    needRelease(word, later[word], release);
  };
}

function nameOfLength(most: number) {
  const fits = (word) => word.length <= most && !/[./% ]/.test(word);
  return kind(`a name of up to ${most} characters without a dot, slash, % or space`, fits);
}

function isHostName(word: string) {
  return /^[\w-]+(\.[\w-]+)*$/.test(word) && !/^[\d.]+$/.test(word);
}

function prefixOf(...families: number[]) {
  return kind('an address with a prefix length', (word) => {
    const [, host = '', length] = /^(.+)\/(\d+)$/.exec(word) ?? [];
    return families.includes(isIP(host)) && Number(length) <= (isIP(host) === 4 ? 32 : 128);
  });
}

const DEVICE = String.raw`([a-z]{2,3}-\d+/\d+/\d+|(st|lo|reth|ae|fxp|pp)\d+|irb|vlan)`;
const matching = (pattern: string) => (word) => new RegExp(`^${pattern}$`).test(word);

export const text = kind('text', () => true);
export const name = nameOfLength(32);
export const longName = nameOfLength(63);
export const instanceName = kind('a name', matching(String.raw`[\w.-]{1,128}`));
export const ipv4 = kind('an IPv4 address', (word) => isIP(word) === 4);
export const ipv6 = kind('an IPv6 address', (word) => isIP(word) === 6);
export const address = kind('an IP address', (word) => isIP(word) > 0);
export const ipv4Prefix = prefixOf(4);
export const ipv6Prefix = prefixOf(6);
export const prefix = prefixOf(4, 6);
export const hostName = kind('a host name', isHostName);
export const host = kind('an address or a host name', (word) => isIP(word) > 0 || isHostName(word));
export const email = kind('an email address', matching(String.raw`[^@\s]+@[\w.-]+`));
export const oid = kind('an OID', matching(String.raw`(?=.{1,63}$)[0-2](\.\d+)+`));
export const path = kind('a file name', matching(String.raw`[\w./-]+`));
export const device = kind('an interface', matching(DEVICE));
export const unit = kind('an interface with its unit', matching(String.raw`${DEVICE}\.\d+`));
export const tunnelUnit = kind('a unit of st0', matching(String.raw`st0\.\d+`));
export const url = kind(
  'a URL of up to 500 characters',
  (word) => /^(https?|ldap):\/\/\S+$/.test(word) && word.length <= 500 && URL.canParse(word),
);
