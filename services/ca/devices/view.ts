import { formatOptionalTime, formatTime } from '../../../lib/base/clock.js';
import type { DeviceView } from '../../../lib/contract/devices.js';
import { altNameLists, readAltNames } from '../../../lib/pkix/alt-names.js';
import { formatName } from '../../../lib/pkix/names.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import type { Catalog } from '../../../lib/store/catalog.js';
import { certificateStatus } from '../../../lib/store/certificates.js';
import { deviceState } from '../../../lib/store/device-search.js';
import type { DeviceRow } from '../../../lib/store/devices.js';
import { knowledgeOf, type History } from '../../../lib/store/renewals.js';
import { usabilityOf } from '../issuance/usability.js';
import { hasTrigger, termsOf } from './terms.js';
import { apparentTriggerPercent, triggerOf } from './trigger.js';

export function deviceView(
  device: DeviceRow,
  history: History,
  catalog: Catalog,
  now: Date,
): DeviceView {
  const { current } = device;
  const { renewals, renewalCount } = history;
  const terms = termsOf(device);
  return {
    name: device.name,
    authority: catalog.authorityById(device.authorityId).name,
    subject: formatName(device.subject),
    ...altNameLists(readAltNames(device.altNames)),
    address: device.address ?? undefined,
    labels: device.labels,
    junos: Object.keys(device.junos).length > 0 ? device.junos : undefined,
    state: deviceState(device, now),
    disabled: device.disabled,
    hasSecret: device.sealedSecret !== null,
    credential: device.credential ?? undefined,
    ...terms,
    serial: current && formatSerial(current.serial),
    inUse: device.inUse ?? undefined,
    notAfter: formatOptionalTime(current?.notAfter),
    renewalDueAt: formatOptionalTime(device.dueAt),
    apparentTriggerPercent: hasTrigger(terms) ? undefined : apparentTriggerPercent(renewals),
    failedAttempts: device.failedAttempts,
    lastFailure: device.lastFailure ?? undefined,
    renewalCount,
    renewals,
    certificates: certificateViews(device, history, catalog, now),
    createdAt: formatTime(device.createdAt),
    resetAt: formatOptionalTime(device.resetAt),
  };
}

export function earlierRunsView(
  device: DeviceRow,
  history: History,
  catalog: Catalog,
  now: Date,
): DeviceView['beforeReset'] {
  return { ...history, certificates: certificateViews(device, history, catalog, now) };
}

function certificateViews(
  device: DeviceRow,
  { certificates, renewals }: History,
  catalog: Catalog,
  now: Date,
): DeviceView['certificates'] {
  // A renewed certificate keeps the trigger that it was judged by, even if that has changed since.
  const judged = new Map(renewals.map((renewal) => [renewal.previousSerial, renewal.dueAt]));
  return certificates.map((certificate) => {
    const serial = formatSerial(certificate.serial);
    const { fault, replyFault, isUndelivered, confirmation } = certificate;
    return {
      authority: catalog.authorityById(certificate.authorityId).name,
      serial,
      status: certificateStatus(certificate, now),
      issuedAt: formatTime(certificate.issuedAt),
      notBefore: formatTime(certificate.notBefore),
      notAfter: formatTime(certificate.notAfter),
      revokedAt: formatOptionalTime(certificate.revokedAt),
      dueAt: judged.has(serial)
        ? judged.get(serial)
        : formatOptionalTime(triggerOf(certificate, termsOf(device))?.dueAt),
      fault: fault ?? (isUndelivered ? replyFault : null) ?? undefined,
      ...usabilityOf(catalog, certificate, now),
      replyFault: replyFault ?? undefined,
      deliveredAt: isUndelivered
        ? undefined
        : formatTime(certificate.deliveredAt ?? certificate.issuedAt),
      confirmation: confirmation ?? undefined,
      ...knowledgeOf(certificate),
    };
  });
}
