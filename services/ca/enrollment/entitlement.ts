// Part of step 3, and the one rule for who gets which certificate: it is never wider, in usages,
// lifetime, keys or names, than whatever authorized it.
//
// A device has terms: its own, over those of the credential that it follows. An authorization may
// have a ceiling: the profile and lifetime of a credential, or of the certificate that signed. Where
// the device's terms fit under the ceiling, it gets them. Otherwise it gets what both allow, and the
// new certificate keeps the ceiling, so that its renewals cannot climb over it either.
import { exactDuration, formatDuration, parseDuration } from '../../../lib/base/duration.js';
import type { RenewalTerms } from '../../../lib/contract/credentials.js';
import { parseCertificate } from '../../../lib/pkix/certificate.js';
import { lifetimeAsGranted } from '../../../lib/pkix/validity.js';
import type { Profile } from '../../../lib/store/catalog.js';
import type { Ceiling, CertificateRow } from '../../../lib/store/certificates.js';
import type { DeviceRow, HeldCertificate } from '../../../lib/store/devices.js';
import type { Change } from '../context.js';
import { grantsUnder, isSameGrant, type Grant } from '../devices/grants.js';
import { overlayTerms, termsOf } from '../devices/terms.js';
import { chooseLifetime, chooseProfile } from '../issuance/issue.js';
import { chainLimitsOf } from '../issuance/policy-chain.js';
import { hasNoMoreUsages, profileLike } from '../issuance/profiles/compare.js';
import { isRevokedForGood } from '../revocation/revoke.js';
import { ceilingOfImported } from './imported.js';
import { deviceNameOf, type Applicant } from './types.js';

export interface Entitlement extends Grant {
  /** The key and the names must satisfy these profiles too. */
  alsoAllowedBy: Profile[];
  /** To store with the certificate. Null if its renewals can simply follow the device's terms. */
  ceiling: Ceiling | null;
  /** The device's own terms, and the credential that it follows from now on. */
  deviceTerms: RenewalTerms;
  followed: Followed;
  /** The sender seems not to be the holder of the device's current certificate, which so stays. */
  isAside: boolean;
  /** The sender takes that holder's place on other terms, and the earlier certificates go aside. */
  isNewHolder: boolean;
  warnings: string[];
}

export type Followed = Pick<DeviceRow, 'credentialId' | 'credentialTerms'>;

const NOBODY: Followed = { credentialId: null, credentialTerms: null };

export function entitlementOf(change: Change, applicant: Applicant): Entitlement {
  const grants = grantsUnder(change.catalog, applicant.issuer);
  const deviceTerms = applicant.device?.terms ?? firstTerms(change, applicant);
  const followed = credentialToFollow(change, applicant);
  const usual = grants.of(overlayTerms(followed.credentialTerms, deviceTerms));
  const limit = ceilingOf(change, applicant);
  const isAside = standsAside(change, applicant, { followed, usual, limit });

  // A device's certificate keeps its ceiling, even if the device's terms have since become narrower.
  const keepsLimit = isAside || limit?.isAdopted || (isSignedByDevice(applicant) && limit !== null);
  const ceiling = keepsLimit || !fitsUnder(change, applicant, usual, limit) ? limit : null;
  const isNewHolder = !isAside && comesOnOtherTerms(applicant, followed, ceiling);
  const common = { deviceTerms, followed, isAside, isNewHolder, ceiling };
  if (!ceiling) return { ...common, ...usual, alsoAllowedBy: [], warnings: [] };

  const bounded = underCeiling(change, applicant, deviceTerms, ceiling);
  const isUsual = ceiling.isAdopted
    ? meetsTerms(bounded, deviceTerms)
    : isSameGrant(bounded, usual);
  const warnings = isAside ? [asideWarning(applicant)] : [];
  if (!isAside && !isUsual) warnings.push(ceilingWarning(applicant, bounded));
  return { ...common, ...bounded, warnings };
}

/** An adopted device has no usual grant. It goes on as it was, unless it is given terms of its own. */
function meetsTerms(grant: Grant, { profile, lifetime }: RenewalTerms): boolean {
  return (
    (profile === undefined || profile === grant.profile.name) &&
    (lifetime === undefined || parseDuration(lifetime) === grant.lifetime)
  );
}

