import { inThePast } from '../../../lib/base/clock-skew.js';
import { formatOptionalTime, formatTime } from '../../../lib/base/clock.js';
import type { AuthorityCertificateView, AuthorityView } from '../../../lib/contract/authorities.js';
import { parseCertificateRequest } from '../../../lib/pkix/certificate-request.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import { readLimits } from '../../../lib/pkix/constraints/limits.js';
import { fingerprintsOf } from '../../../lib/pkix/digests.js';
import { formatName } from '../../../lib/pkix/names.js';
import { certificatePem, toPem } from '../../../lib/pkix/pem.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { byProtocol } from '../../../lib/protocols/index.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import { certificateStatus } from '../../../lib/store/certificates.js';
import type { Change } from '../context.js';
import { caCertificatesOf, verifyingCertificates } from '../issuance/ca-certificates.js';
import { authorityUrls, type AuthorityUrls } from '../issuance/locations.js';
import { tokenUriOf } from '../keys/pkcs11/uri.js';
import { formatLimits } from './limits.js';
import { isRevokedForGood } from '../revocation/revoke.js';

export function authorityView(
  lab: Pick<Change, 'catalog' | 'publicUrl' | 'now'> & Partial<Pick<Change, 'tlsUrl'>>,
  authority: Authority,
  warnings: string[] = [],
): AuthorityView {
  const { catalog, now } = lab;
  const { id, name, certificate, request, revokedAt, pkcs11Key } = authority;
  const certificates = certificateViews(catalog, authority, now);
  const described = certificate ?? (request ? parseCertificateRequest(request) : undefined);
  const nameOf = (other: number | null) => (other ? catalog.authorityById(other).name : undefined);
  return {
    name,
    subject: formatName(authority.subject),
    key: described?.publicKey.label ?? '',
    keyStore: pkcs11Key ? tokenUriOf(pkcs11Key.uri) : undefined,
    keyUri: pkcs11Key?.uri,
    state: stateOf(catalog, authority, now),
    default: authority.isDefault,
    parent: nameOf(authority.parentId),
    outsideParent: hasOutsideParent(authority),
    ...(certificate && certificateFacts(certificate)),
    chain: catalog.chain(authority).map(certificatePem),
    csr: request ? requestPem(request) : undefined,
    urls: urlsForDevices(lab, authority),
    ...formatLimits(readLimits(described?.extensions ?? [])),
    predecessor: catalog.authorities.find(({ successorId }) => successorId === id)?.name,
    successor: nameOf(authority.successorId),
    switchAt: formatOptionalTime(authority.switchAt),
    retiredAt: formatOptionalTime(authority.retiredAt),
    revokedAt: formatOptionalTime(revokedAt && inThePast(revokedAt, now)),
    reason: authority.reason ?? undefined,
    verifies: certificates.some(({ verifies }) => verifies),
    certificates,
    adoptsDevices: adoptsDevices(authority),
    ...authority.settings,
    createdAt: formatTime(authority.createdAt),
    warnings,
  };
}

/** The URL of a protocol that is off, or that needs TLS while that is off, is empty. */
export function urlsForDevices(
  { publicUrl, tlsUrl }: { publicUrl: string; tlsUrl?: string },
  { name, settings }: Authority,
): AuthorityUrls {
  const plain = authorityUrls(publicUrl, name);
  const secure = tlsUrl ? authorityUrls(tlsUrl, name) : undefined;
  const urls = byProtocol(({ needsTls, prefersTls }, protocol) => {
    const own = settings[protocol];
    if ('enabled' in own && !own.enabled) return '';
    if (needsTls) return secure?.[protocol] ?? '';
    return ((prefersTls && secure) || plain)[protocol];
  });
  return { ...plain, ...urls };
}

function adoptsDevices({ purpose, importedCoverage }: Authority): boolean | undefined {
  if (purpose !== 'issuing') return undefined;
  return importedCoverage?.some(({ only }) => only !== 'CAs');
}

function certificateViews(
  catalog: Catalog,
  authority: Authority,
  now: Date,
): AuthorityCertificateView[] {
  const verifying = verifyingCertificates(catalog, authority, now);
  return caCertificatesOf(catalog, authority).map((each) => ({
    serial: formatSerial(each.serial),
    role: each.role,
    authority: each.issuerId === null ? undefined : catalog.authorityById(each.issuerId).name,
    status: certificateStatus(each, now),
    reason: each.reason ?? undefined,
    notAfter: formatTime(each.notAfter),
    verifies: verifying.includes(each),
  }));
}

export function requestPem(request: Buffer): string {
  return toPem('CERTIFICATE REQUEST', request);
}

export function hasOutsideParent({ parentId, certificate, outsideChain }: Authority): boolean {
  if (parentId !== null) return false;
  return !certificate || outsideChain.length > 0 || !certificate.issuer.equals(certificate.subject);
}

function certificateFacts({ der, issuer, serial, notBefore, notAfter }: Certificate) {
  return {
    issuer: formatName(issuer),
    serial: formatSerial(serial),
    notBefore: formatTime(notBefore),
    notAfter: formatTime(notAfter),
    pem: certificatePem(der),
    fingerprints: fingerprintsOf(der),
  };
}

export function stateOf(catalog: Catalog, authority: Authority, now: Date): AuthorityView['state'] {
  if (authority.purpose === 'statusOnly') return 'statusOnly';
  if (!authority.certificate) return 'awaitingCertificate';
  const ancestry = catalog.ancestry(authority);
  if (ancestry.some(isRevokedForGood)) return 'revoked';
  if (ancestry.some(({ reason }) => reason)) return 'onHold';
  if (authority.retiredAt) return 'retired';
  const hasExpired = ancestry.some(({ certificate }) => certificate && certificate.notAfter <= now);
  return hasExpired ? 'expired' : 'active';
}
