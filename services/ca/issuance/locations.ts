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

/** The CDP and AIA of a certificate from this issuer. */
export function locationExtensions(publicUrl: string, issuer: Authority): Extension[] {
  if (issuer.purpose === 'internal') return [];
  const urls = authorityUrls(publicUrl, issuer.name);
  const { crl, ocsp, extraIssuerUrls } = issuer.settings;
  return [
    crlDistributionPointsExtension([urls.crl, ...crl.extraUrls]),
    authorityInfoAccessExtension(
      [urls.ocsp, ...ocsp.extraUrls],
      [urls.certificate, ...extraIssuerUrls],
    ),
  ];
}
