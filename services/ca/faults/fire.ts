// Faults that a front end acts out. Those on issuance fire inside the enrollment itself.
import type { FaultQuery } from '../../../lib/contract/enrollment.js';
import type { FaultView } from '../../../lib/contract/faults.js';
import { PROTOCOLS } from '../../../lib/protocols/index.js';
import { countFailure } from '../../../lib/store/devices.js';
import { takeFault } from '../../../lib/store/faults.js';
import { withThrowawayCas } from '../../../lib/store/specimens.js';
import type { Ca } from '../context.js';
import { guessDevice } from '../devices/guess.js';

export async function fireFault(ca: Ca, query: FaultQuery): Promise<FaultView | undefined> {
  const { database, clock } = ca;
  const catalog = await ca.catalog();
  if (!catalog.mayHaveFault(query.protocol, clock.now())) return undefined;

  const isFromDevice = PROTOCOLS[query.protocol].device === 'sender';
  const device = isFromDevice ? await guessDevice(database, catalog, query) : undefined;
  const withIssuer = await withThrowawayCas(database, catalog, query.authority);
  const fault = await takeFault(
    database,
    withIssuer,
    { ...query, device: device?.name },
    clock.now(),
  );
  if (fault && device?.exists && fault.kind !== 'delay') {
    await countFailure(database, device.name, `A ${fault.kind} fault fired.`);
  }
  return fault;
}
