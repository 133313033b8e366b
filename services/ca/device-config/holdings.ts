// What a device holds, as far as the lab can tell.
import { parseCertificate, type Certificate } from '../../../lib/pkix/certificate.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import { getCertificate, type CertificateRow } from '../../../lib/store/certificates.js';
import { authoritiesEnrolledWith } from '../../../lib/store/device-enrollments.js';
import type { DeviceRow } from '../../../lib/store/devices.js';
import type { Ca } from '../context.js';
import { certificatesIssuedByHand } from '../devices/revocation.js';

export interface Holding {
  certificate: Certificate;
  row: CertificateRow;
  /** The one that signed it. */
  authority: Authority;
}

/** Its current certificate, or else the newest with its names that an administrator issued. */
export async function holdingOf(
  ca: Ca,
  catalog: Catalog,
  device: DeviceRow,
): Promise<Holding | undefined> {
  const row = device.current
    ? await getCertificate(ca.database, device.current.id)
    : (await certificatesIssuedByHand(ca.database, catalog, device, ca.clock.now())).at(-1);
  if (!row) return undefined;
  const authority = catalog.authorityById(row.authorityId);
  return { certificate: parseCertificate(row.der), row, authority };
}

/** The authority of each of its enrollments, oldest first. A renewal is none. */
export async function enrollmentsOf(
  ca: Ca,
  catalog: Catalog,
  device: DeviceRow,
): Promise<Authority[]> {
  const ids = device.current
    ? await authoritiesEnrolledWith(ca.database, device.id)
    : (await certificatesIssuedByHand(ca.database, catalog, device, ca.clock.now())).map(
        ({ authorityId }) => authorityId,
      );
  return ids.map((id) => catalog.authorityById(id));
}
