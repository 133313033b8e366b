import { PkilabError } from '../../../lib/base/errors.js';
import type { faultsApi } from '../../../lib/contract/faults.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import {
  faultView,
  findFault,
  listFaults,
  removeFaults,
  type FaultRow,
} from '../../../lib/store/faults.js';
import { parseId } from '../../../lib/store/pages.js';
import { audit, catalogWith, change, type Ca } from '../context.js';
import { createFault } from './create.js';
import { scopeWarnings } from './scope.js';

export function faultsHandlers(ca: Ca): Handlers<typeof faultsApi> {
  /** A fault may be for the throwaway CA of a specimen. */
  const catalogFor = (faults: FaultRow[]) =>
    catalogWith(ca, ...faults.map(({ authorityId }) => authorityId ?? undefined));

  return {
    createFault: (request, call) =>
      change(ca, call.actor, async (each) => {
        const fault = await createFault(each, request);
        const { tx, catalog, now } = each;
        return {
          ...faultView(fault, catalog, now),
          warnings: await scopeWarnings(tx, catalog, fault),
        };
      }),

    async getFault({ id }) {
      const fault = await findFault(ca.database, parseId(id));
      if (!fault) throw noSuchFault(id);
      return faultView(fault, await catalogFor([fault]), ca.clock.now());
    },

    async listFaults(request) {
      const now = ca.clock.now();
      const { rows, nextPageToken } = await listFaults(ca.database, request, now);
      const catalog = await catalogFor(rows);
      return { faults: rows.map((row) => faultView(row, catalog, now)), nextPageToken };
    },

    deleteFault: ({ id }, call) =>
      change(ca, call.actor, async (each) => {
        if ((await removeFaults(each.tx, parseId(id))) === 0) throw noSuchFault(id);
        audit(each, 'fault.delete', id);
        return {};
      }),

    clearFaults: (_, call) =>
      change(ca, call.actor, async (each) => {
        const cleared = await removeFaults(each.tx);
        if (cleared > 0) audit(each, 'fault.delete', 'all', `${cleared} cleared`);
        return { cleared };
      }),
  };
}

function noSuchFault(id: string): PkilabError {
  return new PkilabError('notFound', `There is no fault ${id}.`, {
    hint: 'List them with: pkilab fault list',
  });
}
