import { addTime, formatTime } from '../../../lib/base/clock.js';
import { SECOND } from '../../../lib/base/duration.js';
import { formatAltName, readAltNames } from '../../../lib/pkix/alt-names.js';
import { keyIdentifierOf, signCertificate } from '../../../lib/pkix/certificate.js';
import {
  authorityKeyIdentifierExtension,
  ExtensionOid,
  subjectKeyIdentifierExtension,
  type Extension,
} from '../../../lib/pkix/extensions.js';
import type { PublicKey } from '../../../lib/pkix/keys.js';
import { formatName, isEmptyName } from '../../../lib/pkix/names.js';
import { formatSerial, randomSerial } from '../../../lib/pkix/serials.js';
import type { Validity } from '../../../lib/pkix/validity.js';
import type { CertifiedAuthority } from '../../../lib/store/catalog.js';
import {
  insertCertificate,
  nextCertificateId,
  type CertificateRow,
  type NewCertificate,
} from '../../../lib/store/certificates.js';
import { audit, type Change } from '../context.js';
import { keyOf } from './issuer.js';
import { locationExtensions } from './locations.js';
import type { Names } from './policy-names.js';

/** How the certificate came to be, kept beside it. */
export type Provenance = Partial<
  Pick<
    CertificateRow,
    | 'protocol'
    | 'profile'
    | 'deviceId'
    | 'device'
    | 'replacesId'
    | 'transactionId'
    | 'signerId'
    | 'confirmation'
    | 'fault'
    | 'ceiling'
    | 'isAside'
    | 'isUndelivered'
    | 'replyFault'
    | 'exchangeWarnings'
  >
>;

/** A certificate before it has a serial and a signature. */
export interface CertificateDraft {
  kind: NewCertificate['kind'];
  subject: Buffer;
  altNames?: Buffer;
  publicKey: PublicKey;
  validity: Validity;
  /** Key identifiers, CDP and AIA are added, unless they are given here. */
  extensions: Extension[];
  warnings?: string[];
  provenance?: Provenance;
}

/** Where an authority signs every certificate for another key but a specimen: signed, stored, audited. */
export async function mint(
  change: Change,
  issuer: CertifiedAuthority,
  draft: CertificateDraft,
  drawnId?: number,
): Promise<CertificateRow> {
  const id = drawnId ?? (await nextCertificateId(change.tx));
  const { subject, publicKey } = draft;
  const { validity, warnings } = withinIssuer(draft, issuer);
  const serial = randomSerial();
  const extensions = allExtensions(change.publicUrl, issuer, draft);
  const der = await signCertificate(
    { serial, issuer: issuer.certificate.subject, subject, publicKey, ...validity, extensions },
    await keyOf(change.keys, issuer),
    issuer.settings.signatureHash,
  );

  const { provenance = {} } = draft;
  const row: CertificateRow = {
    id,
    authorityId: issuer.id,
    serial,
    kind: draft.kind,
    der,
    names: searchableNames(draft),
    keyHash: publicKey.hash,
    notBefore: validity.notBefore,
    notAfter: validity.notAfter,
    issuedAt: change.now,
    protocol: provenance.protocol ?? 'api',
    profile: provenance.profile ?? null,
    deviceId: provenance.deviceId ?? null,
    device: provenance.device ?? null,
    replacesId: provenance.replacesId ?? null,
    transactionId: provenance.transactionId ?? null,
    signerId: provenance.signerId ?? null,
    confirmation: provenance.confirmation ?? null,
    fault: provenance.fault ?? null,
    ceiling: provenance.ceiling ?? null,
    isAside: provenance.isAside ?? false,
    isUndelivered: provenance.isUndelivered ?? false,
    replyFault: provenance.replyFault ?? null,
    exchangeWarnings: provenance.exchangeWarnings ?? [],
    deliveredAt: null,
    hasSigned: false,
    seenAt: null,
    importedAt: null,
    deviceDeleted: false,
    isBeforeReset: false,
    warnings,
    revokedAt: null,
    reason: null,
    invalidSince: null,
  };
  insertCertificate(change.tx, row);
  audit(
    change,
    'certificate.issue',
    `${issuer.name}/${formatSerial(serial)}`,
    namesAsText(draft).join(' '),
  );
  return row;
}

/** The names of a certificate as the store keeps them, to search in. */
export function searchableNames(names: Names): string {
  return namesAsText(names).join('\n').toLowerCase();
}

function namesAsText({ subject, altNames }: Names): string[] {
  return [formatName(subject), ...readAltNames(altNames).map(formatAltName)];
}

function withinIssuer(
  { validity, warnings = [] }: CertificateDraft,
  issuer: CertifiedAuthority,
): { validity: Validity; warnings: string[] } {
  const { notAfter } = issuer.certificate;
  if (validity.notAfter <= notAfter) return { validity, warnings };
  const notBefore = validity.notBefore < notAfter ? validity.notBefore : addTime(notAfter, -SECOND);
  const warning = `The lifetime was cut to end with the issuer's, at ${formatTime(notAfter)}.`;
  return { validity: { notBefore, notAfter }, warnings: [...warnings, warning] };
}

function allExtensions(
  publicUrl: string,
  issuer: CertifiedAuthority,
  { subject, altNames, publicKey, extensions }: CertificateDraft,
): Extension[] {
  const usual = [
    subjectKeyIdentifierExtension(publicKey.identifier),
    authorityKeyIdentifierExtension(keyIdentifierOf(issuer.certificate)),
    ...locationExtensions(publicUrl, issuer),
  ];
  // An empty list breaks RFC 5280 §4.2.1.6, and validators refuse it.
  if (altNames && readAltNames(altNames).length > 0) {
    // RFC 5280 §4.2.1.6: critical where it is the only name.
    const critical = isEmptyName(subject);
    usual.unshift({ oid: ExtensionOid.subjectAltName, critical, value: altNames });
  }
  const given = new Set(extensions.map(({ oid }) => oid));
  return [...extensions, ...usual.filter(({ oid }) => !given.has(oid))];
}
