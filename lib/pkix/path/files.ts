// Certificates and CRLs in files as people have them: PEM, DER, base64 or PKCS#7, alone or mixed.
import { PkilabError } from '../../base/errors.js';
import { readCertificateBundle, type CertificateBundle } from '../cms/bundle.js';
import { decodePrefix, malformed } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readObjects, type FileObject } from '../files.js';
import type { Fault } from './findings.js';
import { readPathCertificate, withoutRepeats, type PathCertificate } from './path-certificate.js';
import { readPathCrl, type PathCrl } from './path-crl.js';
import { attempt } from './signing.js';

const WANTED_LABELS = /(CERTIFICATE|CRL|CMS|PKCS ?#?7.*)$/;

export function readCertificatesIn(file: Buffer, source: string): PathCertificate[] {
  const objects = readAllObjects(file);
  const { certificates, crls } = sortObjects(objects);
  if (certificates.length > 0) {
    return withoutRepeats(certificates.map((bytes) => readPathCertificate(bytes, source)));
  }
  throw notFound('a certificate', crls.length > 0 ? 'a CRL' : describe(objects));
}

/** For a sound PEM file of one certificate that cannot be decoded. A peer could send just that. */
export function checkEncoding(file: Buffer): Fault | undefined {
  const [only, another] = readObjects(file);
  if (only?.label !== 'CERTIFICATE' || another) return undefined;
  const result = attempt(() => readPathCertificate(decodePrefix(only.der).bytes, 'the file'));
  if (!(result instanceof PkilabError) || result.code !== 'malformed') return undefined;
  return {
    rule: 'encoding',
    problem: `It cannot be decoded. ${result.message}`,
    fix: 'It was altered or wrongly made. Get it again, or have it issued again.',
  };
}

export function readCrlsIn(file: Buffer, source: string): PathCrl[] {
  const objects = readAllObjects(file);
  const { certificates, crls } = sortObjects(objects);
  if (crls.length > 0) return crls.map((bytes) => readPathCrl(bytes, source));
  throw notFound('a CRL', certificates.length > 0 ? 'a certificate' : describe(objects));
}

/** `cat` joins DER files too, and a CRL that went unread could hide a revocation. */
function readAllObjects(file: Buffer): FileObject[] {
  const objects = readObjects(file);
  const first = objects[0]?.der;
  if (!first?.equals(file.subarray(0, first.length))) return objects;
  for (let rest = file.subarray(first.length); rest[0] === Tag.sequence;) {
    const { bytes } = decodePrefix(rest);
    objects.push({ der: bytes });
    rest = rest.subarray(bytes.length);
  }
  return objects;
}

function sortObjects(objects: readonly FileObject[]): CertificateBundle {
  const bundles = objects
    .filter(({ label }) => label === undefined || WANTED_LABELS.test(label))
    .map(sortObject);
  return {
    certificates: bundles.flatMap(({ certificates = [] }) => certificates),
    crls: bundles.flatMap(({ crls = [] }) => crls),
  };
}

/** Goes by the fields, since DER has no label. Only a CRL has a time among its own. */
function sortObject({ label, der }: FileObject): Partial<CertificateBundle> {
  // OpenSSL's TRUSTED CERTIFICATE has its trust settings after the certificate.
  const element = decodePrefix(der);
  const first = element.fields('a certificate or a CRL').next('a first field');
  if (first.tag === Tag.oid) return readCertificateBundle(element.bytes);
  const tags = first.tag === Tag.sequence ? first.children().map(({ tag }) => tag) : [];
  if (tags.includes(Tag.utcTime) || tags.includes(Tag.generalizedTime)) {
    return { crls: [element.bytes] };
  }
  const fieldsOfCertificate = 6;
  if (tags.length >= fieldsOfCertificate) return { certificates: [element.bytes] };
  if (label) throw malformed(`The ${label} block holds neither a certificate nor a CRL.`);
  return {};
}

function describe([first]: readonly FileObject[]): string {
  if (!first) return 'no PEM, DER or base64';
  return first.label ? `a ${first.label} block` : 'other DER, such as a key, a request or PKCS#12';
}

function notFound(wanted: string, found: string): PkilabError {
  return new PkilabError('malformed', `Expected ${wanted} and found ${found}.`, {
    hint: 'Give a PEM, DER or PKCS#7 file.',
  });
}

/** The certificate that a file is about: the one that issued none of the others. */
export function findSubject(certificates: readonly PathCertificate[]): PathCertificate {
  const issuedAnother = (ca: PathCertificate) =>
    certificates.some((other) => other !== ca && other.canonicalIssuer === ca.canonicalSubject);
  const lowest = certificates.filter((certificate) => !issuedAnother(certificate));
  const endEntities = certificates.filter(
    (certificate) => !certificate.isCa && (lowest.includes(certificate) || lowest.length === 0),
  );
  const [subject, another] = endEntities.length > 0 ? endEntities : lowest;
  if (subject && !another) return subject;
  throw new PkilabError(
    'invalidArgument',
    `It holds ${certificates.length} certificates that are not one chain.`,
    { hint: 'Give one certificate to check, alone or with its CAs.' },
  );
}
