import { formatTime } from '../../../lib/base/clock.js';
import { toPkilabError } from '../../../lib/base/errors.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { systemApi } from '../../../lib/contract/system.js';
import { packageVersion } from '../../../lib/runtime/version.js';
import { checkWritable, readPostgresVersion } from '../../../lib/store/lab.js';
import { expiryWarnings } from '../authorities/expiry.js';
import { tokenWarnings } from '../authorities/key-health.js';
import { addressWarnings } from '../authorities/old-addresses.js';
import { urlsForDevices } from '../authorities/view.js';
import type { Ca } from '../context.js';
import { serverNameWarnings } from '../devices/server-names.js';
import { requireCurrentKey } from '../keys/rotation.js';
import { tlsPortWarnings } from '../protocols/https/certificate.js';

export function systemHandlers(ca: Ca): Handlers<typeof systemApi> {
  const version = packageVersion();
  return {
    async getSystem() {
      const authority = (await ca.catalog()).authorities.find(({ isDefault }) => isDefault);
      return {
        version,
        postgres: {
          version: await readPostgresVersion(ca.database),
          origin: ca.postgresBuild?.origin ?? 'external',
          programs: ca.postgresBuild?.programs,
        },
        time: formatTime(ca.clock.now()),
        publicUrl: ca.publicUrl,
        tlsUrl: ca.tlsUrl,
        defaultAuthority: authority?.name,
        urls: authority && urlsForDevices(ca, authority),
      };
    },

    getSystemWarnings: async () => ({ warnings: await systemWarnings(ca) }),

    async checkEnrollment() {
      await checkWritable(ca.database);
      await requireCurrentKey(ca.database, ca.vault);
      return {};
    },
  };
}

/** It reads every valid certificate, which is why `getSystem` does not. */
export async function systemWarnings(ca: Ca): Promise<string[]> {
  const catalog = await ca.catalog();
  // In a lab that is too large to check in time, an expiring CA must still be told.
  const orSay = (what: string) => (error: unknown) => [
    `The ${what} in certificates were not checked. ${toPkilabError(error).message}`,
  ];
  return [
    ...(await tokenWarnings(ca.keys, catalog)),
    ...expiryWarnings(catalog, ca.clock.now()),
    ...ca.address.warnings,
    ...tlsPortWarnings(ca, catalog),
    ...(await addressWarnings(ca, catalog).catch(orSay('URLs'))),
    ...(await serverNameWarnings(ca).catch(orSay('names'))),
  ];
}
