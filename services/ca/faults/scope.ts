// A fault's source and path as they are stored, and why a scope may never match.
import { canonicalNetwork } from '../../../lib/base/network.js';
import { ldapNamesOf } from '../../../lib/ldap/names.js';
import { PROTOCOLS, type Protocol } from '../../../lib/protocols/index.js';
import { canonicalPath, matchesPath, withoutEndings } from '../../../lib/runtime/url-paths.js';
import { isThrowawayName } from '../../../lib/specimens/marks.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import type { Sql } from '../../../lib/store/database.js';
import { findDevice } from '../../../lib/store/devices.js';
import type { NewFault } from '../../../lib/store/faults.js';
import { withThrowawayCas } from '../../../lib/store/specimens.js';
import { devicesAt } from '../../../lib/store/watch-list.js';

/** A device's name can look like an IPv4 address, and is then read as one. */
export function sourceScope(source?: string): Pick<NewFault, 'source' | 'sourceNetwork'> {
  if (source === undefined) return { source: null, sourceNetwork: null };
  const network = canonicalNetwork(source);
  return { source: network ?? source, sourceNetwork: network ?? null };
}

/** None of these refuses the fault, since the device or the path may be added later. */
export async function scopeWarnings(
  sql: Sql,
  catalog: Catalog,
  fault: NewFault,
): Promise<string[]> {
  const { protocol, device, source, sourceNetwork, path } = fault;
  const warnings: string[] = [];
  if (device !== null && !(await findDevice(sql, device))) warnings.push(noSuchDevice(device));
  if (source !== null && sourceNetwork === null)
    warnings.push(...(await sourceWarnings(sql, source)));
  if (path !== null && !isServed(await withCaInPath(sql, catalog, path), protocol, path)) {
    const { label, path: usual } = PROTOCOLS[protocol];
    warnings.push(
      `No ${label} request is served at ${path}, so the fault cannot fire. The usual path is ${usual}.`,
    );
  }
  return [...new Set(warnings)];
}

function noSuchDevice(name: string): string {
  return `There is no device "${name}". The fault cannot fire until there is one.`;
}

async function sourceWarnings(sql: Sql, name: string): Promise<string[]> {
  const device = await findDevice(sql, name);
  if (!device) return [noSuchDevice(name)];
  const { addressIp } = device;
  if (addressIp === null) {
    return [
      `Device "${name}" has no IP address, so the fault cannot fire. ` +
        `Give it one: pkilab device update ${name} --address IP`,
    ];
  }
  const other = (await devicesAt(sql, addressIp)).find((each) => each !== name);
  if (other === undefined) return [];
  return [`Device "${other}" has the address ${addressIp} too, so the fault strikes it as well.`];
}

/** The catalog lacks the throwaway CAs of specimens, whose paths are served too. */
function withCaInPath(sql: Sql, catalog: Catalog, path: string): Promise<Catalog> {
  return withThrowawayCas(sql, catalog, path.split(/[/.=,]/).find(isThrowawayName));
}

function isServed({ authorities }: Catalog, protocol: Protocol, path: string): boolean {
  const { servedPaths, pathEndings } = PROTOCOLS[protocol];
  const stems = withoutEndings(path, pathEndings);
  return authorities.some((authority) => {
    if (authority.purpose === 'internal') return false;
    return (
      extraPathsOf(authority, protocol).some((extra) => stems.includes(canonicalPath(extra))) ||
      servedPaths.some((pattern) => matchesPath(pattern.replace('<ca>', authority.name), path))
    );
  });
}

/** The path of an LDAP URL is its DN. */
function extraPathsOf(authority: Authority, protocol: Protocol): string[] {
  const own = authority.settings[protocol];
  if (!('extraDeltaPaths' in own)) return own.extraPaths;
  const ldapPaths = ldapNamesOf(authority).map(({ dn }) => `/${dn.text}`);
  return [...own.extraPaths, ...own.extraDeltaPaths, ...ldapPaths];
}
