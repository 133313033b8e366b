// The rules for a renewal whose signer was issued elsewhere, by a CA that has been imported since.
import { CLIENT_SKEW } from '../../../lib/base/clock-skew.js';
import { DAY, exactDuration, SECOND, YEAR } from '../../../lib/base/duration.js';
import { canonicalAltNames } from '../../../lib/pkix/alt-names.js';
import { parseCertificate } from '../../../lib/pkix/certificate.js';
import { isEmptyName, readName } from '../../../lib/pkix/names.js';
import { withOpenSerialNumber } from '../../../lib/pkix/open-serial-number.js';
import { lifetimeOf } from '../../../lib/pkix/validity.js';
import type { Ceiling, CertificateRow } from '../../../lib/store/certificates.js';
import { wasDeviceDeleted } from '../../../lib/store/deleted-devices.js';
import type { DeviceRow } from '../../../lib/store/devices.js';
import type { Change } from '../context.js';
import { describeNames, hasSameNames, type Names } from '../devices/identity.js';
import { searchableNames } from '../issuance/mint.js';
import { AS_IMPORTED, isSubset } from '../issuance/profiles/compare.js';
import { refuseDisowned } from './certificates.js';

/** For a certificate that ends in the year 9999. None outlasts its CA anyway. */
const LONGEST_LIFETIME = 100 * YEAR;

/** Its renewals are like it. One of a day or more is dated back, which must not make it longer. */
export function ceilingOfImported(certificate: CertificateRow): Ceiling {
  const whole = Math.min(lifetimeOf(certificate), LONGEST_LIFETIME);
  const lifetime = whole >= DAY + CLIENT_SKEW ? whole - CLIENT_SKEW : Math.min(whole, DAY - SECOND);
  return { profile: AS_IMPORTED, lifetime: exactDuration(lifetime), isAdopted: true };
}

/** Deleting or resetting a device disowns also what it held that had not been seen here by then. */
export async function refuseFormerDevice(
  { tx, catalog }: Change,
  signer: CertificateRow,
  device: DeviceRow | undefined,
): Promise<void> {
  if (!signer.importedAt || signer.deviceId !== null) return;
  const lineage = catalog.lineageIds(catalog.authorityById(signer.authorityId));
  const { subject, altNames } = parseCertificate(signer.der);
  const subjects = [subject, withOpenSerialNumber(subject) ?? []].flat();
  const names = subjects.map((each) => searchableNames({ subject: each, altNames }));
  const deletions = await Promise.all(names.map((each) => wasDeviceDeleted(tx, lineage, each)));
  refuseDisowned({
    ...signer,
    device: device?.name ?? null,
    deviceDeleted: deletions.includes(true),
    isBeforeReset: Boolean(device?.resetAt),
  });
}

/**
 * Many CAs reorder, drop or add parts of a subject, and drop or add alternative names. The device
 * goes on asking as it always did, and gets the names that it has. Empty if that is not the case.
 */
export function rewrittenNameWarnings(signer: CertificateRow, asked: Names, held: Names): string[] {
  if (!signer.importedAt && !signer.ceiling?.isAdopted) return [];
  const subject = isEmptyName(asked.subject) ? held.subject : asked.subject;
  if (hasSameNames({ subject, altNames: asked.altNames ?? held.altNames }, held)) return [];

  const [askedParts, heldParts] = [partsOf(subject), partsOf(held.subject)];
  const commonNames = (parts: string[]) => parts.filter((part) => part.startsWith('CN=')).join();
  const isSameSubject =
    commonNames(askedParts) === commonNames(heldParts) &&
    (isSubset(askedParts, heldParts) || isSubset(heldParts, askedParts));
  const heldAltNames = canonicalAltNames(held.altNames);
  const addsNoName =
    heldAltNames.length === 0 || isSubset(canonicalAltNames(asked.altNames), heldAltNames);
  if (!isSameSubject || !addsNoName) return [];
  return [
    `The request asks for ${describeNames(asked)}. The certificate keeps the names that the ` +
      `CA gave before its import: ${describeNames(held)}.`,
  ];
}

function partsOf(subject: Buffer): string[] {
  return readName(subject)
    .flat()
    .map(({ label, value }) => `${label}=${value.toLowerCase()}`)
    .sort();
}
