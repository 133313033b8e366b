// Part of step 1: whose secret a request carries.
import { isCiscoShaped } from '../../../lib/base/cisco.js';
import { PkilabError } from '../../../lib/base/errors.js';
import { formatName } from '../../../lib/pkix/names.js';
import type { Authority } from '../../../lib/store/catalog.js';
import {
  credentialState,
  credentialsWithSecret,
  findCredential,
  type CredentialRow,
} from '../../../lib/store/credentials.js';
import { findDevice, findDeviceWithSecret, type DeviceRow } from '../../../lib/store/devices.js';
import type { RequestRow } from '../../../lib/store/requests.js';
import type { Change } from '../context.js';
import { grantsUnder } from '../devices/grants.js';
import { coversNames, describeNames, matchDevice, type Names } from '../devices/identity.js';
import { overlayTerms } from '../devices/terms.js';
import type { Applicant, Principal, SecretAuthorization } from './types.js';

/** The names that are asked for, and the authority's devices that have their subject. */
interface Asked {
  names: Names;
  namesakes: readonly DeviceRow[];
}

/** The credential or device that the secret belongs to. Call it under the enrollment's locks. */
export function holderOfSecret(
  change: Change,
  issuer: Authority,
  { digest, reference, source }: SecretAuthorization,
  asked: Asked,
): Promise<Principal> {
  if (!digest) {
    throw new PkilabError('badSecret', 'The request carries no challenge password.', {
      hint: 'Add challenge-password. To see a secret: pkilab credential secret NAME',
    });
  }
  return reference === undefined
    ? byPassword(change, issuer, { digest, source }, asked)
    : byReference(change, issuer, { digest, reference }, asked);
}

/** The protocol has checked the secret. It may have been changed or deleted since. */
async function byReference(
  { tx, catalog }: Change,
  issuer: Authority,
  { digest, reference }: { digest: Buffer; reference: string },
  asked: Asked,
): Promise<Principal> {
  const isHolder = (holder: CredentialRow | DeviceRow) =>
    holder.secretDigest?.equals(digest) && catalog.lineageIds(issuer).includes(holder.authorityId);
  const credential = await findCredential(tx, reference);
  if (credential && isHolder(credential)) {
    return { credential, needsApproval: credential.approval === 'manual' };
  }
  const device = await findDevice(tx, reference);
  if (device && isHolder(device)) return { device: withOwnNames(device, asked) };
  throw secretChanged(reference);
}

/** A password comes with no name, so several credentials and devices may have it. */
async function byPassword(
  change: Change,
  issuer: Authority,
  { digest, source }: { digest: Buffer; source: string | undefined },
  asked: Asked,
): Promise<Principal> {
  const { tx, catalog, secretThrottle } = change;
  const ours = catalog.lineageIds(issuer);
  const named = asked.namesakes.find(
    (device) => device.secretDigest?.equals(digest) && coversNames(device, asked.names),
  );
  const everywhere = named ? [] : await credentialsWithSecret(tx, digest);
  const credentials = everywhere.filter(({ authorityId }) => ours.includes(authorityId));
  const credential = strictest(
    change,
    issuer,
    credentials,
    matchDevice(asked.namesakes, asked.names),
  );
  const other = named || credential ? undefined : await findDeviceWithSecret(tx, digest);

  // Nothing waits between this check and the count, so guesses that are sent at once all count.
  secretThrottle.check(source);
  if (named) return { device: named };
  if (credential) {
    return { credential, needsApproval: credentials.some(({ approval }) => approval === 'manual') };
  }
  if (other && ours.includes(other.authorityId)) return { device: withOwnNames(other, asked) };

  secretThrottle.recordFailure(source);
  const elsewhere = everywhere[0] ?? other;
  throw wrongPassword(issuer, elsewhere && catalog.authorityById(elsewhere.authorityId));
}

/**
 * Of credentials with one secret, the active one that gives this device the least. Where none is
 * narrower than the rest, the shortest lifetime decides, then asking for approval, then the newest.
 */
function strictest(
  change: Change,
  issuer: Authority,
  newestFirst: readonly CredentialRow[],
  device: DeviceRow | undefined,
): CredentialRow | undefined {
  const active = newestFirst.filter((each) => credentialState(each, change.now) === 'active');
  if (active.length <= 1) return active[0] ?? newestFirst[0];

  const grants = grantsUnder(change.catalog, issuer);
  // A credential that names no profile takes the device's.
  const grantOf = ({ terms }: CredentialRow) =>
    grants.of(terms.profile === undefined ? overlayTerms(device?.terms ?? null, terms) : terms);
  const isNarrower = (a: CredentialRow, b: CredentialRow) =>
    grants.isNoWider(grantOf(a), grantOf(b)) && !grants.isNoWider(grantOf(b), grantOf(a));
  const isManual = ({ approval }: CredentialRow) => Number(approval === 'manual');
  return active
    .toSorted((a, b) => grantOf(a).lifetime - grantOf(b).lifetime || isManual(b) - isManual(a))
    .find((candidate) => !active.some((other) => isNarrower(other, candidate)));
}

/** For a request that was held. Throws if the secret that authorized it has changed since. */
export async function recheckSecret(
  { tx, catalog }: Change,
  { secretDigest: digest, secretReference: reference }: RequestRow,
  { issuer, credential, device }: Applicant,
): Promise<Pick<Principal, 'needsApproval'>> {
  const holder = credential ?? device;
  if (digest && holder && !holder.secretDigest?.equals(digest)) throw secretChanged(holder.name);
  if (!credential) return {};

  const isPassword = digest !== null && reference === null;
  const sharing = isPassword ? await credentialsWithSecret(tx, digest) : [credential];
  const ours = sharing.filter(({ authorityId }) =>
    catalog.lineageIds(issuer).includes(authorityId),
  );
  return { needsApproval: ours.some(({ approval }) => approval === 'manual') };
}

/** A device's secret is good for its own names only. */
function withOwnNames(holder: DeviceRow, { names, namesakes }: Asked): DeviceRow {
  const device = namesakes.find(({ id }) => id === holder.id);
  if (device && coversNames(device, names)) return device;
  throw new PkilabError(
    'nameNotAllowed',
    `The secret is that of device "${holder.name}", which is ${describeNames(holder)}, and the ` +
      `request asks for ${describeNames(names)}.`,
    {
      hint: isCiscoShaped(formatName(names.subject))
        ? `Cisco IOS adds its host name. Give the device the subject that it asks for: pkilab device update ${holder.name} --subject SUBJECT`
        : `Type the names in that order, as printed by: pkilab junos ${holder.name}`,
      layer: 'authorization',
      device: holder.name,
    },
  );
}

function secretChanged(holder: string): PkilabError {
  return new PkilabError(
    'badSecret',
    `The secret of "${holder}" was changed or deleted while this request was served.`,
    { hint: 'Enroll with a secret that holds now. See: pkilab credential list' },
  );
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
