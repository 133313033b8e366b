import { canonicalIp, formatAddress, parseAddress } from '../../../lib/base/address.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { RenewalTerms } from '../../../lib/contract/credentials.js';
import type { devicesApi } from '../../../lib/contract/devices.js';
import type { RequestOf } from '../../../lib/contract/operation.js';
import {
  altNameLists,
  altNamesFromLists,
  encodeAltNames,
  readAltNames,
} from '../../../lib/pkix/alt-names.js';
import { parseNameText } from '../../../lib/pkix/name-text.js';
import { isEmptyName } from '../../../lib/pkix/names.js';
import type { Authority } from '../../../lib/store/catalog.js';
import { moveCeilings } from '../../../lib/store/device-certificates.js';
import {
  deviceNamed,
  insertDevice,
  setDeviceSettings,
  setSchedule,
  type DeviceRow,
} from '../../../lib/store/devices.js';
import { joinIssuance, lockIdentity } from '../../../lib/store/locks.js';
import { audit, describeChanges, type Change } from '../context.js';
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
  const { name, secret = randomSecret() } = request;
  const authority = enrollingAuthority(change.catalog, request.authority);
  const terms = changeTerms({}, request);
  checkTerms(change.catalog, authority, terms);
  const names = {
    subject: parseNameText(request.subject),
    altNames: encodeAltNames(altNamesFromLists(request)) ?? null,
  };
  await claimReference(change, name, 'device');
  await claimNames(change, authority, name, names);

  const device = await insertDevice(change.tx, {
    name,
    authorityId: authority.id,
    ...names,
    identity: identityOf(names),
    ...change.vault.sealSecret(secret),
    credentialId: null,
    terms,
    disabled: false,
    ...addressSettings(request.address),
    labels: changeLabels({}, request),
    madeAhead: true,
    createdAt: change.now,
  });
  if (!device) {
    throw new PkilabError('alreadyExists', `There is already a device named "${name}".`, {
      hint: `Choose another name, or update that device. For its Junos lines: pkilab junos ${name}`,
    });
  }
  audit(change, 'device.create', name, describeNames(names));
  return { ...device, secret };
}

export async function updateDevice(change: Change, request: DeviceChanges): Promise<DeviceRow> {
  const device = await lockNamed(change, request.name);
  const authority = change.catalog.authorityById(device.authorityId);
  const terms = changeTerms(device.terms, request);
  // Shutting a device out must work even where a changed profile has spoiled its terms.
  if (JSON.stringify(terms) !== JSON.stringify(device.terms)) {
    checkTerms(change.catalog, authority, termsOf({ ...device, terms }));
  }
  const names = changeNames(device, request);
  if (!hasSameNames(names, device)) await claimNames(change, authority, device.name, names);
  if (request.secret !== undefined) await claimReference(change, device.name, 'device');

  await setDeviceSettings(change.tx, device.id, {
    ...names,
    identity: identityOf(names),
    terms,
    disabled: request.disabled ?? device.disabled,
    ...addressSettings(
      request.address ?? (request.clear?.includes('address') ? null : device.address),
    ),
    labels: changeLabels(device.labels, request),
    ...(request.secret === undefined ? {} : change.vault.sealSecret(request.secret)),
  });
  await applyToCeilings(change, device, terms);
  await reschedule(change, { ...device, terms });
  audit(change, 'device.update', device.name, describeChanges(request));
  return deviceNamed(change.tx, device.name);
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
  const subject = request.subject === undefined ? device.subject : parseNameText(request.subject);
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
async function claimNames(
  change: Change,
  authority: Authority,
  name: string,
  names: Names,
): Promise<void> {
  if (isEmptyName(names.subject) && !names.altNames) {
    throw new PkilabError('invalidArgument', 'A device needs a subject or an alternative name.');
  }
  lockIdentity(change.tx, identityOf(names));
  const namesakes = await findNamesakes(change.tx, change.catalog, authority, names);
  const twin = namesakes.find((other) => other.name !== name && hasSameNames(other, names));
  if (twin) {
    throw new PkilabError(
      'alreadyExists',
      `Device "${twin.name}" already has the names ${describeNames(names)}.`,
      { hint: 'Use that device, or give this one a subject or alternative name of its own.' },
    );
  }
}
