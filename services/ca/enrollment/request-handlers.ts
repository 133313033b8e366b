import { formatOptionalTime, formatTime } from '../../../lib/base/clock.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { requestsApi, RequestView } from '../../../lib/contract/requests.js';
import { formatAltName, readAltNames } from '../../../lib/pkix/alt-names.js';
import { fingerprint } from '../../../lib/pkix/digests.js';
import { PublicKey } from '../../../lib/pkix/keys.js';
import { formatName } from '../../../lib/pkix/names.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import type { Catalog } from '../../../lib/store/catalog.js';
import { getRequest, searchRequests, type RequestRow } from '../../../lib/store/requests.js';
import { change, type Ca } from '../context.js';
import { approveRequest, deleteRequest, rejectRequest } from './approval.js';

export function requestsHandlers(ca: Ca): Handlers<typeof requestsApi> {
  return {
    async listRequests({ authority, state = 'pending', ...page }) {
      const catalog = await ca.catalog();
      const { rows, nextPageToken } = await searchRequests(ca.database, {
        ...page,
        authorityIds: catalog.lineageFilter(authority),
        state: state === 'all' ? undefined : state,
      });
      return { requests: rows.map((row) => requestView(row, catalog)), nextPageToken };
    },

    getRequest: async ({ id }) =>
      requestView(await getRequest(ca.database, id), await ca.catalog()),

    approveRequest: ({ id }, call) =>
      change(ca, call.actor, async (each) => {
        await approveRequest(each, id);
        return requestView(await getRequest(each.tx, id), each.catalog);
      }),

    rejectRequest: ({ id, reason }, call) =>
      change(ca, call.actor, async (each) => {
        await rejectRequest(each, id, reason);
        return requestView(await getRequest(each.tx, id), each.catalog);
      }),

    async deleteRequest({ id }, call) {
      await change(ca, call.actor, (each) => deleteRequest(each, id));
      return {};
    },
  };
}

function requestView(row: RequestRow, catalog: Catalog): RequestView {
  return {
    id: String(row.id),
    state: row.state,
    authority: catalog.authorityById(row.authorityId).name,
    protocol: row.protocol,
    subject: formatName(row.subject),
    altNames: readAltNames(row.altNames).map(formatAltName),
    key: new PublicKey(row.publicKey).label,
    keyFingerprint: fingerprint('sha256', row.publicKey),
    credential: row.credential ?? undefined,
    device: row.device ?? undefined,
    polls: row.polls,
    createdAt: formatTime(row.createdAt),
    decidedAt: formatOptionalTime(row.decidedAt),
    reason: row.reason ?? undefined,
    serial: row.serial ? formatSerial(row.serial) : undefined,
  };
}
