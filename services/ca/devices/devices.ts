import { canonicalIp, formatAddress, parseAddress } from '../../../lib/base/address.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { RenewalTerms } from '../../../lib/contract/credentials.js';
import type { devicesApi } from '../../../lib/contract/devices.js';
import { overlayChoices, type JunosChoices } from '../../../lib/contract/junos-choices.js';
import type { RequestOf } from '../../../lib/contract/operation.js';
import {
  altNameLists,
  altNamesFromLists,
  encodeAltNames,
  readAltNames,
} from '../../../lib/pkix/alt-names.js';
import { impliedNames } from '../../../lib/pkix/implied-names.js';
import { parseDeviceSubject } from '../../../lib/pkix/name-text.js';
import { isEmptyName } from '../../../lib/pkix/names.js';
import { moveCeilings } from '../../../lib/store/device-certificates.js';
import {
  deviceNamed,
  insertDevice,
  setDeviceSettings,
  setSchedule,
  type DeviceRow,
  type DeviceSettings,
  type NewDevice,
} from '../../../lib/store/devices.js';
import { joinIssuance, lockIdentity } from '../../../lib/store/locks.js';
import { audit, describeChanges, type Change } from '../context.js';
import { noteJunosNames } from './enrollments.js';
import { describeNames, findNamesakes, hasSameNames, identityOf, type Names } from './identity.js';
import { changeLabels } from './labels.js';
import { claimReference, enrollingAuthority, randomSecret } from './references.js';
import { changeTerms, checkTerms, termsOf } from './terms.js';
import { firstMomentExpired, scheduleOf } from './trigger.js';

export type NewDeviceRequest = RequestOf<typeof devicesApi.operations.createDevice>;
export type DeviceChanges = RequestOf<typeof devicesApi.operations.updateDevice>;

export async function createDevice(
  change: Change,
  request: NewDeviceRequest,
): Promise<DeviceRow & { secret: string }> {
  const { secret = randomSecret() } = request;
  const device = newDevice(change, { ...request, secret });
  await claimReference(change, device.name, 'device');
  await claimNames(change, device);
  return { ...(await addDevice(change, device)), secret };
}

/** The device that a request asks for. It is not yet compared with any other. */
export function newDevice({ catalog, vault, now }: Change, request: NewDeviceRequest): NewDevice {
  const authority = enrollingAuthority(catalog, request.authority);
  const terms = changeTerms({}, request);
  checkTerms(catalog, authority, terms);
  const given = { ...request, ...impliedNames(request) };
  const names = {
    subject: parseDeviceSubject(given.subject),
    altNames: encodeAltNames(altNamesFromLists(given)) ?? null,
  };
  return {
    name: request.name,
    authorityId: authority.id,
    ...names,
    identity: identityOf(names),
    ...vault.sealSecret(request.secret ?? randomSecret()),
    credentialId: null,
    terms,
    disabled: false,
    ...addressSettings(request.address),
    labels: changeLabels({}, request),
    junos: changeChoices({}, request),
    madeAhead: true,
    createdAt: now,
  };
}

export async function addDevice(change: Change, device: NewDevice): Promise<DeviceRow> {
  const { name } = device;
  const row = await insertDevice(change.tx, device);
  if (!row) {
    throw new PkilabError('alreadyExists', `There is already a device named "${name}".`, {
      hint: `Choose another name, or update that device. For its Junos lines: pkilab junos ${name}`,
    });
  }
  audit(change, 'device.create', name, describeNames(device));
  return row;
}

export async function updateDevice(change: Change, request: DeviceChanges): Promise<DeviceRow> {
  const stored = await lockNamed(change, request.name);
  const device = changedDevice(change, stored, request);
  if (!hasSameNames(device, stored)) await claimNames(change, device);
  if (request.secret !== undefined) await claimReference(change, device.name, 'device');
  await saveDevice(change, stored, device, request);
  return deviceNamed(change.tx, device.name);
}

/** The device as a request would leave it. It is not yet compared with any other. */
export function changedDevice(
  { catalog, vault }: Change,
  device: DeviceRow,
  request: DeviceChanges,
): DeviceRow {
  const terms = changeTerms(device.terms, request);
  // Shutting a device out must work even where a changed profile has spoiled its terms.
  if (JSON.stringify(terms) !== JSON.stringify(device.terms)) {
    checkTerms(catalog, catalog.authorityById(device.authorityId), termsOf({ ...device, terms }));
  }
  const names = changeNames(device, request);
  if (isEmptyName(names.subject) && !names.altNames && !hasSameNames(names, device)) {
    throw new PkilabError('invalidArgument', 'A device needs a subject or an alternative name.');
  }
  return {
    ...device,
    ...names,
    identity: identityOf(names),
    terms,
    disabled: request.disabled ?? device.disabled,
    ...addressSettings(
      request.address ?? (request.clear?.includes('address') ? null : device.address),
    ),
    labels: changeLabels(device.labels, request),
    junos: changeChoices(device.junos, request),
    ...(request.secret === undefined ? {} : vault.sealSecret(request.secret)),
  };
}

