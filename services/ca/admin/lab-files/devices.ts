// The devices of a lab file or a CSV file. Postgres has no room for a lock on each of thousands, so
// they are checked together in memory, and written while issuance is paused. Whatever else makes or
// changes a device has joined issuance, and so waits.
import { formatAddress, parseAddress } from '../../../../lib/base/address.js';
import { RENEWAL_TERM_NAMES } from '../../../../lib/contract/credentials.js';
import {
  altNameLists,
  altNamesFromLists,
  canonicalAltNames,
  encodeAltNames,
  readAltNames,
} from '../../../../lib/pkix/alt-names.js';
import { parseDeviceSubject } from '../../../../lib/pkix/name-text.js';
import { formatName } from '../../../../lib/pkix/names.js';
import { fitsSubject, hasOpenSerialNumber } from '../../../../lib/pkix/open-serial-number.js';
import { credentialNames } from '../../../../lib/store/credentials.js';
import {
  devicesNamed,
  devicesWithIdentities,
  type DeviceRow,
  type NewDevice,
} from '../../../../lib/store/devices.js';
import type { Mistakes } from '../../../../lib/yaml/mistakes.js';
import type { Change } from '../../context.js';
import {
  addDevice,
  changedDevice,
  namesTaken,
  newDevice,
  saveDevice,
  type DeviceChanges,
} from '../../devices/devices.js';
import { hasSameNames } from '../../devices/identity.js';
import { referenceTaken } from '../../devices/references.js';
import { termsOf } from '../../devices/terms.js';
import { checkAuthorityKept, differences, type Result } from './differences.js';
import type { Declared, Entry } from './entries.js';
import { addRefusal } from './refusals.js';
import { inTurns } from './turns.js';

type DeviceEntry = Entry<Declared<'devices'>>;

export interface DevicePlan extends Pick<Result, 'outcome' | 'fields'> {
  entry: DeviceEntry;
  /** The device as it is, and as it will be. */
  stored?: DeviceRow;
  device: NewDevice;
  changes?: DeviceChanges;
}

interface PlanOptions {
  /** A term that the device has from its credential does not become its own by being repeated. */
  keepsInherited?: boolean;
}

/** Writes nothing. Each entry that the lab would refuse is a mistake. */
export async function planDevices(
  change: Change,
  entries: readonly DeviceEntry[],
  mistakes: Mistakes,
  options: PlanOptions = {},
): Promise<DevicePlan[]> {
  const names = entries.map(({ fields }) => fields.name);
  const stored = new Map((await devicesNamed(change.tx, names)).map((row) => [row.name, row]));
  const credentials = new Set(await credentialNames(change.tx));

  const plans: DevicePlan[] = [];
  await inTurns(entries, (entry) => {
    const { name } = entry.fields;
    const row = stored.get(name);
    try {
      const plan = row ? planUpdate(change, entry, row, options) : planCreation(change, entry);
      if (plan.device.sealedSecret && credentials.has(name))
        throw referenceTaken('credential', name);
      plans.push(plan);
    } catch (error) {
      addRefusal(mistakes, 'device', entry, error);
    }
  });
  await checkNamesAreFree(change, plans, mistakes);
  return plans;
}

/** The plans must have been made after `pauseIssuance`, in the same change. */
export function writeDevices(change: Change, plans: readonly DevicePlan[]): Promise<void> {
  return inTurns(plans, async ({ stored, device, changes }) => {
    if (!stored) await addDevice(change, device);
    else if (changes) await saveDevice(change, stored, device, changes);
  });
}

function planCreation(change: Change, entry: DeviceEntry): DevicePlan {
  const { fields: declared } = entry;
  const device = newDevice(change, declared);
  return {
    entry,
    outcome: 'created',
    fields: [],
    device: { ...device, disabled: declared.disabled ?? false },
  };
}

function planUpdate(
  change: Change,
  entry: DeviceEntry,
  stored: DeviceRow,
  { keepsInherited }: PlanOptions,
): DevicePlan {
  const { name, authority, ...settings } = entry.fields;
  checkAuthorityKept(change.catalog, authority, stored.authorityId);
  const { sealedSecret } = stored;
  const actual = {
    ...(keepsInherited ? termsOf(stored) : stored.terms),
    ...altNameLists(readAltNames(stored.altNames)),
    subject: formatName(stored.subject),
    secret: settings.secret && sealedSecret && change.vault.openSecret(sealedSecret),
    disabled: stored.disabled,
    address: stored.address,
    labels: stored.labels,
    junos: stored.junos,
  };
  const fields = differences({ ...settings, ...asStored(entry.fields, stored) }, actual);
  if (fields.length === 0) return { entry, outcome: 'unchanged', fields, stored, device: stored };

  // What is as declared is not written again, which could change the string types of a subject.
  // But two triggers go on together, to be refused.
  const hasTwoTriggers =
    settings.triggerPercent !== undefined && settings.renewBefore !== undefined;
  const changed = Object.entries(settings).filter(
    ([field]) =>
      fields.some((path) => path.split('.')[0] === field) ||
      (hasTwoTriggers && RENEWAL_TERM_NAMES.some((term) => term === field)),
  );
  const changes = { name, ...Object.fromEntries(changed) };
  const device = changedDevice(change, stored, changes);
  return { entry, outcome: 'updated', fields, stored, device, changes };
}

/** The declared names as they would read back, since a subject or an address has many spellings. */
function asStored(
  { subject, ip, address }: Declared<'devices'>,
  stored: DeviceRow,
): Partial<Declared<'devices'>> {
  const addresses = readAltNames(encodeAltNames(altNamesFromLists({ ip })));
  return {
    subject: subject && formatName(keepingSerialNumber(parseDeviceSubject(subject), stored)),
    ip: ip && altNameLists(addresses).ip,
    address: address && formatAddress(parseAddress(address)),
  };
}

/** A file that is applied again does not open a serial number that the device has filled in. */
function keepingSerialNumber(declared: Buffer, { subject }: DeviceRow): Buffer {
  const isFilled = hasOpenSerialNumber(declared) && !hasOpenSerialNumber(subject);
  return isFilled && fitsSubject(declared, subject) ? subject : declared;
}

/** It goes by how things will be at the end, so two devices may swap their names. */
async function checkNamesAreFree(
  { tx, catalog }: Change,
  plans: readonly DevicePlan[],
  mistakes: Mistakes,
): Promise<void> {
  const keyOf = ({ authorityId, identity, altNames }: NewDevice) => {
    const issuer = catalog.issuerFor(catalog.authorityById(authorityId));
    return [issuer.id, identity.toString('hex'), ...canonicalAltNames(altNames)].join('\n');
  };
  const claims = plans.filter(({ stored, device }) => !stored || !hasSameNames(stored, device));
  const claimants = new Set(claims.map(({ device }) => device.name));
  const identities = claims.map(({ device }) => device.identity);
  const others = (await devicesWithIdentities(tx, identities)).filter(
    ({ name }) => !claimants.has(name),
  );

  const holders = new Map(others.map((device) => [keyOf(device), device.name]));
  await inTurns(claims, ({ entry, device }) => {
    const key = keyOf(device);
    const holder = holders.get(key);
    if (holder === undefined) holders.set(key, device.name);
    else addRefusal(mistakes, 'device', entry, namesTaken(holder, device));
  });
}
