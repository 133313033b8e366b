// Faults that a front end acts out. Those on issuance fire inside the enrollment itself.
import type { FaultQuery } from '../../../lib/contract/enrollment.js';
import type { FaultView } from '../../../lib/contract/faults.js';
import { PROTOCOLS } from '../../../lib/protocols/index.js';
import type { Catalog } from '../../../lib/store/catalog.js';
import { deviceHolding } from '../../../lib/store/certificates.js';
import { countFailure, findDevice } from '../../../lib/store/devices.js';
import { takeFault } from '../../../lib/store/faults.js';
import { requestsInTransaction } from '../../../lib/store/requests.js';
import type { Ca } from '../context.js';
import { findNamesakes, matchDevice, usualDeviceName, type Names } from '../devices/identity.js';

export async function fireFault(ca: Ca, query: FaultQuery): Promise<FaultView | undefined> {
  const { database, clock } = ca;
  const catalog = await ca.catalog();
  if (!catalog.mayHaveFault(query.protocol, clock.now())) return undefined;

  const isFromDevice = PROTOCOLS[query.protocol].device === 'sender';
  const device = isFromDevice ? await guessDevice(ca, catalog, query) : undefined;
  const fault = await takeFault(database, catalog, { ...query, device }, clock.now());
  if (fault && device && fault.kind !== 'delay') {
    await countFailure(database, device, `A ${fault.kind} fault fired.`);
  }
  return fault;
}

/** The message is not authenticated yet, so this only aims faults, and authorizes nothing. */
async function guessDevice(
  { database }: Ca,
  catalog: Catalog,
  { protocol, authority, subject, altNames, serials, reference, transactionId }: FaultQuery,
): Promise<string | undefined> {
  async function byNames(names: Names): Promise<string> {
    const namesakes = await findNamesakes(database, catalog, catalog.authority(authority), names);
    return matchDevice(namesakes, names)?.name ?? usualDeviceName(names);
  }

  const holder = serials?.length ? await deviceHolding(database, serials) : undefined;
  if (holder) return holder;
  const referenced = reference === undefined ? undefined : await findDevice(database, reference);
  if (referenced?.sealedSecret) return referenced.name;
  if (subject) return byNames({ subject, altNames });
  if (transactionId === undefined) return referenced?.name;
  const [request] = await requestsInTransaction(database, protocol, transactionId);
  return request ? (request.device ?? byNames(request)) : referenced?.name;
}
