// Step 1: find out who is asking. It takes the locks of the enrollment, and only then reads what
// authorizes the request, so nothing that commits during the wait is missed.
import { PkilabError } from '../../../lib/base/errors.js';
import { canonicalAltNames, readAltNames } from '../../../lib/pkix/alt-names.js';
import { isSelfSigned, type Certificate } from '../../../lib/pkix/certificate.js';
import { formatName, readName } from '../../../lib/pkix/names.js';
import type { CertifiedAuthority } from '../../../lib/store/catalog.js';
import { lockCertificate, type CertificateRow } from '../../../lib/store/certificates.js';
import { findDeviceById, lockIdentityOf, type DeviceRow } from '../../../lib/store/devices.js';
import { readKeyHistory, type KeyHistory } from '../../../lib/store/keys.js';
import { joinIssuance, lockIdentity, lockKey } from '../../../lib/store/locks.js';
import { catchUp, type Change } from '../context.js';
import {
  describeNames,
  findNamesakes,
  identitiesFor,
  keepsNames,
  matchDevice,
  namesakesAnywhere,
  type Names,
} from '../devices/identity.js';
import { enrollingAuthority } from '../devices/references.js';
import { trustAnchorsOf } from '../devices/trust-anchors.js';
import { refuseCompromised } from '../issuance/issue.js';
import { usableIssuer } from '../issuance/issuer.js';
import type { Template } from '../issuance/policy.js';
import { revokesReplaced } from './adopt.js';
import {
  checkOutsideCertificate,
  FirstSight,
  readPresented,
  refuseDisowned,
  refuseRevoked,
  refuseRevokedAmong,
  signerAmongOurs,
  spoiledSignerWarnings,
  strangerWarnings,
  type PresentedCertificate,
} from './certificates.js';
import { refuseFormerDevice, rewrittenNameWarnings } from './imported.js';
import { holderOfSecret } from './secrets.js';
import {
  deviceNameOf,
  type Applicant,
  type Authorization,
  type Enrollment,
  type Principal,
  type SecretAuthorization,
} from './types.js';

export interface Identified {
  applicant: Applicant;
  /** Of the key that is to be certified. */
  keyHistory: KeyHistory;
}

/** What was read under the locks. A renewal takes its names from its certificate. */
interface Found {
  principal: Principal;
  template: Template;
  keyHistory: KeyHistory;
}

export async function identify(change: Change, enrollment: Enrollment): Promise<Identified> {
  const { protocol, transactionId, awaitsConfirmation, arrival, delivery, authorization } =
    enrollment;
  // An authority that cannot issue is the first thing to report, and that needs no lock.
  issuerOf(change, enrollment);
  const { principal, template, keyHistory } = await readAuthorization(change, enrollment);
  const issuer = issuerOf(change, enrollment);

  const conversation = { protocol, transactionId, awaitsConfirmation, arrival, delivery };
  const applicant = { ...principal, ...conversation, issuer, template };
  const account = authorization.kind === 'validatedNames' ? authorization.account : undefined;
  const who = principal.outsideSubject ?? principal.credential?.name ?? account;
  change.actor = `${protocol}:${who ?? deviceNameOf(applicant)}`;
  return { applicant, keyHistory };
}

function issuerOf({ catalog, now }: Change, { authority }: Enrollment): CertifiedAuthority {
  return usableIssuer(catalog, catalog.issuerFor(enrollingAuthority(catalog, authority)), now);
}

function readAuthorization(change: Change, enrollment: Enrollment): Promise<Found> {
  const { authorization } = enrollment;
  switch (authorization.kind) {
    case 'secret':
      return bySecret(change, enrollment, authorization);
    case 'certificate':
      return byCertificate(change, enrollment, authorization.der, authorization.otherwise);
    case 'outsideCertificate':
      return byOutsideCertificate(change, enrollment, authorization);
    case 'validatedNames':
      checkNamesValidated(enrollment.template, authorization.altNames);
      return authorization.secret
        ? bySecret(change, enrollment, authorization.secret)
        : byNames(change, enrollment);
  }
}

