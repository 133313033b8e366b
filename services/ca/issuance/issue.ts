import { formatTime } from '../../../lib/base/clock.js';
import { exactDuration, parseDuration } from '../../../lib/base/duration.js';
import { PkilabError } from '../../../lib/base/errors.js';
import { DEFAULT_PROFILE_LIFETIME } from '../../../lib/contract/profiles.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { validityFrom } from '../../../lib/pkix/validity.js';
import type {
  Authority,
  Catalog,
  CertifiedAuthority,
  Profile,
} from '../../../lib/store/catalog.js';
import type { CertificateRow } from '../../../lib/store/certificates.js';
import { appendEvent } from '../../../lib/store/events.js';
import { lockKeyHistory, type KeyHistory } from '../../../lib/store/keys.js';
import { beginIssuance, type Change } from '../context.js';
import { usableIssuer } from './issuer.js';
import { mint, type CertificateDraft } from './mint.js';
import { checkPolicy, type Template } from './policy.js';

export function chooseProfile(catalog: Catalog, issuer: Authority, name?: string): Profile {
  return catalog.profile(name ?? issuer.settings.defaultProfile);
}

export function chooseLifetime(profile: Profile, lifetime?: string): number {
  return parseDuration(lifetime ?? profile.settings.lifetime ?? DEFAULT_PROFILE_LIFETIME);
}

/** Issues on an administrator's word. Enrollment takes the same steps, with more between them. */
export async function issueEndEntity(
  change: Change,
  authority: Authority,
  template: Template & { profile?: string; lifetime?: string },
): Promise<CertificateRow> {
  await claimKey(change, template.publicKey.hash);
  await beginIssuance(change);
  const { catalog, now } = change;
  const issuer = usableIssuer(catalog, catalog.issuerFor(catalog.authorityById(authority.id)), now);
  const profile = chooseProfile(catalog, issuer, template.profile);
  const lifetime = chooseLifetime(profile, template.lifetime);
  const certificate = await mint(change, issuer, {
    ...draftEndEntity(catalog, issuer, profile, template),
    validity: validityFrom(now, lifetime),
    provenance: {
      profile: profile.name,
      ceiling: { profile: profile.name, lifetime: exactDuration(lifetime) },
    },
  });
  announceIssue(change, certificate);
  return certificate;
}

/** What policy makes of a template, or the refusal. */
export function draftEndEntity(
  catalog: Catalog,
  issuer: CertifiedAuthority,
  profile: Profile,
  template: Template,
): Omit<CertificateDraft, 'validity'> {
  const { subject, altNames, publicKey } = template;
  const { extensions, warnings } = checkPolicy(catalog, issuer, profile, template);
  return { kind: 'endEntity', subject, altNames, publicKey, extensions, warnings };
}

/** Refuses a compromised key, and keeps it from being reported so until this change commits. */
export async function claimKey(change: Change, keyHash: Buffer): Promise<void> {
  refuseCompromised(await lockKeyHistory(change.tx, keyHash));
}

export function refuseCompromised({ compromised: serial }: KeyHistory): void {
  if (!serial) return;
  throw new PkilabError(
    'keyCompromised',
    `The key was reported compromised when certificate ${formatSerial(serial)} was revoked.`,
    { hint: 'Make a new one. On an SRX: request security pki generate-key-pair' },
  );
}

export function announceIssue(change: Change, certificate: CertificateRow): void {
  appendEvent(change.tx, {
    at: certificate.issuedAt,
    type: 'issued',
    authority: change.catalog.authorityById(certificate.authorityId).name,
    device: certificate.device,
    serial: formatSerial(certificate.serial),
    message: `Issued, valid until ${formatTime(certificate.notAfter)}.`,
  });
}