export async function saveDevice(
  change: Change,
  stored: DeviceRow,
  changed: DeviceSettings,
  request: DeviceChanges,
): Promise<void> {
  const { subject, altNames, identity, sealedSecret, secretDigest, terms } = changed;
  const { disabled, address, addressIp, labels, junos } = changed;
  await setDeviceSettings(change.tx, stored.id, {
    subject,
    altNames,
    identity,
    sealedSecret,
    secretDigest,
    terms,
    disabled,
    address,
    addressIp,
    labels,
    junos,
  });
  await noteJunosNames(change, stored, junos);
  await applyToCeilings(change, stored, terms);
  await reschedule(change, { ...stored, terms });
  audit(change, 'device.update', stored.name, describeChanges(request));
}

function changeChoices(
  stored: JunosChoices,
  { junos = {}, clear = [] }: { junos?: JunosChoices; clear?: string[] },
): JunosChoices {
  const kept = Object.entries(stored).filter(
    ([name]) => !clear.includes('junos') && !clear.includes(`junos.${name}`),
  );
  return overlayChoices(Object.fromEntries(kept), junos);
}

function addressSettings(text?: string | null): Pick<DeviceRow, 'address' | 'addressIp'> {
  if (!text) return { address: null, addressIp: null };
  const address = parseAddress(text);
  return { address: formatAddress(address), addressIp: canonicalIp(address.host) ?? null };
}

/** An administrator's change holds from the next renewal, also where a ceiling would forbid it. */
async function applyToCeilings(
  { tx }: Change,
  device: DeviceRow,
  terms: RenewalTerms,
): Promise<void> {
  const effective = termsOf({ ...device, terms });
  const changes = (['profile', 'lifetime'] as const)
    .filter((part) => terms[part] !== device.terms[part])
    .map((part) => [part, effective[part] ?? null] as const);
  if (changes.length > 0) await moveCeilings(tx, device.id, Object.fromEntries(changes));
}

/** Applies changed terms to the certificate that the device holds now. */
export async function reschedule(change: Change, device: DeviceRow): Promise<void> {
  if (!device.current) return;
  const schedule = scheduleOf(device.current, termsOf(device));
  const isSameDue = schedule.dueAt?.getTime() === device.dueAt?.getTime();
  const isExpired = firstMomentExpired(device.current) <= change.now;
  const announceAt = isSameDue || isExpired ? device.announceAt : schedule.announceAt;
  await setSchedule(change.tx, device, { ...schedule, announceAt });
}

export async function lockNamed(change: Change, name: string): Promise<DeviceRow> {
  const { tx } = change;
  const { identity } = await deviceNamed(tx, name);
  lockIdentity(tx, identity);
  // Deleting a credential rewrites its devices without their locks, and pauses issuance instead.
  joinIssuance(tx);
  const device = await deviceNamed(tx, name);
  // Its subject, and so its lock, may have changed during the wait.
  return device.identity.equals(identity) ? device : lockNamed(change, name);
}

function changeNames(device: DeviceRow, request: DeviceChanges): Required<Names> {
  const subject =
    request.subject === undefined ? device.subject : parseDeviceSubject(request.subject);
  const stored = readAltNames(device.altNames);
  const lists = altNameLists(stored);
  const types = (['dns', 'email', 'ip'] as const).filter(
    (type) => request[type] !== undefined || request.clear?.includes(type),
  );
  if (types.length === 0) return { subject, altNames: device.altNames };

  for (const type of types) lists[type] = request[type] ?? [];
  const unlisted = stored.filter(({ type }) => !(type in lists));
  return { subject, altNames: encodeAltNames([...altNamesFromLists(lists), ...unlisted]) ?? null };
}

/** A request is matched to a device by its names, so no two devices may share them. */
export async function claimNames({ tx, catalog }: Change, device: NewDevice): Promise<void> {
  lockIdentity(tx, device.identity);
  // An import takes no lock for each device, and pauses issuance instead.
  joinIssuance(tx);
  const authority = catalog.authorityById(device.authorityId);
  const namesakes = await findNamesakes(tx, catalog, authority, device);
  const twin = namesakes.find((other) => other.name !== device.name && hasSameNames(other, device));
  if (twin) throw namesTaken(twin.name, device);
}

export function namesTaken(holder: string, names: Names): PkilabError {
  return new PkilabError(
    'alreadyExists',
    `Device "${holder}" already has the names ${describeNames(names)}.`,
    { hint: 'Use that device, or give this one a subject or alternative name of its own.' },
  );
}
