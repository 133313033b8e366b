// The OCSP and CRL URLs that a certificate names. LDAP URLs are left out.
import { readGeneralName } from '../../lib/pkix/alt-names.js';
import type { Certificate } from '../../lib/pkix/certificate.js';
import { decode, type Element } from '../../lib/pkix/der/reader.js';
import { contextTag } from '../../lib/pkix/der/tags.js';
import { readOid } from '../../lib/pkix/der/values.js';
import { AccessMethod, ExtensionOid, findExtension } from '../../lib/pkix/extensions.js';
import { isHttpUrl } from '../http.js';

export function ocspUrlsOf(certificate: Certificate): string[] {
  return entriesOf(certificate, ExtensionOid.authorityInfoAccess).flatMap((description) => {
    const fields = description.fields('an access description');
    const isOcsp = readOid(fields.next('the method')) === AccessMethod.ocsp;
    return isOcsp ? httpUrls([fields.next('the location')]) : [];
  });
}

export function crlUrlsOf(certificate: Certificate): string[] {
  return entriesOf(certificate, ExtensionOid.crlDistributionPoints).flatMap((point) => {
    const name = point.fields('a distribution point').optional(contextTag(0))?.inner();
    return name?.tag === contextTag(0) ? httpUrls(name.children()) : [];
  });
}

function entriesOf({ extensions }: Certificate, oid: string): Element[] {
  const value = findExtension(extensions, oid);
  return value ? decode(value).children() : [];
}

function httpUrls(names: Element[]): string[] {
  return names
    .map(readGeneralName)
    .filter(({ type, value }) => type === 'uri' && isHttpUrl(value))
    .map(({ value }) => value);
}
