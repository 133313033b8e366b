// Whose secret a request carries.
import { PkilabError } from '../../../lib/base/errors.js';
import type { Throttle } from '../../../lib/runtime/throttle.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import {
  credentialState,
  credentialsWithSecret,
  findCredential,
  type CredentialRow,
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
  const credential = await findCredential(database, reference);
  const ours = catalog.lineageIds(authority);
  if (credential && ours.includes(credential.authorityId)) {
    const secret = vault.openSecret(credential.sealedSecret);
    return { holder: { kind: 'credential', credential }, secret };
  }
  const device = await findDevice(database, reference);
  if (device?.sealedSecret && ours.includes(device.authorityId)) {
    return { holder: { kind: 'device', device }, secret: vault.openSecret(device.sealedSecret) };
  }
  return undefined;
}

/** Those, of any authority, who have a SCEP challenge password. It comes with no name. */
export interface PasswordMatches {
  digest: Buffer;
  credentials: CredentialRow[];
  someDevice: DeviceRow | undefined;
}

export async function matchPassword(
  { tx, vault }: Change,
  password: string,
): Promise<PasswordMatches> {
  const digest = vault.digestSecret(password);
  const [credentials, someDevice] = await Promise.all([
    credentialsWithSecret(tx, digest),
    findDeviceWithSecret(tx, digest),
  ]);
  return { digest, credentials, someDevice };
}

export interface PasswordClaim extends PasswordMatches, Pick<Proof, 'source'> {
  names: Names;
  /** The authority's devices with the subject asked for. Several may share a secret. */
  namesakes: readonly DeviceRow[];
}

export function holderOfPassword(
  { catalog, now }: Change,
  throttle: Throttle,
  authority: Authority,
  { digest, credentials, someDevice, source, names, namesakes }: PasswordClaim,
): Holder {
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
