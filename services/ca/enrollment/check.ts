// Step 3: check whether the applicant may have a certificate now, and draft it. Nothing is written.
import { addTime, formatTime } from '../../../lib/base/clock.js';
import { PkilabError } from '../../../lib/base/errors.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { lifetimeOf } from '../../../lib/pkix/validity.js';
import type { Profile } from '../../../lib/store/catalog.js';
import { isInDoubt, isUnsettled } from '../../../lib/store/certificates.js';
import {
  countUnlimitedUse,
  credentialState,
  spendUse,
  type CredentialRow,
} from '../../../lib/store/credentials.js';
import type { DeviceRow, HeldCertificate } from '../../../lib/store/devices.js';
import type { Change } from '../context.js';
import { findDisabledHolder } from '../devices/disabled-names.js';
import { refuseServerNames } from '../devices/server-names.js';
import { overlayTerms } from '../devices/terms.js';
import { percentLeft, validityUnder } from '../devices/trigger.js';
import { chooseProfile, draftEndEntity } from '../issuance/issue.js';
import type { CertificateDraft } from '../issuance/mint.js';
import { checkKeyAllowed } from '../issuance/policy-keys.js';
import { checkProfileNames } from '../issuance/policy.js';
import { entitlementOf, renewsByPassword, validCurrent, type Entitlement } from './entitlement.js';
import type { Applicant } from './types.js';

export interface Plan {
  entitlement: Entitlement;
  draft: CertificateDraft;
  /** The certificate that the new one renews. */
  previous: HeldCertificate | undefined;
}

export function refuseDisabled(device: DeviceRow | undefined): void {
  if (!device?.disabled) return;
  throw new PkilabError('deviceDisabled', `Device "${device.name}" is disabled.`, {
    hint: `Let it back in with: pkilab device enable ${device.name}`,
    device: device.name,
  });
}

/**
 * The credential that is charged a use, and whose approval rule applies. Asking again for the key of
 * a valid certificate is free: holding that key is as good as holding the certificate.
 */
export function credentialToSpend(change: Change, applicant: Applicant): CredentialRow | undefined {
  const { credential } = applicant;
  refuseExpired(credential, change.now);
  if (!credential || renewsByPassword(change, applicant)) return undefined;
  if (credentialState(credential, change.now) === 'spent') throw spent(credential);
  return credential;
}

export function refuseExpired(credential: CredentialRow | undefined, now: Date): void {
  if (credential && credentialState(credential, now) === 'expired') throw expired(credential);
}

/** Call it last. If the credential has a limit, its other users wait from here until the commit. */
export async function spend({ tx }: Change, credential: CredentialRow | undefined): Promise<void> {
  if (!credential) return;
  // A limit may have been set since the credential was read.
  if (credential.maxUses === null && (await countUnlimitedUse(tx, credential.id))) return;
  if (!(await spendUse(tx, credential.id))) throw spent(credential);
}

/** Returns what would be issued, or throws the refusal. */
export async function planCertificate(change: Change, applicant: Applicant): Promise<Plan> {
  const { catalog, now } = change;
  const { issuer, template, device, credential } = applicant;
  refuseCaKey(change, applicant);
  refuseServerNames(change, template);
  if (!device) await refuseNamesOfDisabled(change, applicant);

  const entitlement = entitlementOf(change, applicant);
  for (const profile of entitlement.alsoAllowedBy) {
    checkKeyAllowed(template.publicKey, profile);
    checkProfileNames(profile, template);
  }
  // A credential that names no profile is good for the names that the default profile allows.
  if (credential && credential.terms.profile === undefined) {
    checkProfileNames(chooseProfile(catalog, issuer), template);
  }

  const { profile, lifetime, followed, deviceTerms, isAside } = entitlement;
  const { warnings = [], ...content } = draftEndEntity(catalog, issuer, profile, template);
  const terms = isAside ? {} : overlayTerms(followed.credentialTerms, deviceTerms);
  const draft = {
    ...content,
    validity: validityUnder(terms, lifetime, now),
    warnings: [
      ...warnings,
      ...(applicant.warnings ?? []),
      ...entitlement.warnings,
      ...revokedBeforeWarnings(device),
    ],
  };
  return { entitlement, draft, previous: renewedBy(applicant, entitlement) };
}

