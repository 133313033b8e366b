// The DNs at which an authority is found.
import { unescapePath } from '../runtime/url-paths.js';
import { foldValue, parseDn, type Dn } from './dn.js';

export const BASE_DN = 'o=pkilab';

/** RFC 4516: ldap://host/dn?attributes?scope?filter. The host may be empty, as AD CS leaves it. */
const LDAP_URL = /^ldap:\/\/[^/?]*\/([^?]+)(?:\?([^?]*))?(?:\?[^?]*)?(?:\?([^?]*))?/i;
const OBJECT_CLASS = /objectclass=([\w.-]+)/gi;

export interface LdapName {
  dn: Dn;
  /** Whether it is the authority's own, or comes from a URL of its CRL or of its certificate. */
  purpose: 'own' | 'crl' | 'certificate';
  /** What the URL asks for, in lower case. */
  attributes: string;
  objectClasses: string[];
}

interface Publisher {
  name: string;
  settings: { extraIssuerUrls: string[]; crl: { extraUrls: string[] } };
}

export function ownDn(authority: string): string {
  return `cn=${authority},${BASE_DN}`;
}

export function ldapNamesOf({ name, settings }: Publisher): LdapName[] {
  return [
    readUrl(`ldap:///${ownDn(name)}`, 'own'),
    ...settings.crl.extraUrls.map((url) => readUrl(url, 'crl')),
    ...settings.extraIssuerUrls.map((url) => readUrl(url, 'certificate')),
  ].filter((each) => each !== undefined);
}

function readUrl(url: string, purpose: LdapName['purpose']): LdapName | undefined {
  const [, path, attributes = '', filter = ''] = LDAP_URL.exec(url) ?? [];
  const dn = path === undefined ? undefined : parseDn(unescapePath(path));
  if (!dn || dn.rdns.length === 0) return undefined;
  const classes = [...unescapePath(filter).matchAll(OBJECT_CLASS)];
  return {
    dn,
    purpose,
    attributes: foldValue(unescapePath(attributes)),
    objectClasses: classes.map(([, objectClass = '']) => objectClass),
  };
}