/** A certificate from the API that renews itself becomes a device, with the terms that it had. */
function firstTerms(change: Change, { signer }: Applicant): RenewalTerms {
  return signer && change.catalog.findProfile(signer.profile) ? termsAsIssued(change, signer) : {};
}

function termsAsIssued(change: Change, certificate: CertificateRow): Ceiling {
  if (certificate.importedAt) return ceilingOfImported(certificate);
  const profile = change.catalog.findProfile(certificate.profile);
  // Its dates may show less than was granted, since no certificate outlasts its CA.
  const granted = certificate.ceiling?.lifetime;
  const lifetime = granted ? parseDuration(granted) : lifetimeAsGranted(certificate);
  const isShorter = !profile || lifetime < chooseLifetime(profile);
  return {
    profile: certificate.profile ?? undefined,
    ...(isShorter && { lifetime: exactDuration(lifetime) }),
  };
}

/** A device follows the credential that it last enrolled with, unless that would take from it. */
function credentialToFollow(change: Change, applicant: Applicant): Followed {
  const { device, credential, signer } = applicant;
  if (!credential) {
    // A reset must not hand the credential's terms to a stranger with a factory certificate.
    if (device?.resetAt && !device.current && !applicant.secret) return NOBODY;
    // A device made ahead that uses its own secret is back on the terms that it was made with.
    return !device || (device.madeAhead && !signer) ? NOBODY : device;
  }
  const next = { credentialId: credential.id, credentialTerms: credential.terms };
  if (!device || device.credentialId === credential.id || !currentInForce(device, change.now)) {
    return next;
  }
  if (holdsCurrentKey(applicant, change.now) && !device.current?.ceiling) return next;

  const grants = grantsUnder(change.catalog, applicant.issuer);
  const offered = grants.of(overlayTerms(credential.terms, device.terms));
  const losesNothing =
    grants.isNoWider(grants.of(termsOf(device)), offered) &&
    fitsUnder(change, applicant, offered, credential.terms);
  return losesNothing ? next : device;
}

/** A stranger to the current certificate must not replace it with a narrower one. */
function standsAside(
  change: Change,
  applicant: Applicant,
  { followed, usual, limit }: { followed: Followed; usual: Grant; limit: Ceiling | null },
): boolean {
  const { device, credential, signer } = applicant;
  const current = currentInForce(device, change.now);
  if (!device || !current) return false;
  if (signer && isSignedByDevice(applicant)) return signer.isAside && signer.id !== current.id;
  if (credential && followed.credentialId !== credential.id) return true;
  if (holdsCurrentKey(applicant, change.now) || !isProfileKnown(change, current.ceiling)) {
    return false;
  }
  const held = current.ceiling && underCeiling(change, applicant, device.terms, current.ceiling);
  const offered = limit && underCeiling(change, applicant, device.terms, limit);
  if (held && offered && isSameGrant(held, offered)) return false;
  return !fitsUnder(change, applicant, held ?? usual, limit);
}

function comesOnOtherTerms(applicant: Applicant, followed: Followed, ceiling: Ceiling | null) {
  const { device, template } = applicant;
  if (!device?.current || isSignedByDevice(applicant)) return false;
  const { keyHash, ceiling: held } = device.current;
  if (keyHash.equals(template.publicKey.hash)) return false;
  if (followed.credentialId !== device.credentialId) return true;
  if (!held) return false;
  return !ceiling || held.profile !== ceiling.profile || held.lifetime !== ceiling.lifetime;
}

/** As opposed to a secret, or a certificate that was issued by hand and has no device yet. */
function isSignedByDevice({ signer }: Applicant): boolean {
  return signer !== undefined && signer.deviceId !== null;
}

/** Null where the authorization is good for whatever the device's terms say. */
function ceilingOf(change: Change, applicant: Applicant): Ceiling | null {
  const { signer, credential, device } = applicant;
  if (signer) return isSignedByDevice(applicant) ? signer.ceiling : termsAsIssued(change, signer);
  if (!credential) return null;
  if (renewsByPassword(change, applicant)) return device?.current?.ceiling ?? null;
  return { profile: credential.terms.profile, lifetime: credential.terms.lifetime };
}