/** These are judged when the request arrives, and not again when it is approved. */
export function checkTiming(applicant: Applicant, plan: Plan, now: Date): void {
  refuseTakeover(applicant, now);
  // Whoever took the name first must not keep its new holder waiting.
  if (plan.entitlement.isNewHolder) return;
  refuseEarlyRenewal(plan.previous, plan.entitlement.profile, now);
}

/**
 * A SCEP front end vouches for the key, and one that is taken over could name a CA's. Revoking that
 * certificate as compromised would then revoke the CA.
 */
function refuseCaKey({ catalog }: Change, { template }: Applicant): void {
  if (!catalog.isCaKey(template.publicKey.hash)) return;
  throw new PkilabError('keyNotAllowed', 'The request is for the key of a CA.', {
    hint: 'Enroll with a key that the device has generated.',
  });
}

/** A disabled device that knows a shared password must not come back under another subject. */
async function refuseNamesOfDisabled(
  change: Change,
  { issuer, template }: Applicant,
): Promise<void> {
  const holder = await findDisabledHolder(change, issuer, template);
  if (!holder) return;
  throw new PkilabError(
    'deviceDisabled',
    `The name ${holder.altName} belongs to device "${holder.name}", which is disabled.`,
    {
      hint: `Ask for other names, or let it back in with: pkilab device enable ${holder.name}`,
      device: holder.name,
    },
  );
}

/**
 * The signer, which may not be the device's newest certificate. Without a signer it is the current
 * certificate, unless that is revoked, was never collected or confirmed, or was somebody else's.
 * A device that still signs with an expired one never installed the current one.
 */
function renewedBy(
  { signer, expiredSigner, device, template }: Applicant,
  { isAside, ceiling }: Entitlement,
): HeldCertificate | undefined {
  if (signer) return signer;
  const current = device?.current;
  if (!current || current.reason || isInDoubt(current) || isAside) return undefined;
  const isOtherKey = !current.keyHash.equals(template.publicKey.hash);
  if (current.ceiling && !ceiling && isOtherKey) return undefined;
  return expiredSigner?.deviceId === device.id ? expiredSigner : current;
}

function revokedBeforeWarnings(device: DeviceRow | undefined): string[] {
  if (!device?.current?.reason || device.current.confirmation === 'rejected') return [];
  return [
    `The device's last certificate, ${formatSerial(device.current.serial)}, is revoked. ` +
      `To keep the device out: pkilab device disable ${device.name}`,
  ];
}

function refuseEarlyRenewal(
  previous: HeldCertificate | undefined,
  { name, settings }: Profile,
  now: Date,
): void {
  const window = settings.renewalWindowPercent;
  if (!previous || window === undefined) return;
  const opensAt = addTime(previous.notAfter, -Math.round((lifetimeOf(previous) * window) / 100));
  if (now >= opensAt) return;
  throw new PkilabError(
    'renewalTooEarly',
    `${percentLeft(previous, now)}% of the lifetime remains, and profile "${name}" allows ` +
      `renewal from ${window}%.`,
    { hint: `Renew from ${formatTime(opensAt)}, with a trigger percentage of ${window} or less.` },
  );
}

/** A factory certificate is not tied to any names, so it must not take over a device in service. */
function refuseTakeover({ device, outsideSubject }: Applicant, now: Date): void {
  const current = validCurrent(device, now);
  if (outsideSubject === undefined || !current || isUnsettled(current)) return;
  throw new PkilabError(
    'forbidden',
    `"${outsideSubject}" can authorize only a first enrollment, and these names have a valid ` +
      'certificate already.',
    { hint: 'Renew with that certificate (kur), or revoke it first.' },
  );
}

function expired({ name, expiresAt }: CredentialRow): PkilabError {
  const when = expiresAt ? ` at ${formatTime(expiresAt)}` : '';
  return new PkilabError('credentialExpired', `Credential "${name}" expired${when}.`, {
    hint: `Extend it with: pkilab credential update ${name} --expires-in 1d`,
  });
}

function spent({ name }: CredentialRow): PkilabError {
  return new PkilabError('credentialSpent', `Credential "${name}" has no use left.`, {
    hint: `Allow more with: pkilab credential update ${name} --max-uses N`,
  });
}
