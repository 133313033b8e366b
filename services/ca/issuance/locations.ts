import {
  authorityInfoAccessExtension,
  crlDistributionPointsExtension,
  type Extension,
} from '../../../lib/pkix/extensions.js';
import { byProtocol, type Protocol } from '../../../lib/protocols/index.js';
import type { Authority } from '../../../lib/store/catalog.js';
import type { Ca } from '../context.js';

export type AuthorityUrls = Record<Protocol | 'certificate', string>;

export function authorityUrls(publicUrl: string, name: string): AuthorityUrls {
  return {
    ...byProtocol(({ path }) => publicUrl + path.replace('<ca>', name)),
    certificate: `${publicUrl}/ca/${name}.crt`,
  };
}

/** Where a certificate says that its CRL, its OCSP responder and its issuer's certificate are. */
export type Locations = Record<'crl' | 'ocsp' | 'issuer', string[]>;

export function locationsOf(
  publicUrl: string,
  { name, settings }: Pick<Authority, 'name' | 'settings'>,
): Locations {
  const urls = authorityUrls(publicUrl, name);
  return {
    crl: [urls.crl, ...settings.crl.extraUrls],
    ocsp: [urls.ocsp, ...settings.ocsp.extraUrls],
    issuer: [urls.certificate, ...settings.extraIssuerUrls],
  };
}

/** The CDP and AIA of a certificate from this issuer. */
export function locationExtensions(publicUrl: string, issuer: Authority): Extension[] {
  if (issuer.purpose === 'internal') return [];
  const urls = locationsOf(publicUrl, issuer);
  return [
    crlDistributionPointsExtension(urls.crl),
    authorityInfoAccessExtension(urls.ocsp, urls.issuer),
  ];
}

/**
 * Whether a certificate that the CA keeps for itself was issued under another public URL. Only one
 * from before the start counts, or replicas that differ in the URL would replace it in turn for ever.
 */
export function isFromOldAddress(
  { publicUrl, address }: Pick<Ca, 'publicUrl' | 'address'>,
  { name }: Authority,
  certificateId: number,
  der: Buffer,
): boolean {
  if (certificateId > address.lastEarlierCertificateId) return false;
  const paths = authorityUrls('', name);
  const isOurs = der.includes(paths.crl) && der.includes(paths.certificate);
  return isOurs && !der.includes(publicUrl + paths.crl);
}
