// An authority can have several certificates for its name and key. What it has issued verifies for
// as long as any one of them does, whatever has become of the current one.
import type { AuthorityCertificateView } from '../../../lib/contract/authorities.js';
import { parseCertificate, type Certificate } from '../../../lib/pkix/certificate.js';
import { isSameName } from '../../../lib/pkix/names.js';
import type { RevocationReason } from '../../../lib/pkix/revocation-reasons.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import type { KeyCertificate } from '../../../lib/store/key-certificates.js';

export interface CaCertificate extends Pick<Certificate, 'serial' | 'notBefore' | 'notAfter'> {
  role: AuthorityCertificateView['role'];
  /** Null for one that is self-signed, or that an outside CA signed. */
  issuerId: number | null;
  reason: RevocationReason | null;
}

/** An authority object lasts for one version of the catalog. */
const certificatesByAuthority = new WeakMap<Authority, CaCertificate[]>();
/** A list asks once for each of its rows. */
const lastVerifying = new WeakMap<Catalog, { now: Date; ids: Set<number> }>();

/** The current one first. A root's earlier certificates are not on record, nor an outside parent's. */
export function caCertificatesOf(catalog: Catalog, authority: Authority): CaCertificate[] {
  const found = certificatesByAuthority.get(authority) ?? findCertificates(catalog, authority);
  certificatesByAuthority.set(authority, found);
  return found;
}

/** Those through which a validator that checks dates and revocations reaches a root. */
export function verifyingCertificates(
  catalog: Catalog,
  authority: Authority,
  now: Date,
): CaCertificate[] {
  return verifyingAmong(catalog, authority, verifyingAuthorities(catalog, now), now);
}

/** For an authority that is revoked or on hold: one sentence for each way that it still verifies. */
export function remainingTrust(catalog: Catalog, authority: Authority, now: Date): string[] {
  if (!authority.revokedAt) return [];
  return verifyingCertificates(catalog, authority, now).map(({ serial, issuerId }) => {
    const through = `"${authority.name}" still verifies through certificate ${formatSerial(serial)}`;
    return issuerId === null
      ? `${through}, which cannot be revoked here. Devices must stop trusting it, or its issuer revoke it.`
      : `${through} from "${catalog.authorityById(issuerId).name}".`;
  });
}

function findCertificates(catalog: Catalog, authority: Authority): CaCertificate[] {
  const { certificate, parentId } = authority;
  if (!certificate) return [];
  const { serial, notBefore, notAfter, publicKey, subject } = certificate;
  const reason = storedReason(catalog, certificate);
  const others = catalog.keyCertificates
    .filter(({ kind, keyHash }) => kind !== 'endEntity' && keyHash.equals(publicKey.hash))
    .filter(({ der }) => !der.equals(certificate.der))
    .filter(({ der }) => isSameName(parseCertificate(der).subject, subject));
  return [
    { role: 'current', issuerId: parentId, serial, notBefore, notAfter, reason },
    ...others.map((row) => ({
      ...row,
      role: roleOf(catalog, authority, row),
      issuerId: row.authorityId,
    })),
  ];
}

function roleOf(
  catalog: Catalog,
  authority: Authority,
  row: KeyCertificate,
): CaCertificate['role'] {
  if (row.kind === 'agent') return 'rootLink';
  const { parentId, certificateId } = authority;
  if (parentId === null || certificateId === null || row.id > certificateId) return 'cross';
  const parents = catalog.lineageIds(catalog.authorityById(parentId));
  return parents.includes(row.authorityId) ? 'earlier' : 'cross';
}

function storedReason({ keyCertificates }: Catalog, { der }: Certificate): RevocationReason | null {
  return keyCertificates.find((row) => row.der.equals(der))?.reason ?? null;
}

/** Grown from the roots outwards, since cross-certificates can form circles. */
function verifyingAuthorities(catalog: Catalog, now: Date): Set<number> {
  const last = lastVerifying.get(catalog);
  if (last?.now.getTime() === now.getTime()) return last.ids;
  const ids = new Set<number>();
  let before: number;
  do {
    before = ids.size;
    for (const each of catalog.authorities) {
      if (verifyingAmong(catalog, each, ids, now).length > 0) ids.add(each.id);
    }
  } while (ids.size > before);
  lastVerifying.set(catalog, { now, ids });
  return ids;
}

function verifyingAmong(
  catalog: Catalog,
  authority: Authority,
  verifyingIssuers: ReadonlySet<number>,
  now: Date,
): CaCertificate[] {
  const isInDate = (each: Pick<Certificate, 'notBefore' | 'notAfter'>) =>
    each.notBefore <= now && now < each.notAfter;
  const issuerVerifies = ({ issuerId }: CaCertificate) =>
    issuerId === null
      ? authority.outsideCertificates.every(
          (each) => isInDate(each) && !storedReason(catalog, each),
        )
      : verifyingIssuers.has(issuerId);
  return caCertificatesOf(catalog, authority).filter(
    (each) => !each.reason && isInDate(each) && issuerVerifies(each),
  );
}
