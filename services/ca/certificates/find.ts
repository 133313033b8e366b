import { PkilabError } from '../../../lib/base/errors.js';
import { formatSerial, parseSerial } from '../../../lib/pkix/serials.js';
import type { Catalog } from '../../../lib/store/catalog.js';
import { findCertificate, type CertificateRow } from '../../../lib/store/certificates.js';
import type { Sql } from '../../../lib/store/database.js';

/** A certificate as the API names it. */
export async function certificateNamed(
  sql: Sql,
  catalog: Catalog,
  which: { authority: string; serial: string },
): Promise<CertificateRow> {
  const authority = catalog.authority(which.authority);
  const serial = parseSerial(which.serial);
  const row = await findCertificate(sql, authority.id, serial);
  if (row) return row;
  throw new PkilabError(
    'notFound',
    `Authority "${authority.name}" has issued no certificate ${formatSerial(serial)}.`,
    { hint: `Search all authorities with: pkilab cert list --serial ${formatSerial(serial)}` },
  );
}
