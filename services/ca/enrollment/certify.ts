// Turns an authorized application into a certificate, and that into the device's current one.
import type { RenewalTerms } from '../../../lib/contract/credentials.js';
import type { FaultView } from '../../../lib/contract/faults.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import type { Profile } from '../../../lib/store/catalog.js';
import {
  assignCertificate,
  nextCertificateId,
  type CertificateRow,
} from '../../../lib/store/certificates.js';
import {
  countFailure,
  insertDevice,
  setCurrentCertificate,
  setDeviceSettings,
  type DeviceRow,
} from '../../../lib/store/devices.js';
import type { Change } from '../context.js';
import { adopt } from '../devices/adopt.js';
import { deviceNameChoices, identityOf } from '../devices/identity.js';
import { overlayTerms, termsOf } from '../devices/terms.js';
import { scheduleOf, validityUnder } from '../devices/trigger.js';
import {
  announceIssue,
  chooseLifetime,
  chooseProfile,
  endEntityBlueprint,
} from '../issuance/issue.js';
import { mint, type Blueprint, type Provenance } from '../issuance/mint.js';
import { checkProfileNames } from '../issuance/policy.js';
import type { Application } from './order.js';
import { spoil } from './spoil.js';
import { renewedBy } from './standing.js';

export interface Plan {
  profile: Profile;
  blueprint: Blueprint;
}

/** What would be issued, or policy's refusal. It changes nothing. */
export function planCertificate(change: Change, application: Application): Plan {
  const { catalog, now } = change;
  const { issuer, wish, device, credential } = application;
  const inherited = credential?.terms ?? device?.credentialTerms ?? null;
  const terms = overlayTerms(inherited, device?.terms ?? firstTerms(change, application));
  const profile = chooseProfile(catalog, issuer, terms.profile);
  // A device's own profile shapes its certificate, and must not widen what a credential is good for.
  if (credential && device?.terms.profile !== undefined) {
    checkProfileNames(chooseProfile(catalog, issuer, credential.terms.profile), wish);
  }
  const { warnings = [], ...content } = endEntityBlueprint(catalog, issuer, profile, wish);
  const blueprint = {
    ...content,
    validity: validityUnder(terms, chooseLifetime(profile, terms.lifetime), now),
    warnings: [...warnings, ...returnWarnings(device)],
  };
  return { profile, blueprint };
}

/** A certificate from the API that renews itself becomes a device, and keeps its profile. */
function firstTerms({ catalog }: Change, { signer }: Application): RenewalTerms {
  const profile = catalog.profiles.find(({ name }) => name === signer?.profile);
  return profile ? { profile: profile.name } : {};
}

function returnWarnings(device: DeviceRow | undefined): string[] {
  if (!device?.current?.reason || device.current.confirmation === 'rejected') return [];
  return [
    `The device's last certificate, ${formatSerial(device.current.serial)}, is revoked. ` +
      `To keep the device out: pkilab device disable ${device.name}`,
  ];
}

export async function certify(
  change: Change,
  application: Application,
  { profile, blueprint }: Plan,
  fault?: FaultView,
): Promise<CertificateRow> {
  const { issuer, protocol, transactionId, signer, awaitsConfirmation } = application;
  const previous = renewedBy(application);
  const [device, id] = await Promise.all([
    settleDevice(change, application),
    nextCertificateId(change.tx),
  ]);
  const provenance: Provenance = {
    protocol,
    transactionId,
    profile: profile.name,
    deviceId: device.id,
    device: device.name,
    replacesId: previous?.id,
    signerId: signer?.id,
    confirmation: awaitsConfirmation ? 'awaiting' : null,
    fault: fault?.kind,
  };
  const content = fault ? spoil(blueprint, fault.kind, change.now) : blueprint;
  const certificate = await mint(change, issuer, { provenance, ...content }, id);

  if (fault) {
    await countFailure(change.tx, device.name, `A ${fault.kind} fault spoiled the certificate.`);
    announceIssue(change, certificate);
  } else if (!(previous && awaitsConfirmation)) {
    await adopt(change, device, certificate, previous);
  }
  return certificate;
}

/** Makes the device if it is new, and ties it to the credential or signer that it came with. */
async function settleDevice(change: Change, application: Application): Promise<DeviceRow> {
  const { credential, signer } = application;
  const device = application.device ?? (await addDevice(change, application));
  if (signer?.deviceId === null) await takeIn(change, device, signer);
  if (!credential) return device;
  if (device.credentialId !== credential.id) {
    await setDeviceSettings(change.tx, device.id, { credentialId: credential.id });
  }
  return { ...device, credentialId: credential.id, credentialTerms: credential.terms };
}

/** A certificate from the API is the device's current one until its renewal has succeeded. */
async function takeIn({ tx }: Change, device: DeviceRow, signer: CertificateRow): Promise<void> {
  await assignCertificate(tx, signer.id, device.id);
  if (device.current) return;
  setCurrentCertificate(tx, device.id, signer.id, scheduleOf(signer, termsOf(device)));
}

async function addDevice(change: Change, application: Application): Promise<DeviceRow> {
  const { issuer, wish, credential } = application;
  const names = deviceNameChoices(wish);
  for (;;) {
    const device = await insertDevice(change.tx, {
      name: names.next().value,
      authorityId: issuer.id,
      subject: wish.subject,
      altNames: wish.altNames ?? null,
      identity: identityOf(wish),
      sealedSecret: null,
      secretDigest: null,
      credentialId: credential?.id ?? null,
      terms: firstTerms(change, application),
      disabled: false,
      createdAt: change.now,
    });
    if (device) return device;
  }
}
