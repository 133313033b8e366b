import { formatTime } from '../../../lib/base/clock.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { specimensApi } from '../../../lib/contract/specimens.js';
import { formatName } from '../../../lib/pkix/names.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { listSpecimens } from '../../../lib/store/specimens.js';
import type { Ca } from '../context.js';
import { KeySupply } from './keys.js';
import { makeSpecimen } from './make.js';

export function specimensHandlers(ca: Ca): Handlers<typeof specimensApi> {
  const supply = new KeySupply();
  return {
    createSpecimen: (request, { actor }) => makeSpecimen(ca, supply, actor, request),

    async listSpecimens(request) {
      const { rows, nextPageToken } = await listSpecimens(ca.database, request);
      const catalog = await ca.catalog();
      const specimens = rows.map((row) => ({
        kind: row.kind,
        authority: catalog.authorityById(row.authorityId).name,
        serial: formatSerial(row.serial),
        subject: formatName(row.subject),
        createdAt: formatTime(row.createdAt),
        expiresAt: formatTime(row.expiresAt),
      }));
      return { specimens, nextPageToken };
    },
  };
}
