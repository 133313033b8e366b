// The certificates and CRLs in a file, whatever else it holds.
import { readCertificateBundle, type CertificateBundle } from './cms/bundle.js';
import { decodePrefix } from './der/reader.js';
import { Tag } from './der/tags.js';
import { readObjects } from './files.js';

const WANTED_LABELS = /(CERTIFICATE|CRL|CMS|PKCS ?#?7.*)$/;
/** The signed part of a request has four at most. */
const FEWEST_CERTIFICATE_FIELDS = 6;

/** It may be PEM, DER, base64 or PKCS#7. Labels are often wrong, so the content decides. */
export function readPublicFile(file: Buffer | string): CertificateBundle {
  const parts = readObjects(file)
    .filter(({ label }) => label === undefined || WANTED_LABELS.test(label))
    .map(({ der }) => readObject(der));
  return {
    certificates: parts.flatMap(({ certificates = [] }) => certificates),
    crls: parts.flatMap(({ crls = [] }) => crls),
  };
}

function readObject(der: Buffer): Partial<CertificateBundle> {
  // OpenSSL's TRUSTED CERTIFICATE has its trust settings after the certificate.
  const element = decodePrefix(der);
  const [first, second] = element.children();
  if (first?.tag === Tag.oid) return readCertificateBundle(element.bytes);
  if (first?.tag !== Tag.sequence || second?.tag !== Tag.sequence) return {};
  const fields = first.children();
  if (fields.some(({ tag }) => tag === Tag.utcTime || tag === Tag.generalizedTime)) {
    return { crls: [element.bytes] };
  }
  return fields.length >= FEWEST_CERTIFICATE_FIELDS ? { certificates: [element.bytes] } : {};
}
