import { PkilabError } from '../../../lib/base/errors.js';
import type { devicesApi, DeviceView } from '../../../lib/contract/devices.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Catalog } from '../../../lib/store/catalog.js';
import type { Sql } from '../../../lib/store/database.js';
import { countDevices, searchDevices } from '../../../lib/store/device-search.js';
import { deviceNamed, type DeviceRow } from '../../../lib/store/devices.js';
import { loadHistories } from '../../../lib/store/renewals.js';
import { inSnapshot } from '../../../lib/store/transaction.js';
import { change, type Ca, type Change } from '../context.js';
import { deleteDevice, describeDeviceDeletion } from './deletion.js';
import { createDevice, updateDevice } from './devices.js';
import { resetDevice } from './reset.js';
import { revokeDevice } from './revocation.js';
import { deviceView, earlierRunsView } from './view.js';

const RENEWALS_SHOWN = { alone: 200, inList: 10 };

export async function viewWithHistory(
  sql: Sql,
  catalog: Catalog,
  device: DeviceRow,
  now: Date,
): Promise<DeviceView> {
  const history = async (isBeforeReset: boolean) =>
    (await loadHistories(sql, [device.id], RENEWALS_SHOWN.alone, { isBeforeReset }))(device.id);
  const view = deviceView(device, await history(false), catalog, now);
  if (!device.resetAt) return view;
  return { ...view, beforeReset: earlierRunsView(device, await history(true), catalog, now) };
}

/** `recordInUse` may complete a renewal, so it is with the enrollment's steps. */
export function devicesHandlers(ca: Ca): Omit<Handlers<typeof devicesApi>, 'recordInUse'> {
  const viewOne = (sql: Sql, catalog: Catalog, device: DeviceRow) =>
    viewWithHistory(sql, catalog, device, ca.clock.now());
  const viewNamed = async ({ tx, catalog }: Change, name: string) =>
    viewOne(tx, catalog, await deviceNamed(tx, name));

  return {
    createDevice: (request, call) =>
      change(ca, call.actor, async (each) => {
        const device = await createDevice(each, request);
        return { ...(await viewOne(each.tx, each.catalog, device)), secret: device.secret };
      }),

    async getDevice({ name }) {
      const catalog = await ca.catalog();
      return inSnapshot(ca.database, async (tx) =>
        viewOne(tx, catalog, await deviceNamed(tx, name)),
      );
    },

    async getDeviceSecret({ name }) {
      const { sealedSecret } = await deviceNamed(ca.database, name);
      if (sealedSecret) return { secret: ca.vault.openSecret(sealedSecret) };
      throw new PkilabError('notFound', `Device "${name}" has no secret of its own.`, {
        hint: `Give it one with: pkilab device update ${name} --secret SECRET`,
      });
    },

    async listDevices({ authority, ...search }) {
      const catalog = await ca.catalog();
      const authorityIds = catalog.lineageFilter(authority);
      const now = ca.clock.now();
      return inSnapshot(ca.database, async (tx) => {
        const { rows, nextPageToken } = await searchDevices(tx, { ...search, authorityIds }, now);
        const ids = rows.map((device) => device.id);
        const historyOf = await loadHistories(tx, ids, RENEWALS_SHOWN.inList);
        const devices = rows.map((row) => deviceView(row, historyOf(row.id), catalog, now));
        return { devices, nextPageToken };
      });
    },

    async countDevices() {
      const rows = await countDevices(ca.database, ca.clock.now());
      const catalog = await ca.catalog();
      const counts = rows.map(({ authorityId, state, count }) => ({
        authority: catalog.authorityById(authorityId).name,
        state,
        count,
      }));
      return { counts };
    },

    updateDevice: (request, call) =>
      change(ca, call.actor, async (each) =>
        viewOne(each.tx, each.catalog, await updateDevice(each, request)),
      ),

    revokeDevice: (request, call) =>
      change(ca, call.actor, async (each) => ({
        ...(await revokeDevice(each, request)),
        device: await viewNamed(each, request.name),
      })),

    resetDevice: (request, call) =>
      change(ca, call.actor, async (each) => ({
        ...(await resetDevice(each, request)),
        device: await viewNamed(each, request.name),
      })),

    describeDeviceDeletion: (request, call) =>
      change(ca, call.actor, (each) => describeDeviceDeletion(each, request)),

    async deleteDevice(request, call) {
      await change(ca, call.actor, (each) => deleteDevice(each, request));
      return {};
    },
  };
}
