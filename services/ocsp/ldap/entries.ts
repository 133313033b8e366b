// The catalog as a directory: which entries there are, and which of them a search finds.
import { LdapRefusal } from '../../../lib/front-end/ldap-refusals.js';
import { depthBelow, parseDn, type Dn } from '../../../lib/ldap/dn.js';
import { attributeType } from '../../../lib/ldap/filter.js';
import type { Search } from '../../../lib/ldap/messages.js';
import { BASE_DN, ldapNamesOf, type LdapName } from '../../../lib/ldap/names.js';
import type { Content } from '../../../lib/protocols/downloads.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';

/** From RFC 4523. The URLs of AD CS filter by the second and the last. */
const OBJECT_CLASSES = ['top', 'cRLDistributionPoint', 'pkiCA', 'certificationAuthority'];

interface FileType {
  name: string;
  oid: string;
  content: Content;
}

const ARL: FileType = { name: 'authorityRevocationList', oid: '2.5.4.38', content: 'complete' };
const FILE_TYPES: FileType[] = [
  { name: 'certificateRevocationList', oid: '2.5.4.39', content: 'complete' },
  { name: 'deltaRevocationList', oid: '2.5.4.53', content: 'delta' },
  { name: 'cACertificate', oid: '2.5.4.37', content: 'certificate' },
];

const IS_IN_SCOPE: Record<Search['scope'], (depth: number) => boolean> = {
  base: (depth) => depth === 0,
  one: (depth) => depth === 1,
  sub: () => true,
  children: (depth) => depth > 0,
};

export interface TextAttribute {
  name: string;
  values: string[];
}

/** An attribute with one value for each of its authorities. */
export interface FileAttribute extends FileType {
  authorities: Authority[];
}

export interface Entry {
  dn: Dn;
  texts: TextAttribute[];
  files: FileAttribute[];
}

type Holder = LdapName & { authority: Authority };

const directories = new WeakMap<Catalog, Entry[]>();

/** Throws if nothing is at the base or below it. */
export function findEntries(catalog: Catalog, base: Dn, { scope, filter }: Search): Entry[] {
  const all = directories.get(catalog) ?? entriesIn(catalog);
  directories.set(catalog, all);
  const below = all.filter(({ dn }) => depthBelow(dn, base) !== undefined);
  if (below.length === 0) {
    const hint =
      `Use cn=<ca>,${BASE_DN}, or add the device's URL to its authority: ` +
      'pkilab ca update NAME --crl-extra-urls URL';
    throw new LdapRefusal('noSuchObject', 'notFound', `No authority is at ${base.text}.`, hint);
  }
  const inScope = below.filter(({ dn }) => IS_IN_SCOPE[scope](dn.rdns.length - base.rdns.length));
  // RFC 4512 §5.1 leaves the root out of a search of its subtree.
  const matching = inScope.filter(
    (entry) =>
      (scope === 'base' || entry.dn.rdns.length > 0) && filter((type) => valuesOf(entry, type)),
  );
  // The names of two authorities may differ in case alone, which a DN ignores.
  const asSpelled = matching.filter(({ dn }) => spellingOf(dn) === spellingOf(base));
  return scope === 'base' && asSpelled.length > 0 ? asSpelled : matching;
}

function spellingOf({ text }: Dn): string {
  return text.slice(text.indexOf('=') + 1, text.indexOf(',')).trim();
}

export function isOfType(
  { name, oid }: { name: string; oid?: string },
  description: string,
): boolean {
  return [name.toLowerCase(), oid].includes(attributeType(description));
}

/** Whether there is anything to serve. If not, `Publications` can say why. */
export function holds({ certificate, purpose, settings }: Authority, content: Content): boolean {
  if (!certificate) return false;
  if (content === 'certificate') return true;
  return purpose !== 'statusOnly' && (content === 'complete' || settings.crl.delta);
}

function valuesOf({ texts, files }: Entry, type: string): string[] | undefined {
  const file = files.find((each) => isOfType(each, type));
  if (file?.authorities.some((authority) => holds(authority, file.content))) return [];
  return texts.find((each) => isOfType(each, type))?.values;
}

function entriesIn({ authorities }: Catalog): Entry[] {
  const holders = authorities
    .filter(({ purpose }) => purpose !== 'internal')
    .flatMap((authority) => ldapNamesOf(authority).map((name) => ({ ...name, authority })));
  const own = holders.filter(({ purpose }) => purpose === 'own');
  const ownKeys = new Set(own.map(({ dn }) => dn.key));
  const others = new Map<string, Holder[]>();
  for (const holder of holders.filter(({ dn }) => !ownKeys.has(dn.key))) {
    others.set(holder.dn.key, [...(others.get(holder.dn.key) ?? []), holder]);
  }
  const groups = [...own.map((holder) => [holder]), ...others.values()];
  return [...containers(), ...groups.flatMap(entryOf)];
}

/** The root, from which a browser learns where to look, and the parent of every authority. */
function containers(): Entry[] {
  const attributesByDn = {
    '': { objectClass: ['top'], namingContexts: [BASE_DN], supportedLDAPVersion: ['2', '3'] },
    [BASE_DN]: { objectClass: ['top', 'organization'], o: ['pkilab'] },
  };
  return Object.entries(attributesByDn).flatMap(([text, attributes]) => {
    const dn = parseDn(text);
    const texts = Object.entries(attributes).map(([name, values]: [string, string[]]) => ({
      name,
      values,
    }));
    return dn ? [{ dn, texts, files: [] }] : [];
  });
}

/** Several authorities may share a DN. It then has the certificate of each, and one CRL. */
function entryOf(holders: Holder[]): Entry[] {
  const first = holders.find(({ purpose }) => purpose === 'crl') ?? holders[0];
  if (!first) return [];
  const { dn, authority, purpose } = first;
  const certified = [...new Set(holders.map((holder) => holder.authority))];
  // A client that finds an ARL beside the CRL fetches both, so it is there only for a URL that asks.
  const hasArl = holders.some(({ attributes }) => attributes.includes(ARL.name.toLowerCase()));
  const files = (hasArl ? [...FILE_TYPES, ARL] : FILE_TYPES).map((type) => ({
    ...type,
    authorities: type.content === 'certificate' ? certified : [authority],
  }));
  const classes = [...OBJECT_CLASSES, ...holders.flatMap(({ objectClasses }) => objectClasses)];
  const isFirst = (name: string, index: number) =>
    classes.findIndex((each) => each.toLowerCase() === name.toLowerCase()) === index;
  const naming = (dn.rdns[0] ?? []).map(({ type, value }) => ({
    name: type,
    values: [purpose === 'own' ? authority.name : value],
  }));
  return [
    { dn, files, texts: [{ name: 'objectClass', values: classes.filter(isFirst) }, ...naming] },
  ];
}
