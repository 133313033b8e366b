// What a device holds, as far as the lab can tell.
import { JUNOS_PROTOCOLS, type JunosProtocol } from '../../../lib/contract/junos-choices.js';
import { parseCertificate, type Certificate } from '../../../lib/pkix/certificate.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import { getCertificate, type CertificateRow } from '../../../lib/store/certificates.js';
import type { DeviceRow } from '../../../lib/store/devices.js';
import type { Ca } from '../context.js';
import { enrollmentHistory } from '../devices/enrollments.js';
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

/** Undefined for a way of getting a certificate that an SRX does not have. */
export function junosProtocolOf(protocol: string | undefined): JunosProtocol | undefined {
  return protocol === 'cmp' ? 'cmpv2' : JUNOS_PROTOCOLS.find((each) => each === protocol);
}

export interface Enrollments {
  /** The authority of each, oldest first. A renewal is none. */
  enrollments: Authority[];
  /** By the id of each authority, the protocol by which it last enrolled there. */
  protocols: Map<number, JunosProtocol>;
}

export async function enrollmentsOf(
  ca: Ca,
  catalog: Catalog,
  device: DeviceRow,
): Promise<Enrollments> {
  const history = await enrollmentHistory(ca.database, catalog, device);
  const protocols: Enrollments['protocols'] = new Map();
  for (const { authorityId, protocol } of history) {
    const name = junosProtocolOf(protocol);
    if (name) protocols.set(authorityId, name);
  }
  const enrollments = history.map(({ authorityId }) => catalog.authorityById(authorityId));
  return { enrollments, protocols };
}
