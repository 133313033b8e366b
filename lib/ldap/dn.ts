// Distinguished names as LDAP writes them (RFC 4514), and as version 2 did (RFC 1779).

export interface Dn {
  /** As it was written. */
  text: string;
  /** The most specific first. Each is in lower case, with single spaces and no escapes. */
  rdns: { type: string; value: string }[][];
  /** Equal for all spellings of one name. */
  key: string;
}

const LONGEST = 2000;
const TOKEN = /\\[\da-f]{2}|\\.|./gisu;
const TYPE = /^([a-z][a-z\d-]*|\d+(\.\d+)+)$/;

/** Undefined for text that is not a DN. No DN has a raw control character. */
export function parseDn(text: string): Dn | undefined {
  if (text.length > LONGEST || /\p{Cc}/u.test(text)) return undefined;
  const rdns: Dn['rdns'] = [];
  for (const rdn of text.trim() === '' ? [] : split(text.match(TOKEN) ?? [], ',;')) {
    const pairs = split(rdn, '+').map(readPair);
    if (!pairs.every((pair) => pair !== undefined)) return undefined;
    rdns.push(pairs.sort((one, other) => one.type.localeCompare(other.type)));
  }
  return { text, rdns, key: JSON.stringify(rdns) };
}

/** How many levels `dn` is below `base`: 0 for the base itself, and undefined if it is elsewhere. */
export function depthBelow(dn: Dn, base: Dn): number | undefined {
  const depth = dn.rdns.length - base.rdns.length;
  return depth >= 0 && JSON.stringify(dn.rdns.slice(depth)) === base.key ? depth : undefined;
}

/** LDAP's caseIgnoreMatch, near enough. */
export function foldValue(value: string): string {
  return value.toLowerCase().replace(/\s+/g, ' ').trim();
}

/** Cuts at each separator that is neither escaped nor quoted. */
function split(tokens: string[], separators: string): string[][] {
  const parts: string[][] = [[]];
  let isQuoted = false;
  for (const token of tokens) {
    if (token === '"') isQuoted = !isQuoted;
    if (!isQuoted && token.length === 1 && separators.includes(token)) parts.push([]);
    else parts.at(-1)?.push(token);
  }
  return parts;
}

function readPair(tokens: string[]): { type: string; value: string } | undefined {
  const equals = tokens.indexOf('=');
  const type = tokens.slice(0, equals).join('').trim().toLowerCase();
  if (equals === -1 || !TYPE.test(type)) return undefined;
  const bytes = tokens
    .slice(equals + 1)
    .filter((token) => token !== '"')
    .map(unescape);
  return { type, value: foldValue(Buffer.concat(bytes).toString()) };
}

function unescape(token: string): Buffer {
  if (/^\\[\da-f]{2}$/i.test(token)) return Buffer.from(token.slice(1), 'hex');
  return Buffer.from(token.replace(/^\\(?=.)/su, ''));
}
