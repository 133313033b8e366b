// A device's enrollments, which decide what its certificate and its profile are called on an SRX.
import type { JunosChoices } from '../../../lib/contract/junos-choices.js';
import type { Catalog } from '../../../lib/store/catalog.js';
import type { Sql } from '../../../lib/store/database.js';
import {
  listEnrollments,
  setJunosAuthorities,
  type EnrollmentRow,
} from '../../../lib/store/device-enrollments.js';
import type { DeviceRow } from '../../../lib/store/devices.js';
import type { Change } from '../context.js';
import { namesOf } from './identity.js';

export function enrollmentHistory(
  sql: Sql,
  catalog: Catalog,
  device: DeviceRow,
): Promise<EnrollmentRow[]> {
  const authorityIds = catalog.lineageIds(catalog.authorityById(device.authorityId));
  return listEnrollments(sql, device, { names: namesOf(device), authorityIds });
}

/** A name that has just been chosen is that of the certificate which the device holds now. */
export async function noteJunosNames(
  { tx, catalog }: Change,
  stored: DeviceRow,
  { certificateId, caProfile }: JunosChoices,
): Promise<void> {
  const isNewId = certificateId !== stored.junos.certificateId;
  const isNewProfile = caProfile !== stored.junos.caProfile;
  if (!isNewId && !isNewProfile) return;
  const present = (await enrollmentHistory(tx, catalog, stored)).at(-1)?.authorityId ?? null;
  await setJunosAuthorities(tx, stored.id, {
    ...(isNewId && { junosNamedFor: present }),
    ...(isNewProfile && { junosProfileFor: present }),
  });
}
