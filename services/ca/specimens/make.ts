// Makes a specimen: plan it, sign it, inspect it, and store it so that its status can be served.
import { KeyObject } from 'node:crypto';
import { formatTime } from '../../../lib/base/clock.js';
import { withDefaults, type StoredSettings } from '../../../lib/contract/authority-settings.js';
import type { SpecimenRequest, SpecimenView } from '../../../lib/contract/specimens.js';
import { isSelfSigned, keyIdentifierOf, type Certificate } from '../../../lib/pkix/certificate.js';
import { privateKeyPem } from '../../../lib/pkix/key-files/private-keys.js';
import type { KeyType, PrivateKey } from '../../../lib/pkix/key-kinds.js';
import { PublicKey } from '../../../lib/pkix/keys.js';
import { formatName } from '../../../lib/pkix/names.js';
import { certificatePem } from '../../../lib/pkix/pem.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { parseSpecimenCertificate } from '../../../lib/specimens/certificates.js';
import type { CertifiedAuthority } from '../../../lib/store/catalog.js';
import {
  insertSpecimen,
  insertSpecimenCertificate,
  insertThrowawayCa,
} from '../../../lib/store/specimens.js';
import { hashFor } from '../authorities/create.js';
import { audit, beginIssuance, change, type Ca, type Change } from '../context.js';
import { keyOf, usableIssuer } from '../issuance/issuer.js';
import { authorityUrls, locationsOf } from '../issuance/locations.js';
import { searchableNames } from '../issuance/mint.js';
import { checkStrength } from '../issuance/policy-keys.js';
import type { StoredKey } from '../keys/key-store.js';
import { forgeCa, forgeLeaf, withDamagedEncoding, type SpecimenIssuer } from './forge.js';
import { inspectSpecimen } from './inspect.js';
import type { KeySupply } from './keys.js';
import { expiryOf, planSpecimen, type Plan, type PlannedCa } from './plan.js';
import type { Quirks } from './recipes.js';

/** The newer kinds of key have only PKCS#8. */
const TRADITIONAL_FORMS: Partial<Record<KeyType, 'pkcs1' | 'sec1'>> = { rsa: 'pkcs1', ec: 'sec1' };

type KeyedCa = PlannedCa & { storedKey: StoredKey };
type ThrowawayCa = KeyedCa & { certificate: Certificate; settings: StoredSettings };

interface Forged {
  /** From the top down. */
  cas: ThrowawayCa[];
  leaf: Certificate;
}

/** The leaf's key lives in this call alone. The keys of its CAs never leave the key store. */
export async function makeSpecimen(
  ca: Ca,
  supply: KeySupply,
  actor: string,
  request: SpecimenRequest,
): Promise<SpecimenView> {
  const plan = planSpecimen(await ca.catalog(), request, ca.clock.now());
  const withKey = async (planned: PlannedCa) => ({
    ...planned,
    storedKey: await ca.keys.import(await supply.take(planned.key)),
  });
  const [leafKey, cas] = await Promise.all([
    supply.take(plan.leaf.key),
    Promise.all(plan.cas.map(withKey)),
  ]);
  const publicKey = PublicKey.of(leafKey);
  // An authority that is set to modern algorithms does not sign a weak key here either.
  if (cas.length === 0) checkStrength(plan.authority, publicKey);

  return change(ca, actor, async (each) => {
    await beginIssuance(each);
    const { catalog, now } = each;
    // It may have been revoked or deleted while the keys were made.
    usableIssuer(catalog, catalog.authorityById(plan.authority.id), now);
    const forged = await forgeChain(each, plan, cas, publicKey);
    const nearestFirst = forged.cas.map(({ certificate }) => certificate.der).reverse();
    const warnings = [
      ...plan.warnings,
      ...inspectSpecimen(each, plan, forged.leaf.der, nearestFirst),
    ];
    await store(each, plan, forged);
    return { ...viewOf(each, plan, forged, leafKey), warnings };
  });
}

async function forgeChain(
  change: Change,
  plan: Plan,
  keyed: KeyedCa[],
  publicKey: PublicKey,
): Promise<Forged> {
  const { now, publicUrl } = change;
  let issuer = plan.parent && (await issuerOf(change, plan.parent));
  const cas: ThrowawayCa[] = [];
  for (const ca of keyed) {
    const { name, subject, storedKey: signer } = ca;
    const stored = settingsFor(ca);
    const settings = withDefaults(stored);
    const keyIdentifier = signer.publicKey.identifier;
    const itself = { subject, keyIdentifier, signer, digest: settings.signatureHash };
    const der = await forgeCa(plan, ca, signer.publicKey, issuer ?? itself, now);
    cas.push({ ...ca, certificate: parseSpecimenCertificate(der), settings: stored });
    issuer = { ...itself, locations: locationsOf(publicUrl, { name, settings }) };
  }
  if (!issuer) throw new Error('a specimen has neither a parent nor a root of its own');
  if (plan.hasSpareResponder && issuer.locations) {
    // This URL serves every authority, by the issuer that a request names.
    const ocsp = [...issuer.locations.ocsp, `${publicUrl}/ocsp`];
    issuer = { ...issuer, locations: { ...issuer.locations, ocsp } };
  }
  return { cas, leaf: parseSpecimenCertificate(await forgeLeaf(plan, publicKey, issuer, now)) };
}

