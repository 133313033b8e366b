// Deleting a device or a credential, and telling an administrator what that does and does not do.
import { listOf } from '../../../lib/base/wording.js';
import type { DeletionView, RenewalTerms } from '../../../lib/contract/credentials.js';
import type { devicesApi } from '../../../lib/contract/devices.js';
import type { RequestOf } from '../../../lib/contract/operation.js';
import { readAltNames } from '../../../lib/pkix/alt-names.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { ENROLLMENT_PROTOCOLS } from '../../../lib/protocols/index.js';
import type { Authority, Profile } from '../../../lib/store/catalog.js';
import {
  credentialNamed,
  credentialsOfAuthorities,
  credentialState,
  refundPendingRequestsOf,
  removeCredential,
} from '../../../lib/store/credentials.js';
import { noteDeletedDevice } from '../../../lib/store/deleted-devices.js';
import { markDeviceDeleted, validCertificatesOf } from '../../../lib/store/device-certificates.js';
import {
  deviceNamed,
  devicesOfCredential,
  removeDevice,
  setDeviceSettings,
  type DeviceRow,
} from '../../../lib/store/devices.js';
import { pauseIssuance } from '../../../lib/store/locks.js';
import { detachRequests, pendingRequestsOf } from '../../../lib/store/requests.js';
import { audit, type Change } from '../context.js';
import { chooseProfile } from '../issuance/issue.js';
import { checkProfileNames } from '../issuance/policy.js';
import { isRevokedForGood } from '../revocation/revoke.js';
import { lockNamed } from './devices.js';
import { grantsFor, isSameGrant, keepEarlierTerms } from './grants.js';
import { describeNames, namesOf } from './identity.js';
import { importedFor, reasonFor, revokeCertificatesOf, serialsIssuedByHand } from './revocation.js';
import { changeTerms, overlayTerms, termsOf } from './terms.js';
import { trustAnchorsOf } from './trust-anchors.js';

type DeviceDeletion = RequestOf<typeof devicesApi.operations.deleteDevice>;

/** Its certificates stay valid unless they are revoked, but authorize no enrollment any more. */
export async function deleteDevice(change: Change, request: DeviceDeletion): Promise<void> {
  const { tx } = change;
  const reason = reasonFor(request);
  const device = await lockNamed(change, request.name);
  await revokeCertificatesOf(change, device, reason);
  await markDeviceDeleted(tx, device.id);
  await noteDeletedDevice(tx, device.authorityId, namesOf(device));
  await refundPendingRequestsOf(tx, device.id);
  await detachRequests(tx, { kind: 'device', id: device.id, name: device.name });
  await removeDevice(tx, device.id);
  audit(change, 'device.delete', device.name, describeNames(device));
}

export async function describeDeviceDeletion(
  change: Change,
  request: DeviceDeletion,
): Promise<DeletionView> {
  const { tx, now } = change;
  const device = await deviceNamed(tx, request.name);
  const valid = await validCertificatesOf(tx, device.id, now);
  const imported = (await importedFor(change, device)).filter((each) => !isRevokedForGood(each));
  const serials = [...imported, ...valid].map(({ serial }) => formatSerial(serial));
  const pending = await pendingRequestsOf(tx, { kind: 'device', id: device.id, name: device.name });

  const warnings = [...pendingWarnings(pending), ...(await waysBackIn(change, device))];
  if (serials.length > 0 && !reasonFor(request)) {
    warnings.unshift(
      `These certificates are not revoked, so peers accept them until they expire, though they ` +
        `can no longer renew: ${listOf(serials)}. To revoke them too, delete with --revoke, or ` +
        'afterwards run: pkilab cert revoke SERIAL',
    );
  }
  return { certificates: serials, pendingRequests: pending.map(String), warnings };
}

/** Whatever can enroll the device's names again, which makes a new device that is enabled. */
async function waysBackIn(change: Change, device: DeviceRow): Promise<string[]> {
  const { tx, catalog, now } = change;
  const issuer = catalog.issuerFor(catalog.authorityById(device.authorityId));
  const authorityIds = catalog.lineageIds(issuer);
  const names = { subject: device.subject, altNames: device.altNames ?? undefined };
  const credentials = (await credentialsOfAuthorities(tx, authorityIds)).filter(
    (credential) =>
      credentialState(credential, now) === 'active' &&
      allowsNames(chooseProfile(catalog, issuer, credential.terms.profile), names),
  );
  const byHand = await serialsIssuedByHand(change, device);

  const ways = [
    credentials.length > 0 &&
      `the secret of credential ${listOf(credentials.map(({ name }) => `"${name}"`))}`,
    byHand.length > 0 && `certificate ${listOf(byHand)}, issued by hand`,
    ENROLLMENT_PROTOCOLS.some((protocol) => trustAnchorsOf(issuer, protocol).length > 0) &&
      `a certificate under a trust anchor of "${issuer.name}"`,
    takesChallenges(issuer) &&
      readAltNames(device.altNames).some(({ type }) => type === 'dns' || type === 'ip') &&
      'the answer to an ACME challenge, which needs no secret',
  ].filter((way) => way !== false);
  if (ways.length === 0) return [];
  return [
    `Its names can still be enrolled, as a new device, with ${ways.join('; or with ')}. ` +
      'Only a device that is kept and disabled is shut out.',
  ];
}

function takesChallenges({ settings: { acme } }: Authority): boolean {
  return acme.enabled && acme.networks.length > 0 && !acme.requireBinding;
}

function allowsNames(profile: Profile, names: { subject: Buffer; altNames?: Buffer }): boolean {
  try {
    checkProfileNames(profile, names);
    return true;
  } catch {
    return false;
  }
}

/** Its devices take over its terms, so that they go on renewing as before. */
export async function deleteCredential(change: Change, name: string): Promise<void> {
  const { tx } = change;
  // Otherwise a device that is enrolling now would be missed here, and be left with no terms.
  pauseIssuance(tx);
  const { id } = await credentialNamed(tx, name);
  for (const device of await devicesOfCredential(tx, id)) {
    const terms = inheritedTerms(device);
    const grants = grantsFor(change.catalog, device);
    if (!isSameGrant(grants.of(terms), grants.of(termsOf(device)))) {
      await keepEarlierTerms(change, device);
    }
    await setDeviceSettings(tx, device.id, { terms });
  }
  const requester = { kind: 'credential', id, name } as const;
  const pending = await pendingRequestsOf(tx, requester);
  await detachRequests(tx, requester);
  await removeCredential(tx, id);
  audit(change, 'credential.delete', name, pendingWarnings(pending).join());
}

/** The own secret of a device made ahead stays good for the profile and lifetime it was made with. */
function inheritedTerms(device: DeviceRow): RenewalTerms {
  if (!device.madeAhead) return termsOf(device);
  const others = changeTerms(device.credentialTerms ?? {}, { clear: ['profile', 'lifetime'] });
  return overlayTerms(others, device.terms);
}

export async function describeCredentialDeletion(
  { tx }: Change,
  name: string,
): Promise<DeletionView> {
  const { id } = await credentialNamed(tx, name);
  const pending = await pendingRequestsOf(tx, { kind: 'credential', id, name });
  return {
    certificates: [],
    pendingRequests: pending.map(String),
    warnings: pendingWarnings(pending),
  };
}

function pendingWarnings(ids: readonly number[]): string[] {
  if (ids.length === 0) return [];
  return [
    `Its pending requests are deleted with it: ${listOf(ids.map(String))}. Decided requests are kept.`,
  ];
}
