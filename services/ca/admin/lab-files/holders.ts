// Credentials and devices: the entries that hold an enrollment secret.
import { formatAddress, parseAddress } from '../../../../lib/base/address.js';
import {
  altNameLists,
  altNamesFromLists,
  encodeAltNames,
  readAltNames,
  type AltNameLists,
} from '../../../../lib/pkix/alt-names.js';
import { impliedNames } from '../../../../lib/pkix/implied-names.js';
import { parseNameText } from '../../../../lib/pkix/name-text.js';
import { formatName } from '../../../../lib/pkix/names.js';
import { findCredential } from '../../../../lib/store/credentials.js';
import { findDevice, lockIdentitiesOf } from '../../../../lib/store/devices.js';
import type { Change } from '../../context.js';
import {
  createCredential,
  sharedSecretWarnings,
  updateCredential,
} from '../../devices/credentials.js';
import { createDevice, updateDevice } from '../../devices/devices.js';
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
  declaredDevices: readonly string[],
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
    // This writes rows that a renewal waits for, so the devices cannot be locked only afterwards.
    lockIdentitiesOf(change.tx, declaredDevices);
    const updated = await updateCredential(change, { name, ...wanted });
    return { warnings: await sharedSecretWarnings(change, updated) };
  });
}

export async function applyDevice(change: Change, declared: Declared<'devices'>): Promise<Result> {
  const { name, authority, ...settings } = declared;
  const stored = await findDevice(change.tx, name);
  if (!stored) {
    await createDevice(change, { subject: '', ...declared, ...impliedNames(declared) });
    if (declared.disabled) await updateDevice(change, { name, disabled: true });
    return created();
  }

  checkAuthorityKept(change.catalog, authority, stored.authorityId);
  const actual = {
    ...stored.terms,
    ...altNameLists(readAltNames(stored.altNames)),
    subject: formatName(stored.subject),
    secret: stored.sealedSecret && change.vault.openSecret(stored.sealedSecret),
    disabled: stored.disabled,
    address: stored.address,
    labels: stored.labels,
  };
  return updateIfChanged(differences({ ...settings, ...asStored(declared) }, actual), () =>
    updateDevice(change, { name, ...settings }),
  );
}

/** The declared names as they would read back, since a subject or an address has many spellings. */
function asStored(
  declared: Declared<'devices'>,
): AltNameLists & { subject?: string; address?: string } {
  const { subject, ip, address } = declared;
  const addresses = readAltNames(encodeAltNames(altNamesFromLists({ ip })));
  return {
    subject: subject && formatName(parseNameText(subject)),
    ip: ip && altNameLists(addresses).ip,
    address: address && formatAddress(parseAddress(address)),
  };
}