async function issuerOf(change: Change, authority: CertifiedAuthority): Promise<SpecimenIssuer> {
  return {
    subject: authority.certificate.subject,
    keyIdentifier: keyIdentifierOf(authority.certificate),
    signer: await keyOf(change.keys, authority),
    digest: authority.settings.signatureHash,
    locations: locationsOf(change.publicUrl, authority),
  };
}

function settingsFor({ storedKey, isWithheld, hasExplicitCurve }: KeyedCa): StoredSettings {
  // An OCSP answer must not supply the missing CA, nor be unreadable for the sake of its key.
  const includeCertificates = !isWithheld && !hasExplicitCurve;
  return { ...hashFor(storedKey.publicKey), ocsp: { includeCertificates } };
}

async function store(change: Change, plan: Plan, { cas, leaf }: Forged): Promise<void> {
  const { tx, now } = change;
  const { kind, authority } = plan;
  const expiresAt = expiryOf(plan, now);
  const specimenId = await insertSpecimen(tx, {
    kind: kind.name,
    authorityId: authority.id,
    serial: leaf.serial,
    subject: leaf.subject,
    createdAt: now,
    expiresAt,
    endsAt: leaf.notAfter > expiresAt ? leaf.notAfter : expiresAt,
  });

  const record = (authorityId: number, certificate: Certificate, quirks: Quirks) =>
    insertSpecimenCertificate(tx, {
      specimenId,
      authorityId,
      serial: certificate.serial,
      der: certificate.der,
      names: searchableNames(certificate),
      keyHash: certificate.publicKey.hash,
      notBefore: certificate.notBefore,
      notAfter: certificate.notAfter,
      issuedAt: now,
      fault: kind.group === 'valid' ? null : kind.name,
      isDisowned: quirks.isDisowned ?? false,
      // From its start, so that the revocation and its CRL are in force on a slow clock too.
      revokedAt: quirks.revokedFor ? certificate.notBefore : null,
      reason: quirks.revokedFor ?? null,
    });

  let issuerId = plan.parent?.id ?? null;
  for (const ca of cas) {
    const { name, subject, settings, certificate } = ca;
    // A root has no issuer to keep its status.
    if (issuerId !== null) record(issuerId, certificate, ca);
    issuerId = await insertThrowawayCa(tx, {
      specimenId,
      name,
      parentId: issuerId,
      subject,
      sealedKey: ca.storedKey.handle,
      certificate: certificate.der,
      settings,
      createdAt: now,
    });
  }
  if (issuerId !== null) record(issuerId, leaf, plan.leaf);

  const under = cas.map(({ name, certificate }) => `${name}/${formatSerial(certificate.serial)}`);
  const detail = [kind.name, formatName(leaf.subject), ...under].join(' ');
  audit(change, 'specimen.create', `${authority.name}/${formatSerial(leaf.serial)}`, detail);
}

function viewOf(
  { catalog, publicUrl, now }: Change,
  plan: Plan,
  forged: Forged,
  key: PrivateKey,
): Omit<SpecimenView, 'warnings'> {
  const { kind, authority } = plan;
  const { leaf } = forged;
  const cas = forged.cas.toReversed();
  const sent = [
    ...cas.filter(({ isWithheld }) => !isWithheld).map(({ certificate }) => certificate),
    ...plan.above.filter((each) => !isSelfSigned(each)),
  ];
  const isDamaged = plan.leaf.damage === 'encoding';
  return {
    kind: kind.name,
    authority: authority.name,
    serial: formatSerial(leaf.serial),
    subject: formatName(leaf.subject),
    subjectDer: leaf.subject,
    notAfter: formatTime(leaf.notAfter),
    createdAt: formatTime(now),
    expiresAt: formatTime(expiryOf(plan, now)),
    key: leaf.publicKey.label,
    certificatePem: certificatePem(isDamaged ? withDamagedEncoding(leaf.der) : leaf.der),
    keyPem: traditionalPem(key),
    chainPem: sent.map(({ der }) => certificatePem(der)).join(''),
    rootPem: certificatePem(catalog.chain(authority).at(-1) ?? authority.certificate.der),
    rfc5280: kind.rfc5280,
    junos: kind.junos,
    dependsOn: kind.dependsOn,
    caveat: kind.caveat,
    cas: cas.map(({ name, subject, certificate }) => ({
      name,
      serial: formatSerial(certificate.serial),
      subject: formatName(subject),
      pem: certificatePem(certificate.der),
      ocspUrl: authorityUrls(publicUrl, name).ocsp,
      crlUrl: authorityUrls(publicUrl, name).crl,
    })),
  };
}

/** Juniper does not say which forms of key it loads, so this is the oldest, which all of OpenSSL reads. */
function traditionalPem(key: PrivateKey): string {
  const type = TRADITIONAL_FORMS[PublicKey.of(key).type];
  if (!type || !(key instanceof KeyObject)) return privateKeyPem(key);
  return key.export({ type, format: 'pem' }).toString();
}
