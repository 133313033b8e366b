import { formatTime } from '../../../lib/base/clock.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { systemApi } from '../../../lib/contract/system.js';
import { packageVersion } from '../../../lib/runtime/version.js';
import { checkWritable, readPostgresVersion } from '../../../lib/store/lab.js';
import type { Ca } from '../context.js';
import { authorityUrls } from '../issuance/locations.js';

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
        defaultAuthority: authority?.name,
        urls: authority && authorityUrls(ca.publicUrl, authority.name),
      };
    },

    async checkEnrollment() {
      await checkWritable(ca.database);
      return {};
    },
  };
}