/** Some devices renew with their password alone. Their key is as good as their certificate. */
export function renewsByPassword(change: Change, applicant: Applicant): boolean {
  const { device, credential } = applicant;
  return (
    credential !== undefined &&
    device?.credentialId === credential.id &&
    holdsCurrentKey(applicant, change.now) &&
    isProfileKnown(change, device.current?.ceiling)
  );
}

function fitsUnder(
  change: Change,
  applicant: Applicant,
  grant: Grant,
  ceiling: Ceiling | null,
): boolean {
  if (!ceiling) return true;
  const { profile = grant.profile, lifetime } = limitsOf(change, applicant, ceiling);
  return grantsUnder(change.catalog, applicant.issuer).isNoWider(grant, { profile, lifetime });
}

/** The ceiling's terms, narrowed by those of the device's own that are narrower. */
function underCeiling(
  change: Change,
  applicant: Applicant,
  deviceTerms: RenewalTerms,
  ceiling: Ceiling,
): Grant & Pick<Entitlement, 'alsoAllowedBy'> {
  const { catalog } = change;
  const limits = limitsOf(change, applicant, ceiling);
  const wanted =
    deviceTerms.profile === undefined && limits.profile
      ? limits.profile
      : chooseProfile(catalog, applicant.issuer, deviceTerms.profile);
  const widest = limits.profile ?? wanted;
  const fits = hasNoMoreUsages(wanted, widest, chainLimitsOf(catalog, applicant.issuer));
  // Nobody chose an imported certificate's lifetime, so that of a profile given since goes first.
  const inherited = ceiling.isAdopted && !wanted.model ? undefined : ceiling.lifetime;
  const lifetime = chooseLifetime(wanted, deviceTerms.lifetime ?? inherited);
  return {
    profile: fits ? wanted : widest,
    lifetime: Math.min(lifetime, limits.lifetime),
    alsoAllowedBy: [fits ? widest : wanted],
  };
}

/** A ceiling that names no profile limits no usage, and one that names no lifetime has its profile's. */
function limitsOf(
  change: Change,
  { signer }: Applicant,
  { profile: name, lifetime }: Ceiling,
): { profile?: Profile; lifetime: number } {
  if (name === undefined) {
    return { lifetime: lifetime === undefined ? Infinity : parseDuration(lifetime) };
  }
  const isDeleted = signer && !change.catalog.findProfile(name);
  const profile = isDeleted
    ? profileLike(name, parseCertificate(signer.der))
    : change.catalog.profile(name);
  return { profile, lifetime: chooseLifetime(profile, lifetime) };
}

function isProfileKnown(change: Change, ceiling: Ceiling | null | undefined): boolean {
  return (
    ceiling?.profile === undefined || change.catalog.findProfile(ceiling.profile) !== undefined
  );
}

/** As `validCurrent`, but one on hold counts, since it may be released. */
function currentInForce(device: DeviceRow | undefined, now: Date): HeldCertificate | undefined {
  const current = device?.current;
  return current && !isRevokedForGood(current) && current.notAfter >= now ? current : undefined;
}

/** The device's current certificate, unless that is revoked, on hold or expired. */
export function validCurrent(
  device: DeviceRow | undefined,
  now: Date,
): HeldCertificate | undefined {
  const current = device?.current;
  return current && !current.reason && current.notAfter >= now ? current : undefined;
}

function holdsCurrentKey({ device, template }: Applicant, now: Date): boolean {
  return validCurrent(device, now)?.keyHash.equals(template.publicKey.hash) ?? false;
}

function authorizerOf({ credential }: Applicant): string {
  return credential ? `Credential "${credential.name}"` : 'The certificate that signed the request';
}

function ceilingWarning(applicant: Applicant, { profile, lifetime }: Grant): string {
  return (
    `${authorizerOf(applicant)} is good for profile "${profile.name}" and ` +
    `${formatDuration(lifetime)} here, and not for the device's own terms. To get those, enroll ` +
    "with the device's own secret."
  );
}

function asideWarning(applicant: Applicant): string {
  const name = deviceNameOf(applicant);
  return (
    `${authorizerOf(applicant)} has other terms than device "${name}", so this certificate does ` +
    "not replace the device's current one, and is not judged as its renewal. If the device itself " +
    `has changed over, revoke its earlier certificate: pkilab cert list --device ${name}`
  );
}