/**
 * Takes the locks of an enrollment, in the order of lib/store/locks.ts. A device that has no id yet
 * is locked by its names. Call `catchUp` next, since the locks may have taken a while.
 */
export function lockEnrollment(
  { tx }: Change,
  { deviceId, names, keyHash }: { deviceId: number | null; names: Names; keyHash: Buffer },
): void {
  if (deviceId !== null) lockIdentityOf(tx, deviceId);
  else for (const identity of identitiesFor(names)) lockIdentity(tx, identity);
  lockKey(tx, keyHash);
  joinIssuance(tx);
}

/** Locks and reads the device that has the template's names, if there is one. */
async function byNames(
  change: Change,
  enrollment: Enrollment,
): Promise<Found & { namesakes: DeviceRow[] }> {
  const { template } = enrollment;
  const keyHash = template.publicKey.hash;
  lockEnrollment(change, { deviceId: null, names: template, keyHash });
  const [, keyHistory, everywhere] = await Promise.all([
    catchUp(change),
    readKeyHistory(change.tx, keyHash),
    namesakesAnywhere(change.tx, template),
  ]);
  const ours = change.catalog.lineageIds(issuerOf(change, enrollment));
  const namesakes = everywhere.filter(({ authorityId }) => ours.includes(authorityId));
  const principal = { device: matchDevice(namesakes, template) };
  return { principal, template, keyHistory, namesakes };
}

async function bySecret(
  change: Change,
  enrollment: Enrollment,
  secret: SecretAuthorization,
): Promise<Found> {
  // A flood of guesses is turned away here, before it takes any lock.
  if (secret.digest) change.secretThrottle.check(secret.source);
  const { principal, template, keyHistory, namesakes } = await byNames(change, enrollment);
  const issuer = issuerOf(change, enrollment);
  const holder = await holderOfSecret(change, issuer, secret, { names: template, namesakes });
  return { principal: { ...principal, ...holder, secret }, template, keyHistory };
}

async function byCertificate(
  change: Change,
  enrollment: Enrollment,
  der: Buffer,
  secret: SecretAuthorization | undefined,
): Promise<Found> {
  const presented = await readPresented(change, der);
  const { certificate, row, unrecorded } = presented;
  if (unrecorded && !unrecorded.obstacle) throw new FirstSight(certificate);
  if (unrecorded) refuseRevoked(change.catalog, unrecorded);
  const signer = signerAmongOurs(change, issuerOf(change, enrollment), presented);
  // A signer that its own renewal has revoked may still be retrying. Step 2 tells.
  const mayBeRetry = signer === row && row.reason === 'superseded' && revokesReplaced(change, row);
  if (row && !mayBeRetry) refuseRevoked(change.catalog, row);
  if (row) refuseDisowned(row);

  const { hash } = certificate.publicKey;
  const isRekey = !hash.equals(enrollment.template.publicKey.hash);
  if (isRekey) refuseCompromised(await readKeyHistory(change.tx, hash));

  if (!(signer instanceof PkilabError)) return asRenewal(change, enrollment, signer, certificate);
  if (!secret) throw signer;
  return bySecretInstead(change, enrollment, secret, presented, signer);
}

