// Which device a message claims to come from. The claim may be false, so it only aims faults and
// files records. It authorizes nothing.
import type { FaultQuery } from '../../../lib/contract/enrollment.js';
import { isEmptyName } from '../../../lib/pkix/names.js';
import type { Catalog } from '../../../lib/store/catalog.js';
import { deviceHolding } from '../../../lib/store/certificates.js';
import type { Sql } from '../../../lib/store/database.js';
import { findDevice } from '../../../lib/store/devices.js';
import { requestsInTransaction } from '../../../lib/store/requests.js';
import { findNamesakes, matchDevice, usualDeviceName, type Names } from './identity.js';

export interface DeviceClues extends Omit<FaultQuery, 'kinds'> {
  /** The device's name, where that is certain. */
  device?: string;
}

export interface DeviceGuess {
  name: string;
  /** If false, the name is the one that it would get. Another device may have that name now. */
  exists: boolean;
}

export async function guessDevice(
  sql: Sql,
  catalog: Catalog,
  clues: DeviceClues,
): Promise<DeviceGuess | undefined> {
  const { protocol, authority, subject, altNames, serials, reference, transactionId } = clues;
  async function byNames(names: Names): Promise<DeviceGuess | undefined> {
    if (isEmptyName(names.subject) && !names.altNames) return undefined;
    const namesakes = await findNamesakes(sql, catalog, catalog.authority(authority), names);
    return (
      known(matchDevice(namesakes, names)?.name) ?? { name: usualDeviceName(names), exists: false }
    );
  }

  const holder = clues.device ?? (serials?.length ? await deviceHolding(sql, serials) : undefined);
  if (holder) return known(holder);
  const referenced = reference === undefined ? undefined : await findDevice(sql, reference);
  if (referenced?.sealedSecret) return known(referenced.name);
  if (subject) return byNames({ subject, altNames });
  if (transactionId === undefined) return known(referenced?.name);

  const [request] = await requestsInTransaction(sql, protocol, transactionId);
  if (!request) return known(referenced?.name);
  return request.deviceId === null ? byNames(request) : known(request.device ?? undefined);
}

function known(name: string | undefined): DeviceGuess | undefined {
  return name === undefined ? undefined : { name, exists: true };
}
