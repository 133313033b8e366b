import { z } from 'zod';
import { PkilabError } from '../../../lib/base/errors.js';
import type { AuthorityRequest } from '../../../lib/contract/authorities.js';
import {
  authoritySettings,
  type StoredSettings,
} from '../../../lib/contract/authority-settings.js';
import { setDefaultAuthority, setSettings } from '../../../lib/store/authorities.js';
import type { Authority } from '../../../lib/store/catalog.js';
import { audit, lockCatalog, type Change } from '../context.js';
import { locationExtensions } from '../issuance/locations.js';
import { changedAuthority, type ChangedAuthority } from './changed.js';
import { checkNoNewClash } from './path-clashes.js';

type Tree = Record<string, unknown>;

/** Parsing with it leaves out the fields of a request that are not settings. */
const SettingsOnly = z.object(authoritySettings);

/** Every setting that can be cleared, such as `scep` and `scep.useRa`. */
const SETTING_PATHS = Object.entries(authoritySettings).flatMap(([name, optional]) => {
  const schema = optional.unwrap();
  const inner = schema instanceof z.ZodObject ? Object.keys(schema.shape) : [];
  return [name, ...inner.map((each) => `${name}.${each}`)];
});

export async function updateAuthority(
  change: Change,
  { name, clear = [], ...request }: AuthorityRequest<'updateAuthority'>,
): Promise<ChangedAuthority> {
  await lockCatalog(change);
  const authority = change.catalog.authority(name);
  if (request.default === false && authority.isDefault) {
    throw new PkilabError('conflict', `"${name}" is the default, and a lab needs one.`, {
      hint: 'Make another authority the default instead.',
    });
  }
  const settings = merge(without(authority.storedSettings, clear), settingsOf(request));
  const paths = [...pathsOf(request), ...clear.map((path) => `${path} cleared`)];
  audit(change, 'authority.update', name, paths.join(', '));

  const warnings = successorWarnings(change, authority);
  const changed = await applySettings(change, authority.id, settings, request.default);
  return { ...changed, warnings };
}

/** A successor copies the settings once, when it is made. */
function successorWarnings({ catalog }: Change, authority: Authority): string[] {
  const { name, successorId } = authority;
  const issuer = catalog.issuerFor(authority);
  if (issuer !== authority) {
    return [`"${issuer.name}" now issues for "${name}", and has settings of its own.`];
  }
  if (successorId === null) return [];
  const successor = catalog.authorityById(successorId).name;
  return [
    `"${successor}" is to take over from "${name}", and has settings of its own. Change those too.`,
  ];
}

export function settingsOf(request: StoredSettings): StoredSettings {
  return merge({}, SettingsOnly.parse(request));
}

/** Stores the settings, and fails the change if the authority could not work with them. */
export async function applySettings(
  change: Change,
  id: number,
  settings: StoredSettings,
  makeDefault = false,
): Promise<ChangedAuthority> {
  const before = change.catalog;
  await setSettings(change.tx, id, settings);
  if (makeDefault) await setDefaultAuthority(change.tx, id);
  const changed = await changedAuthority(change, id);
  checkSettings(change, changed.authority);
  checkNoNewClash(before, change.catalog);
  return changed;
}

function checkSettings({ catalog, publicUrl }: Change, authority: Authority): void {
  const { name, storedSettings, settings } = authority;
  if (storedSettings.defaultProfile) catalog.profile(storedSettings.defaultProfile);
  if (authority.isDefault && authority.purpose !== 'issuing') {
    throw new PkilabError('conflict', `"${name}" issues nothing, so it cannot be the default.`);
  }
  if (settings.ocsp.signer === 'parent' && authority.parentId === null) {
    throw new PkilabError('invalidArgument', `"${name}" has no parent here to sign its OCSP.`, {
      hint: 'Set ocsp.signer to ca or delegated.',
    });
  }
  // A URL that no certificate can hold is refused now, rather than at every issuance.
  locationExtensions(publicUrl, authority);
}

function isTree(value: unknown): value is Tree {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Groups of settings merge; a list is replaced whole. */
export function merge(stored: Tree, given: Tree): Tree {
  const merged = { ...stored };
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    const before = stored[name];
    merged[name] = isTree(value) ? merge(isTree(before) ? before : {}, value) : value;
  }
  return merged;
}

export function without(stored: StoredSettings, paths: readonly string[]): StoredSettings {
  const settings: Tree = structuredClone(stored);
  for (const path of paths) {
    if (!SETTING_PATHS.includes(path)) {
      throw new PkilabError('invalidArgument', `"${path}" is not a setting that can be cleared.`, {
        hint: `The settings are: ${SETTING_PATHS.join(', ')}.`,
      });
    }
    const [name = '', inner] = path.split('.');
    const group = settings[name];
    if (inner === undefined) delete settings[name];
    else if (isTree(group)) delete group[inner];
  }
  return settings;
}

/** For the audit trail: `scep.useRa=true`. Lists, which may be long, are only named. */
function pathsOf(given: Tree, prefix = ''): string[] {
  return Object.entries(given).flatMap(([name, value]) => {
    if (value === undefined) return [];
    if (isTree(value)) return pathsOf(value, `${prefix}${name}.`);
    return Array.isArray(value) ? [prefix + name] : [`${prefix}${name}=${JSON.stringify(value)}`];
  });
}
