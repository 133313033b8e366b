import {
  authorityInfoAccessExtension,
  crlDistributionPointsExtension,
  type Extension,
} from '../../../lib/pkix/extensions.js';
import { byProtocol, type Protocol } from '../../../lib/protocols/index.js';
import type { Authority } from '../../../lib/store/catalog.js';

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
