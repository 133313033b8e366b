// Step 5: make the device if it is new, and have the planned certificate signed and stored.
import type { FaultView } from '../../../lib/contract/faults.js';
import { nextCertificateId, type CertificateRow } from '../../../lib/store/certificates.js';
import { assignCertificate, setAside } from '../../../lib/store/device-certificates.js';
import {
  insertDevice,
  setCurrentCertificate,
  setDeviceSettings,
  type DeviceRow,
} from '../../../lib/store/devices.js';
import type { Change } from '../context.js';
import { keepEarlierTerms } from '../devices/grants.js';
import { deviceNameChoices, identityOf } from '../devices/identity.js';
import { fixSerialNumber } from '../devices/serial-number.js';
import { termsOf } from '../devices/terms.js';
import { scheduleOf } from '../devices/trigger.js';
import { mint, type Provenance } from '../issuance/mint.js';
import { adopt } from './adopt.js';
import type { Plan } from './check.js';
import { noteSpoiledCertificate, noteSpoiledReply } from './delivery.js';
import type { Entitlement } from './entitlement.js';
import { spoil } from './spoil.js';
import type { Applicant } from './types.js';

interface Circumstances {
  /** A fault that spoils the certificate. */
  fault?: FaultView;
  /** It goes into no reply now, since its request was held. */
  awaitsPoll?: boolean;
}

export async function issue(
  change: Change,
  applicant: Applicant,
  { entitlement, draft, previous }: Plan,
  { fault, awaitsPoll = false }: Circumstances,
): Promise<CertificateRow> {
  const { issuer, protocol, transactionId, signer, awaitsConfirmation, delivery } = applicant;
  const [device, id] = await Promise.all([
    settleDevice(change, applicant, entitlement),
    nextCertificateId(change.tx),
  ]);
  const provenance: Provenance = {
    protocol,
    transactionId,
    profile: entitlement.profile.name,
    ceiling: entitlement.ceiling,
    isAside: entitlement.isAside,
    deviceId: device.id,
    device: device.name,
    replacesId: previous?.id,
    signerId: signer?.id,
    confirmation: awaitsConfirmation ? 'awaiting' : null,
    fault: fault?.kind,
    isUndelivered: awaitsPoll || delivery?.fault !== undefined,
    replyFault: delivery?.fault,
    exchangeWarnings: delivery?.warnings,
  };
  const content = fault ? spoil(draft, fault.kind, change.now) : draft;
  const certificate = await mint(change, issuer, { provenance, ...content }, id);

  // Step 6. A renewal takes it later if it awaits a poll or a confirmation, and so does any
  // certificate whose reply is spoiled.
  if (fault) await noteSpoiledCertificate(change, device, certificate);
  else if (delivery?.fault) noteSpoiledReply(change, device, certificate);
  else if (!(previous && (awaitsPoll || awaitsConfirmation))) {
    await adopt(change, device, certificate, previous);
  }
  return certificate;
}

/** Returns the device as it is once it has been tied to the request's credential or signer. */
async function settleDevice(
  change: Change,
  applicant: Applicant,
  entitlement: Entitlement,
): Promise<DeviceRow> {
  const { signer, template } = applicant;
  const { credentialId, credentialTerms } = entitlement.followed;
  const before = applicant.device ?? (await addDevice(change, applicant, entitlement));
  const device = { ...before, credentialId, credentialTerms };
  await fixSerialNumber(change, device, template.subject);
  const changesCredential = credentialId !== before.credentialId;
  if (changesCredential) await keepEarlierTerms(change, before);
  if (changesCredential || entitlement.isNewHolder) {
    await setAside(change.tx, device.id, template.publicKey.hash);
  }
  if (changesCredential) await setDeviceSettings(change.tx, device.id, { credentialId });
  if (signer?.deviceId === null) await takeIn(change, device, signer, entitlement);
  return device;
}

/** A certificate from the API is the device's current one until its renewal has succeeded. */
async function takeIn(
  { tx }: Change,
  device: DeviceRow,
  signer: CertificateRow,
  entitlement: Entitlement,
): Promise<void> {
  await assignCertificate(tx, signer.id, device.id, entitlement);
  if (device.current) return;
  setCurrentCertificate(tx, device.id, signer.id, scheduleOf(signer, termsOf(device)));
}

async function addDevice(
  change: Change,
  { issuer, template }: Applicant,
  { deviceTerms, followed }: Entitlement,
): Promise<DeviceRow> {
  const names = deviceNameChoices(template);
  for (;;) {
    const device = await insertDevice(change.tx, {
      name: names.next().value,
      authorityId: issuer.id,
      subject: template.subject,
      altNames: template.altNames ?? null,
      identity: identityOf(template),
      sealedSecret: null,
      secretDigest: null,
      credentialId: followed.credentialId,
      terms: deviceTerms,
      disabled: false,
      address: null,
      addressIp: null,
      labels: {},
      junos: {},
      madeAhead: false,
      createdAt: change.now,
    });
    if (device) return device;
  }
}
