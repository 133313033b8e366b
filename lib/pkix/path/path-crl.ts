import { readTaggedName } from '../constraints/subtrees.js';
import { CrlExtensionOid } from '../crl/extensions.js';
import { crlEntries, parseCrl, type Crl, type CrlEntry } from '../crl/reader.js';
import { ExtensionOid, findExtension } from '../extensions.js';
import { canonicalName } from '../names.js';
import {
  nameKey,
  readCrlScope,
  readDistributionPoints,
  type CrlScope,
  type DistributionPoint,
} from './distribution-points.js';
import { decodeExtension, readAuthorityKeyId, unknownCritical } from './extensions.js';
import type { PathCertificate } from './path-certificate.js';

const KNOWN_EXTENSIONS = [
  CrlExtensionOid.number,
  CrlExtensionOid.deltaIndicator,
  CrlExtensionOid.issuingDistributionPoint,
  CrlExtensionOid.freshestCrl,
  ExtensionOid.authorityKeyIdentifier,
  ExtensionOid.authorityInfoAccess,
];
const KNOWN_ENTRY_EXTENSIONS = [
  CrlExtensionOid.reasonCode,
  CrlExtensionOid.invalidityDate,
  CrlExtensionOid.certificateIssuer,
];

export interface PathCrl extends Crl {
  /** The file or URL that it came from. */
  source: string;
  canonicalIssuer: string;
  authorityKeyId: Buffer | undefined;
  scope: CrlScope;
  /** Equal for the CRLs, complete or delta, that follow one another. */
  series: string;
  deltaPoints: DistributionPoint[];
}

export function readPathCrl(bytes: Buffer, source: string): PathCrl {
  const crl = parseCrl(bytes);
  const { issuer, extensions } = crl;
  const canonicalIssuer = canonicalName(issuer);
  const authorityKeyId = readAuthorityKeyId(extensions);
  const point = findExtension(extensions, CrlExtensionOid.issuingDistributionPoint);
  return {
    ...crl,
    source,
    canonicalIssuer,
    authorityKeyId,
    scope: readCrlScope(extensions, issuer),
    series: [authorityKeyId?.toString('hex'), point?.toString('hex'), canonicalIssuer].join(' '),
    deltaPoints: readDistributionPoints(extensions, CrlExtensionOid.freshestCrl, issuer),
  };
}

export interface Lookup {
  entry?: CrlEntry;
  /** A critical extension that is not understood, which makes the whole CRL unusable (§5.3). */
  unknownOid?: string;
}

export function lookUp(crl: PathCrl, certificate: PathCertificate): Lookup {
  const lookup: Lookup = { unknownOid: unknownCritical(crl.extensions, KNOWN_EXTENSIONS) };
  let issuers = [crl.canonicalIssuer];
  for (const entry of crlEntries(crl)) {
    lookup.unknownOid ??= unknownCritical(entry.extensions, KNOWN_ENTRY_EXTENSIONS);
    // §5.3.3: an entry that names an issuer does so for those after it too.
    const named = decodeExtension(entry.extensions, CrlExtensionOid.certificateIssuer);
    if (named) issuers = named.children().map(readTaggedName).map(nameKey);
    if (named && !crl.scope.isIndirect) lookup.unknownOid ??= CrlExtensionOid.certificateIssuer;
    if (isSameSerial(entry, certificate) && issuers.includes(certificate.canonicalIssuer)) {
      lookup.entry ??= entry;
    }
  }
  return lookup;
}

/** 255 and -1 have the same bytes once leading zeros are gone. */
function isSameSerial(entry: CrlEntry, certificate: PathCertificate): boolean {
  const isNegative = ({ serialDer }: { serialDer: Buffer }) => (serialDer[2] ?? 0) >= 0x80;
  return entry.serial.equals(certificate.serial) && isNegative(entry) === isNegative(certificate);
}

export function newestFirst(a: PathCrl, b: PathCrl): number {
  const byNumber = a.series === b.series ? Number((b.number ?? 0n) - (a.number ?? 0n)) : 0;
  return b.thisUpdate.getTime() - a.thisUpdate.getTime() || byNumber;
}
