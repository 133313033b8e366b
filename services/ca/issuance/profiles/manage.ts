import { PkilabError } from '../../../../lib/base/errors.js';
import type { ProfileRequest, ProfileSettings } from '../../../../lib/contract/profiles.js';
import { parseSubtrees } from '../../../../lib/pkix/constraints/subtrees.js';
import type { Profile } from '../../../../lib/store/catalog.js';
import { findProfileUser, putProfile, removeProfile } from '../../../../lib/store/profiles.js';
import { audit, lockCatalog, reloadCatalog, type Change } from '../../context.js';

export async function createProfile(
  change: Change,
  { name, from, ...given }: ProfileRequest<'createProfile'>,
): Promise<Profile> {
  await lockCatalog(change);
  if (change.catalog.findProfile(name)) {
    throw new PkilabError('alreadyExists', `There is already a profile named "${name}".`, {
      hint: 'Choose another name, or update that profile.',
    });
  }
  const model = from ? change.catalog.profile(from).settings : {};
  const settings = { ...model, description: undefined, ...defined(given) };
  return save(change, 'profile.create', { name, settings, createdAt: change.now });
}

export async function updateProfile(
  change: Change,
  { name, clear = [], ...given }: ProfileRequest<'updateProfile'>,
): Promise<Profile> {
  await lockCatalog(change);
  const profile = change.catalog.profile(name);
  const kept = { ...profile.settings };
  for (const setting of clear) delete kept[setting];
  return save(change, 'profile.update', { ...profile, settings: { ...kept, ...defined(given) } });
}

export async function deleteProfile(change: Change, name: string): Promise<void> {
  await lockCatalog(change);
  change.catalog.profile(name);
  const authority = change.catalog.authorities.find(
    ({ purpose, settings }) => purpose === 'issuing' && settings.defaultProfile === name,
  );
  const user = authority
    ? { kind: 'authority', name: authority.name }
    : await findProfileUser(change.tx, name);
  if (user) {
    throw new PkilabError('conflict', `Profile "${name}" is used by ${user.kind} "${user.name}".`, {
      hint: `Give that ${user.kind} another profile first.`,
    });
  }
  await removeProfile(change.tx, name);
  audit(change, 'profile.delete', name);
  await reloadCatalog(change);
}

async function save(change: Change, action: string, profile: Profile): Promise<Profile> {
  // A range that cannot be read is refused now, rather than at every issuance.
  parseSubtrees(profile.settings.allowedNames ?? []);
  await putProfile(change.tx, profile);
  audit(change, action, profile.name, JSON.stringify(profile.settings));
  await reloadCatalog(change);
  return change.catalog.profile(profile.name);
}

function defined(settings: ProfileSettings): ProfileSettings {
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
}
