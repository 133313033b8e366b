// Which certificates a list of revocations speaks for. Of any other, its silence proves nothing.
import { isCa, type Certificate } from '../certificate.js';
import type { TaggedName } from '../constraints/subtrees.js';
import { ExtensionOid } from '../extensions.js';
import { nameKey, readCrlScope, readDistributionPoints } from './distribution-points.js';
import type { Crl } from '../crl/reader.js';

/** With neither field, it is all certificates of the CA. */
export type Coverage = {
  only?: 'end entities' | 'CAs';
  /** The names of the CRL's distribution point, in hex. */
  points?: string[];
};

export function coverageOfCrl({ extensions, issuer }: Crl): Coverage {
  const { onlyEndEntities, onlyCas, names } = readCrlScope(extensions, issuer);
  return {
    ...(onlyEndEntities && { only: 'end entities' }),
    ...(onlyCas && { only: 'CAs' }),
    ...(names.length > 0 && { points: names.map(pointKey).sort() }),
  };
}

export function isSameCoverage(a: Coverage, b: Coverage): boolean {
  return a.only === b.only && a.points?.join() === b.points?.join();
}

export function isComplete(coverage: Coverage): boolean {
  return isSameCoverage(coverage, {});
}

/** A certificate that names no distribution point cannot have been put on another point's CRL. */
export function covers({ only, points }: Coverage, certificate: Certificate): boolean {
  if (only && (only === 'CAs') !== isCa(certificate)) return false;
  if (!points) return true;
  const { extensions, issuer } = certificate;
  const own = readDistributionPoints(extensions, ExtensionOid.crlDistributionPoints, issuer);
  const names = own.flatMap((point) => point.names.map(pointKey));
  return names.length === 0 || names.some((name) => points.includes(name));
}

function pointKey(name: TaggedName): string {
  return Buffer.from(nameKey(name)).toString('hex');
}
