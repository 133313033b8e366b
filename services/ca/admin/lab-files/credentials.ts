import { findCredential } from '../../../../lib/store/credentials.js';
import type { Change } from '../../context.js';
import {
  createCredential,
  sharedSecretWarnings,
  updateCredential,
} from '../../devices/credentials.js';
import {
  checkAuthorityKept,
  created,
  differences,
  updateIfChanged,
  type Result,
} from './differences.js';
import type { Declared } from './entries.js';

export async function applyCredential(
  change: Change,
  declared: Declared<'credentials'>,
): Promise<Result> {
  const { name, authority, expiresIn, ...settings } = declared;
  const stored = await findCredential(change.tx, name);
  if (!stored) {
    return created(await sharedSecretWarnings(change, await createCredential(change, declared)));
  }

  checkAuthorityKept(change.catalog, authority, stored.authorityId);
  // It counts from when it was first applied, or each start would give the credential a new life.
  const wanted = { ...settings, expiresIn: stored.expiresAt ? undefined : expiresIn };
  const actual = {
    ...stored,
    ...stored.terms,
    secret: change.vault.openSecret(stored.sealedSecret),
  };
  return updateIfChanged(differences(wanted, actual), async () => {
    const updated = await updateCredential(change, { name, ...wanted });
    return { warnings: await sharedSecretWarnings(change, updated) };
  });
}
