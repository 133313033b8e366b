import { PkilabError } from '../../../lib/base/errors.js';
import { formatSerial, parseSerial } from '../../../lib/pkix/serials.js';
import type { Catalog } from '../../../lib/store/catalog.js';
import { findCertificate, type CertificateRow } from '../../../lib/store/certificates.js';
import type { Sql } from '../../../lib/store/database.js';
import { findSerials, type SerialRow } from '../../../lib/store/imported-certificates.js';

/** A certificate as the API names it, or what an imported index or CRL tells of that serial. */
export async function certificateNamed(
  sql: Sql,
  catalog: Catalog,
  which: { authority: string; serial: string },
): Promise<CertificateRow | SerialRow> {
  const { id, name, purpose, importedCoverage } = catalog.authority(which.authority);
  const serial = parseSerial(which.serial);
  const isImported = purpose === 'issuing' && importedCoverage !== null;
  // A status moves from the first table to the second, so in this order it cannot be missed.
  const [listed] = isImported ? await findSerials(sql, [id], serial) : [];
  const found = listed ?? (await findCertificate(sql, id, serial));
  if (found) return found;
  const search = `Search all authorities with: pkilab cert list --serial ${formatSerial(serial)}`;
  throw new PkilabError(
    'notFound',
    `Authority "${name}" has issued no certificate ${formatSerial(serial)}.`,
    {
      hint: isImported
        ? `If it is from before the import, add it first: pkilab cert import --ca ${name} FILE`
        : search,
    },
  );
}