/** The names are those of the signer, byte for byte. A request may leave them out. */
async function asRenewal(
  change: Change,
  enrollment: Enrollment,
  seen: CertificateRow,
  { subject, altNames }: Certificate,
): Promise<Found> {
  const { tx } = change;
  const names = { subject, altNames };
  const { id, deviceId } = seen;
  const warnings = rewrittenNameWarnings(seen, enrollment.template, names);
  if (warnings.length === 0) checkNamesKept(enrollment.template, names, seen.device ?? undefined);
  const keyHash = enrollment.template.publicKey.hash;
  lockEnrollment(change, { deviceId, names, keyHash });
  // The signer's row lock comes last, and keeps a revocation from being overtaken.
  const signer = await lockCertificate(tx, id);
  const [, keyHistory, known] = await Promise.all([
    catchUp(change),
    readKeyHistory(tx, keyHash),
    signer.deviceId === null ? undefined : findDeviceById(tx, signer.deviceId),
  ]);
  refuseDisowned(signer);

  const issuer = issuerOf(change, enrollment);
  const device =
    known ?? matchDevice(await findNamesakes(tx, change.catalog, issuer, names), names);
  await refuseFormerDevice(change, signer, device);
  return {
    principal: { signer, device, warnings },
    template: { ...enrollment.template, ...names },
    keyHistory,
  };
}

function checkNamesKept(template: Template, held: Names, device: string | undefined): void {
  if (keepsNames(template, held)) return;
  throw new PkilabError(
    'nameChanged',
    `A renewal cannot change names: the certificate has ${describeNames(held)}, and the ` +
      `request asks for ${describeNames(template)}.`,
    {
      hint:
        'Ask for the same names, or enroll afresh with a secret ' +
        '(Junos: request security pki local-certificate enroll, with a new certificate-id).',
      device,
    },
  );
}

/** For a certificate that cannot authorize. If the secret cannot either, the refusal tells of both. */
async function bySecretInstead(
  change: Change,
  enrollment: Enrollment,
  secret: SecretAuthorization,
  { certificate, row }: PresentedCertificate,
  objection: PkilabError,
): Promise<Found> {
  try {
    const found = await bySecret(change, enrollment, secret);
    const senderKeyHash = certificate.publicKey.hash;
    const warnings = row
      ? spoiledSignerWarnings(row)
      : strangerWarnings(certificate, enrollment.template.publicKey);
    const expiredSigner = objection.code === 'signerExpired' ? row : undefined;
    return { ...found, principal: { ...found.principal, senderKeyHash, expiredSigner, warnings } };
  } catch (error) {
    const isBadSecret = error instanceof PkilabError && error.code === 'badSecret';
    // A first enrollment is signed with a self-signed certificate, which was never meant as proof.
    if (!isBadSecret || (!row && isSelfSigned(certificate))) throw error;
    if (!secret.digest) throw objection;
    throw new PkilabError(error.code, `${objection.message} ${error.message}`, error);
  }
}

async function byOutsideCertificate(
  change: Change,
  enrollment: Enrollment,
  { der, intermediates }: Extract<Authorization, { kind: 'outsideCertificate' }>,
): Promise<Found> {
  const { principal, template, keyHistory } = await byNames(change, enrollment);
  const presented = await readPresented(change, der);
  const anchors = trustAnchorsOf(issuerOf(change, enrollment), enrollment.protocol);
  const path = checkOutsideCertificate(change, presented, intermediates, anchors);
  await refuseRevokedAmong(change, presented.row ? path.slice(1) : path);
  refuseCompromised(await readKeyHistory(change.tx, presented.certificate.publicKey.hash));
  const outsideSubject = formatName(presented.certificate.subject);
  return { principal: { ...principal, outsideSubject }, template, keyHistory };
}

/** The subject may repeat a validated name as its common name, and may hold nothing else. */
function checkNamesValidated({ subject, altNames }: Template, validated: Buffer): void {
  const names = canonicalAltNames(validated);
  const values = readAltNames(validated).map(({ value }) => value.toLowerCase());
  const isCovered =
    canonicalAltNames(altNames).every((name) => names.includes(name)) &&
    readName(subject)
      .flat()
      .every(({ label, value }) => label === 'CN' && values.includes(value.toLowerCase()));
  if (isCovered) return;
  throw new PkilabError(
    'nameNotAllowed',
    `The request asks for ${describeNames({ subject, altNames })}, and only ${names.join(', ')} ` +
      'have been validated.',
    { hint: 'Ask for validated names only.', layer: 'authorization' },
  );
}
