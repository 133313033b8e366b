import { PkilabError } from '../../../lib/base/errors.js';
import type { exportsApi } from '../../../lib/contract/exports.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import { formatSerial, parseSerial } from '../../../lib/pkix/serials.js';
import { findCertificate } from '../../../lib/store/certificates.js';
import { catalogWith, type Ca } from '../context.js';
import { certified } from '../issuance/issuer.js';
import { certificateFile, fileStemOf } from './files.js';
import { generatePkcs12 } from './pkcs12.js';
import { certificateOf } from './view.js';

export function exportsHandlers(ca: Ca): Handlers<typeof exportsApi> {
  return {
    async exportCertificate(request) {
      const catalog = await catalogWith(ca, request.authority);
      const issuer = catalog.authority(request.authority);
      const serial = parseSerial(request.serial);
      const row = await findCertificate(ca.database, issuer.id, serial);
      if (!row) {
        throw new PkilabError(
          'notFound',
          `"${issuer.name}" has no certificate with serial ${formatSerial(serial)}.`,
          {
            hint: issuer.importedCoverage
              ? 'One from before the import is here only once it is imported too.'
              : undefined,
          },
        );
      }
      const stem = fileStemOf(certificateOf(row));
      return certificateFile(stem, [row.der, ...catalog.chain(issuer)], request);
    },

    async exportAuthority(request) {
      const catalog = await ca.catalog();
      const authority = certified(catalog.authority(request.name));
      return certificateFile(authority.name, catalog.chain(authority), request);
    },

    generatePkcs12: (request, { actor }) => generatePkcs12(ca, actor, request),
  };
}
