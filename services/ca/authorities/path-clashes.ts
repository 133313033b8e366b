// A path leads to one file, and for each enrollment protocol to one authority. Different protocols
// may share a path, since their requests can be told apart.
import { PkilabError } from '../../../lib/base/errors.js';
import { parseDn } from '../../../lib/ldap/dn.js';
import { ldapNamesOf, ownDn } from '../../../lib/ldap/names.js';
import { extraFilesOf, fileAt, type File } from '../../../lib/protocols/downloads.js';
import {
  ENROLLMENT_PROTOCOLS,
  PROTOCOLS,
  type EnrollmentProtocol,
} from '../../../lib/protocols/index.js';
import { canonicalPath, matchesPath } from '../../../lib/runtime/url-paths.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';

const CONTENTS = { complete: 'CRL', delta: 'delta CRL', certificate: 'certificate' };

/** Where something is served, and what that is, both in words. */
interface Claim {
  /** Equal for all spellings of one place. */
  key: string;
  place: string;
  served: string;
  /** What is served there without being asked for. */
  builtIn?: string;
}

/** A clash that an earlier release let in does not stand in the way of other changes. */
export function checkNoNewClash(before: Catalog, after: Catalog): void {
  const known = new Set(clashesIn(before).map(({ identity }) => identity));
  const clash = clashesIn(after).find(({ identity }) => !known.has(identity));
  if (!clash) return;
  // The one that was there first is named as the holder.
  const { claim, rival } = clash;
  const wasThere = claimsIn(before).some(
    ({ key, served }) => key === claim.key && served === claim.served,
  );
  const [holder, newcomer] = wasThere ? [claim.served, rival] : [rival, claim.served];
  throw new PkilabError(
    'conflict',
    `The ${holder} is served at ${claim.place}, so the ${newcomer} cannot be.`,
    {
      hint: 'Choose another path or name, or take this one from that authority first.',
    },
  );
}

function clashesIn(catalog: Catalog): { claim: Claim; rival: string; identity: string }[] {
  const holders = new Map<string, string>();
  return claimsIn(catalog).flatMap((claim) => {
    const rival = claim.builtIn ?? holders.get(claim.key) ?? claim.served;
    holders.set(claim.key, rival);
    if (rival === claim.served) return [];
    return [{ claim, rival, identity: [claim.key, claim.served, rival].join('\n') }];
  });
}

function claimsIn(catalog: Catalog): Claim[] {
  const authorities = catalog.authorities.filter(({ purpose }) => purpose !== 'internal');
  return authorities.flatMap((authority) => [
    ...fileClaims(authority, authorities),
    ...ldapClaims(authority, authorities),
    ...ENROLLMENT_PROTOCOLS.flatMap((protocol) =>
      enrollmentClaims(protocol, authority, authorities),
    ),
  ]);
}

function describeFile({ authority, content }: File): string {
  return `${CONTENTS[content]} of "${authority}"`;
}

function fileClaims(authority: Authority, all: Authority[]): Claim[] {
  return extraFilesOf(authority).map(([place, file]) => {
    const path = canonicalPath(place);
    const usual = fileAt(path);
    const named = all.find(({ name }) => name.toLowerCase() === usual?.authority);
    const builtIn = usual && named && describeFile({ ...usual, authority: named.name });
    return { key: `file ${path}`, place, served: describeFile(file), builtIn };
  });
}

/**
 * Only the URL of a CRL claims a DN. An entry may hold several CA certificates, as that of AD CS
 * does after a new key, and the names of two authorities may differ in case alone.
 */
function ldapClaims(authority: Authority, all: Authority[]): Claim[] {
  const describe = ({ name }: Authority) => describeFile({ authority: name, content: 'complete' });
  return ldapNamesOf(authority)
    .filter(({ purpose }) => purpose === 'crl')
    .map(({ dn }) => {
      const named = [authority, ...all].find(({ name }) => parseDn(ownDn(name))?.key === dn.key);
      const builtIn = named && describe(named);
      return {
        key: `ldap ${dn.key}`,
        place: `the DN ${dn.text}`,
        served: describe(authority),
        builtIn,
      };
    });
}

function enrollmentClaims(
  protocol: EnrollmentProtocol,
  authority: Authority,
  all: Authority[],
): Claim[] {
  const { label, servedPaths } = PROTOCOLS[protocol];
  const patterns = servedPaths.filter((pattern) => pattern.includes('<ca>'));
  const describe = ({ name }: Authority) => `${label} service of "${name}"`;
  return authority.settings[protocol].extraPaths.map((place) => {
    const path = canonicalPath(place);
    const named = all.find(({ name }) =>
      patterns.some((pattern) => matchesPath(pattern.replace('<ca>', name), path)),
    );
    const builtIn = named && describe(named);
    return { key: `${protocol} ${path}`, place, served: describe(authority), builtIn };
  });
}
