// Whose secret a request carries.
import { PkilabError } from '../../../lib/runtime/errors.js';
import type { Throttle } from '../../../lib/runtime/throttle.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import {
  credentialState,
  credentialsWithSecret,
  findCredential,
} from '../../../lib/store/credentials.js';
import { findDevice, findDeviceWithSecret, type DeviceRow } from '../../../lib/store/devices.js';
import type { Ca, Change } from '../context.js';
import { coversNames, type Names } from '../devices/identity.js';
import type { Holder, Proof } from './order.js';

/** The credential or device of this authority that a CMP reference names. */
export async function findHolder(
  { database, vault }: Ca,
  catalog: Catalog,
  authority: Authority,
  reference: string,
): Promise<{ holder: Holder; secret: string } | undefined> {
  const [credential, device] = await Promise.all([
    findCredential(database, reference),
    findDevice(database, reference),
  ]);
  const ours = catalog.lineageIds(authority);
  if (credential && ours.includes(credential.authorityId)) {
    const secret = vault.openSecret(credential.sealedSecret);
    return { holder: { kind: 'credential', credential }, secret };
  }
  if (device?.sealedSecret && ours.includes(device.authorityId)) {
    return { holder: { kind: 'device', device }, secret: vault.openSecret(device.sealedSecret) };
  }
  return undefined;
}

export interface PasswordClaim extends Pick<Proof, 'source'> {
  password: string;
  names: Names;
  /** The authority's devices with the subject asked for. Several may share a secret. */
  namesakes: readonly DeviceRow[];
}

/** The holder of a SCEP challenge password, which comes with no name. */
export async function holderOfPassword(
  { tx, catalog, vault, now }: Change,
  throttle: Throttle,
  authority: Authority,
  { password, source, names, namesakes }: PasswordClaim,
): Promise<Holder> {
  const digest = vault.digestSecret(password);
  const [credentials, someDevice] = await Promise.all([
    credentialsWithSecret(tx, digest),
    findDeviceWithSecret(tx, digest),
  ]);
  // After the look-up and with no wait before the count, so that guesses sent at once all count.
  throttle.check(source);

  const named = namesakes.find(
    (device) => device.secretDigest?.equals(digest) && coversNames(device, names),
  );
  if (named) return { kind: 'device', device: named };

  const ours = catalog.lineageIds(authority);
  const own = credentials.filter(({ authorityId }) => ours.includes(authorityId));
  const credential = own.find((each) => credentialState(each, now) === 'active') ?? own[0];
  if (credential) return { kind: 'credential', credential };
  if (someDevice && ours.includes(someDevice.authorityId)) {
    return { kind: 'device', device: someDevice };
  }

  throttle.recordFailure(source);
  const elsewhere = credentials[0] ?? someDevice;
  throw wrongPassword(authority, elsewhere && catalog.authorityById(elsewhere.authorityId));
}

function wrongPassword(authority: Authority, itsAuthority: Authority | undefined): PkilabError {
  if (itsAuthority) {
    return new PkilabError(
      'badSecret',
      `The challenge password is for authority "${itsAuthority.name}", not "${authority.name}".`,
      { hint: `Enroll at /scep/${itsAuthority.name}, or use a password of "${authority.name}".` },
    );
  }
  return new PkilabError(
    'badSecret',
    `The challenge password matches no credential or device of authority "${authority.name}".`,
    { hint: 'Correct challenge-password. To see a secret: pkilab credential secret NAME' },
  );
}
